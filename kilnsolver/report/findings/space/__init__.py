"""What a kiln has space for: empty, or beside a load."""
