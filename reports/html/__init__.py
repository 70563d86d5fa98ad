"""A plan's report: one page that works offline."""
