"""The search for a schedule: all firings of a horizon, and the casting for them, planned together.

`problem` turns the plant into arrays, and `bound` proves how low the cost can be. `annealing` improves one
schedule: when each line completes, and which firing takes its pieces. `memetic` breeds many. `loads` puts the
winner on the cars. A job goes from `setup` to `result`.
"""
