"""Good schedules and true bounds, where a proof is out of reach."""
