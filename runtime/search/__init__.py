"""Good schedules where a proof is out of reach, and the choice among equally good ones."""
