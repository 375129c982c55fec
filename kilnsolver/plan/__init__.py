"""Plans and schedules: their files, their checkers, and what they leave behind. Plain Python throughout."""
