"""Benchmarks of `schedule`: a fortnight of firings, and a month lived with it."""
