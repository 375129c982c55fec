"""Plant files in, plant files out.

Reading goes through stages, each in a folder: `containers` (bytes to sheets), `tables` (which table, header,
columns and rows), `cells` (numbers, dates and codes) and `meaning` (what is open, due and fired here).
`notation` holds the words that they all know, `reader` runs them, and `account` says what they did.
"""

from kilnsolver.files.limits import MAX_FILE_BYTES
from kilnsolver.files.reader import Examination, Reading, examine_plant, load_plant, read_plant
from kilnsolver.files.records import read_results, read_stocktake
from kilnsolver.files.writing.example import example_plant
from kilnsolver.files.writing.writer import write_plant

__all__ = [
    "MAX_FILE_BYTES",
    "Examination",
    "Reading",
    "examine_plant",
    "example_plant",
    "load_plant",
    "read_plant",
    "read_results",
    "read_stocktake",
    "write_plant",
]
