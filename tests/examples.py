"""Where the tests' files are, and the example plants, each read once."""

from functools import cache
from pathlib import Path

from kilnsolver import Plant, load_plant

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"


@cache
def example(name):
    return load_plant(EXAMPLES / name)


def changed(name, per_piece=None, **tables):
    """An example with other tables, and with other values in some pieces' rows."""
    fields = example(name).model_dump() | tables
    fields["pieces"] = [row | (per_piece or {}).get(row["piece"], {}) for row in fields["pieces"]]
    return Plant.model_validate(fields)
