"""Findings as pages for the screen and for paper. Each is one self-contained file."""
