"""How large a plant may be. Together these keep every sum in the search inside 64-bit integers."""

MAX_ROWS = 500_000
"""In one table."""
MAX_FIRINGS = 1_000
MAX_COMPARTMENTS = 200_000
"""In one kiln. Filled with the largest pieces allowed, they hold 1.6e18 cubic millimetres."""
MAX_DECKS = 5_000
"""In one kiln."""
MAX_SHIFTS = 1_000
"""Rows of the calendar."""
MAX_CLOSED_SPAN = 3_660
"""Days in one row of `closed`: ten years."""
MAX_CLOSED_DAYS = 500_000
"""In all such spans together, so that they can be listed day by day."""
MAX_LEVELS = 100
"""Of assembly above a piece."""
MAX_PIECES_PER_UNIT = 1_000_000
MAX_NEED = 10**12
"""Pieces in all the orders together. Netting only lowers it. So much of a bought-in item is never short."""
