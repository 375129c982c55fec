"""Jobs, nights, approvals and bookings while random parts of a real service are killed."""
