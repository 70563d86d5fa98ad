"""The exact search for the best schedule."""
