"""Planning the service's own plant: when a night is due, what it asks for, and the day's work."""
