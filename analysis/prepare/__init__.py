"""What to buy before a disaster: the best set of choices within a budget, and what it gives."""
