"""From the counts that a search chose to real loads, the days on which lines complete, and the casts."""
