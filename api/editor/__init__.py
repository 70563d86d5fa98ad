"""What an editor asks about a scenario. Only `server` and `protocol` know the Language Server Protocol."""
