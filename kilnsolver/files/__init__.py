"""Plant files in, plant files out."""

from kilnsolver.files.limits import MAX_FILE_BYTES
from kilnsolver.files.reader import Reading, load_plant, read_plant
from kilnsolver.files.records import read_results, read_stocktake
from kilnsolver.files.writing.example import example_plant
from kilnsolver.files.writing.writer import write_plant

__all__ = [
    "MAX_FILE_BYTES",
    "Reading",
    "example_plant",
    "load_plant",
    "read_plant",
    "read_results",
    "read_stocktake",
    "write_plant",
]
