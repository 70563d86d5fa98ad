"""Why each demand gets what it gets."""
