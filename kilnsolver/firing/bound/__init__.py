"""A proven upper bound on the score, and what its relaxation knows about good plans."""
