"""Who has a path, and which nodes work."""
