"""Names and options: the syntax tree to the IR. `scenario` calls a resolver for each kind of block."""
