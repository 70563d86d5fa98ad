"""The searches that prove a schedule best."""
