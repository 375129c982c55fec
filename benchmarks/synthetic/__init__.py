"""Synthetic sanitary-ware plants. Sizes follow catalogue sizes; all else is invented.

python -m benchmarks.synthetic KIND FOLDER [--seed N] [--scale N] [--load SHARE]
"""

from benchmarks.synthetic import process, schedules
from benchmarks.synthetic.catalogue import FIRST_DAY
from benchmarks.synthetic.firings import KINDS, make_plant
from benchmarks.synthetic.scenario import Scenario

__all__ = ["FIRST_DAY", "FORTNIGHTS", "KINDS", "MONTHS", "Scenario", "make_plant", "make_scenario"]

FORTNIGHTS = (*schedules.FORTNIGHTS, *process.FORTNIGHTS)
MONTHS = (*schedules.MONTHS, *process.MONTHS)


def make_scenario(name: str, seed: int = 1, scale: int = 1, load: float | None = None) -> Scenario:
    """A plant of one of `FORTNIGHTS` or `MONTHS`, with `scale` times its cars and lines."""
    family = process if name in process.FORTNIGHTS | process.MONTHS else schedules
    return family.make_scenario(name, seed, scale, load)
