"""Names and options: the syntax tree to the IR."""
