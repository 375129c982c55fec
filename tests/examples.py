"""Where the tests' files are, and the example plants, each read once."""

import json
import tarfile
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


def first_release(folder):
    """Unpack what release 0.1.0 stored, and return the ids of its jobs.

    `plant/` has a mapping, and `plant.json` and `plant.xlsx` are what `convert` made of it. `data/` is the
    data folder of `up plant`, with the jobs "night" (its F1 is approved), "done", "searching" (halfway
    through its second firing) and "queued". The keys' expiry was lifted, so that they last.
    """
    with tarfile.open(DATA / "first-release.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return json.loads((folder / "jobs.json").read_text())
