"""The default memetic algorithm."""
