"""Processes: worker, beat, Flower, the embedded server, and what starts and stops them."""
