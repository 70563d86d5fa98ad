"""Plans under other models, `basic` and field work, where all schedules are built from the one rule."""
