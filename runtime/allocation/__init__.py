"""One network's best flows in one state."""
