"""What the reports say about a schedule: each line's fate, the reasons, and what holds the plant back."""
