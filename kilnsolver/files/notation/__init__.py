"""How people write things: the words that the reader knows, and the readings of a number or a date."""
