"""One firing at a time: its arrays, its bound and its searches."""
