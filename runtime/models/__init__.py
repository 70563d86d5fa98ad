"""How a state becomes flows, under each `model` of the language."""
