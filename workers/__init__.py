"""Processes: worker, beat, Flower, the embedded server, and what starts and stops them."""

COMPILING = "Compiling the search for this machine. Only the first run does this."
