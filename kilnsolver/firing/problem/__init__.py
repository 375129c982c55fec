"""One firing as arrays."""
