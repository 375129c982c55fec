"""The memetic search over whole schedules, with pooled capacities."""
