"""From cells to values: numbers, dates and codes, by the conventions that the files show."""
