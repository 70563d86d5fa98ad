"""How one state of a network becomes flows, under each model."""
