"""Booking: what came out of a firing, what could then be shipped, and the plant that this leaves."""
