"""What users store, and hand to other tools."""
