"""Which links meet where."""
