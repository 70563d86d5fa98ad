"""How many user-periods without a path no schedule can avoid."""
