"""Planning again from yesterday's work orders, filled in with what happened."""
