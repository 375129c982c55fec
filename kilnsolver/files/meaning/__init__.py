"""What an export means: which lines are open, for how much and when, and what a bill of materials holds."""
