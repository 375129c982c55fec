"""A proof that no schedule costs less than a figure. `proof.lower_bound` is the way in."""
