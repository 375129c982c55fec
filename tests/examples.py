"""Where the tests' files are, and the example plants, each read once."""

from functools import cache
from pathlib import Path

from kilnsolver import load_plant

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"


@cache
def example(name):
    return load_plant(EXAMPLES / name)
