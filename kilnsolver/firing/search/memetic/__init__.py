"""The default memetic algorithm in a kiln that has only compartments."""
