"""The memetic algorithm: each island's population of whole schedules, and how it breeds."""
