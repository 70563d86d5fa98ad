"""What can be said of a scenario without solving it. `scenario` runs the other modules' checks."""
