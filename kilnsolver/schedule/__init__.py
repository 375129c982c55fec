"""The search for a schedule: all firings of a horizon, and the casting for them, planned together.

`problem` turns the plant into arrays, `bound` proves how low the cost can be, `search` decides when each
line completes and which firing takes its pieces, and `loads` puts them on the cars.
"""
