"""All that needs no flows: who waits for a path, good orders by that, and bounds on it."""
