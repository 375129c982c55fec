"""Benchmarks of `plan`: one firing."""
