"""Files and text to the syntax tree: `sources` reads, `lexer` splits, and `parser` builds the `tree`."""
