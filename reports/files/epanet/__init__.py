"""The user's EPANET model with a plan in it, to replay with its tanks and patterns."""
