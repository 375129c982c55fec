"""How large a plant's files may be. All are checked before the cells are loaded."""

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 400_000_000
"""Of a workbook, which is a zip archive."""
MAX_CELLS = 10_000_000
"""Rows times columns of one sheet or text file, empty cells included."""
MAX_TAGS = 10_000_000
"""In a file of HTML or XML."""
MAX_MHTML_LINES = 2_000_000
MAX_COLUMNS = 1_000
MAX_SHEETS = 500
"""Text files and sheets, together, in one plant."""
HEADER_ROWS = 100
"""How far down the header may be."""
