"""What a planner hands back: filled-in work orders, the inspectors' sheet, and their own repair order."""
