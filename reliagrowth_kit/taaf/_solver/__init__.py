"""Fast numerics, which a reader of the mathematics may skip."""
