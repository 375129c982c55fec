"""Spending the bound's time: first on the relaxation's prices, then on the colours that it ignores."""

from math import ceil
from time import perf_counter
from typing import NamedTuple

from kilnsolver.kernels.arrays import Floats
from kilnsolver.scheduling.bound.ascent import ascend
from kilnsolver.scheduling.bound.branching import branch_on_clashes
from kilnsolver.scheduling.bound.relaxation import relax
from kilnsolver.scheduling.problem.arrays import Bill, Problem

MOST_STEPS = 3_000
MOST_WORK = 4 * 10**8
"""In steps times cells, so that a large plant without a time limit waits for seconds and no more."""
STRIDE = 20
STEP_SIZES = (6.0, 0.02)
"""The first and the last, in days of a usual line's lateness for each of its pieces."""
BRANCHING_SHARE = 0.25
"""Of the steps and of the time, where pieces clash."""


class Bound(NamedTuple):
    cost: float
    multipliers: Floats
    """Of each resource, for each usual piece."""


def lower_bound(problem: Problem, bill: Bill, seconds: float | None, most_steps: int = MOST_STEPS) -> Bound:
    """The best bound that is found within about `seconds`."""
    started = perf_counter()
    problem, relaxation = relax(problem, bill)
    cells = (len(problem.colours) * 3 + len(problem.needs)) * len(problem.columns)
    steps = max(STRIDE, min(most_steps, cells, MOST_WORK // cells if seconds is None else most_steps))

    def share_used(taken: int) -> float:
        return max(taken / steps, 0 if seconds is None else (perf_counter() - started) / max(1e-9, seconds))

    scale = problem.lines["weight"].sum() / max(1.0, relaxation.wanted.sum())
    (first, last), ascending = STEP_SIZES, 1 - BRANCHING_SHARE * problem.clash.any()
    done, taken, stride = 0.0, 0, 1
    while done < 1:
        ascend(problem, relaxation, stride, taken, scale * first * (last / first) ** done)
        taken, stride = taken + stride, min(STRIDE, 1 + taken // 4)
        done = share_used(taken) / ascending

    multipliers = relaxation.best[: len(problem.capacity)].copy()
    bound = branch_on_clashes(problem, relaxation, lambda nodes: share_used(taken + nodes) < 1)
    # Costs are whole numbers.
    return Bound(float(max(0, ceil(bound * (1 - 1e-9) - 1e-6))), multipliers)
