"""A plan: its file, its checker, and what it leaves for the next firing. Plain Python throughout."""
