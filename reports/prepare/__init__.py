"""What `prepare` found, as text, JSON, a page and a scenario."""
