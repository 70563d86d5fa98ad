"""When each job can start, and who does it."""
