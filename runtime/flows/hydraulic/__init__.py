"""`model hydraulic`: EPANET's steady state."""
