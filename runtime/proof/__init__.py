"""What is proved about a plan, in figures and in plain words."""
