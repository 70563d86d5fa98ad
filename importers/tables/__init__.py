"""Tables, layers and the formulas over them, whatever file they came from."""
