"""What each state of the damage loses."""
