"""Synthetic sanitary-ware plants. Sizes follow catalogue sizes; all else is invented.

python -m benchmarks.synthetic KIND FOLDER [--seed N] [--scale N] [--load SHARE]
"""

from benchmarks.synthetic.catalogue import FIRST_DAY
from benchmarks.synthetic.firings import KINDS, make_plant
from benchmarks.synthetic.schedules import FORTNIGHTS, MONTHS, Scenario, make_scenario

__all__ = ["FIRST_DAY", "FORTNIGHTS", "KINDS", "MONTHS", "Scenario", "make_plant", "make_scenario"]
