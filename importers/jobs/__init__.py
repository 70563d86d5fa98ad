"""What there is to do: damage, certain or not, and the measures that may be put in."""
