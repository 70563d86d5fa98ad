"""Networks from engineers' own models, whose files settle the names, the directions and the physics."""
