"""What a planner hands back: filled-in work orders, and a repair order of their own."""
