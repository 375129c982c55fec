"""The commands, by what they work on. What they share is in the package above."""
