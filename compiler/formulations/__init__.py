"""Linear models that read like their mathematics."""
