"""Choosing pieces for open decks, and placing them."""
