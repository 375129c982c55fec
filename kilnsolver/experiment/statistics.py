"""The statistics of an experiment. The unit is the order list: runs on one list are averaged first."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import stats

from kilnsolver.evolution.rules import ROUNDING
from kilnsolver.experiment.run import Point, Run
from kilnsolver.kernels.arrays import Floats
from kilnsolver.plan.score import gap_of

LEVEL = 0.05
NEARLY = 0.99
CURVE_POINTS = 200

Runs = Sequence[Sequence[Run]]
"""One contender's: [order list][repeat]."""


class Anova(NamedTuple):
    f: float
    p: float


class Difference(NamedTuple):
    """A paired t test, with the half-width of its 95% confidence interval."""

    mean: float
    margin: float
    p: float


def list_means(runs: Runs, measure: Callable[[Run], float]) -> Floats:
    return np.array([[measure(run) for run in row] for row in runs], np.float64).mean(axis=1)


def scores(runs: Runs) -> Floats:
    return list_means(runs, lambda run: run.score)


def gap(run: Run) -> float:
    return max(0.0, gap_of(run.score, run.bound))


def nearly_final(run: Run) -> Point:
    """Where a run first had 99% of its own final score."""
    return run.reaching(NEARLY * run.score) or run.curve[-1]


def anova(first: Floats, second: Floats) -> Anova | None:
    """One-way. None if neither sample varies, since F is then undefined."""
    if max(np.ptp(first), np.ptp(second)) <= ROUNDING:
        return None
    result = stats.f_oneway(first, second)
    return Anova(max(0.0, float(result.statistic)), float(np.nan_to_num(result.pvalue, nan=1.0)))


def paired(first: Floats, second: Floats) -> Difference:
    mean = float((first - second).mean())
    if np.ptp(first - second) <= ROUNDING:
        # Without any spread, t is 0/0 or infinite.
        return Difference(mean, 0.0, 0.0) if abs(mean) > ROUNDING else Difference(0.0, 0.0, 1.0)
    result = stats.ttest_rel(first, second)
    return Difference(mean, float(result.confidence_interval(1 - LEVEL).high - mean), float(result.pvalue))


def catching_up(chaser: Runs, leader: Runs, share: float) -> list[list[Point]]:
    """Per order list, where the chaser reached this share of the final score of the leader's same run.

    Runs that never did are left out.
    """
    return [
        [point for own, other in zip(*rows, strict=True) if (point := own.reaching(share * other.score))]
        for rows in zip(chaser, leader, strict=True)
    ]


def mean_curve(runs: Runs, against: Literal["generation", "seconds"]) -> list[tuple[float, float]]:
    """The mean best score, from when every run has one until the last run ends."""
    every = [run for row in runs for run in row]
    curves = [np.array(run.curve) for run in every]
    column = Point._fields.index(against)
    start = max(curve[0, column] for curve in curves)
    end = max(start, *(run.generations if against == "generation" else run.seconds for run in every))
    # Denser at the start, where the curves bend.
    grid = start + (end - start) * np.linspace(0, 1, CURVE_POINTS) ** 2
    grid = np.unique(grid.round() if against == "generation" else grid)
    best = [curve[np.searchsorted(curve[:, column], grid, side="right") - 1, -1] for curve in curves]
    return list(zip(grid.tolist(), np.mean(best, axis=0).tolist(), strict=True))
