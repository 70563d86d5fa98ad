"""A study's findings as text, JSON, CSV and a page."""
