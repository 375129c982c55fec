"""Drafts and genes of random plants, for tests of the search's parts."""

from functools import cache

import numpy as np

from kilnsolver.options import ScheduleOptions
from kilnsolver.scheduling.annealing.improver import Effort, Improver
from kilnsolver.scheduling.due_date import due_date_schedule
from kilnsolver.scheduling.setup import prepare
from tests.kilnsolver.scheduling import twin
from tests.tiny_plants import DAY, kept_load, tiny_plant

PLANTS = [(seed, seed % 4 > 0) for seed in range(48)]
"""Seeds, and whether the plant has the whole process."""


@cache
def setup_of(seed, process):
    """Every third plant has a kept load, and every fifth an earlier schedule."""
    plant = tiny_plant(seed, firings=8, pieces=6, lines=12, process=process)
    previous = due_date_schedule(plant, ScheduleOptions(date=DAY)) if seed % 5 == 0 else None
    kept = [kept_load(plant, seed)] if seed % 3 == 0 else []
    return prepare(plant, ScheduleOptions(date=DAY, generations=1, previous=previous), kept)


def improver_of(setup, seed):
    return Improver(setup.problem, setup.bill, np.random.default_rng(seed))


def stirred(setup, seed):
    """A draft in the middle of a hot search, with soft capacities."""
    improver = improver_of(setup, seed)
    draft = improver.open(setup.earlier or setup.by_due_date, setup.multipliers)
    improver.anneal(draft, Effort(60, 5.0, np.arange(len(draft.stage))))
    return draft


def parent(setup, seed):
    return improver_of(setup, seed).weigh(stirred(setup, seed))


def assert_valid(problem, draft, where):
    assert twin.stale(problem, draft) == [], where
    assert twin.broken(problem, draft) == [], where
    if draft.now[0]["strict"]:
        assert twin.overfull(problem, draft) == [], where
