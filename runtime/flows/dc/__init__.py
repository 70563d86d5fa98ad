"""`model dc`: DC power flow."""
