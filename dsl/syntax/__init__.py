"""Files and text to the syntax tree."""
