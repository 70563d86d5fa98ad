"""What can be said of a scenario without solving it."""
