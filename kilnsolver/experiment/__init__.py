"""Experiments on random order lists: the comparison and the calibration of the paper's section 5."""
