"""The day of each cast. Casts only ever move to an earlier day here, so every firing keeps its bodies."""

import numpy as np

from kilnsolver.kernels.arrays import Floats, Ints
from kilnsolver.kernels.jit import inline, kernel
from kilnsolver.kernels.references import by_reference
from kilnsolver.scheduling.annealing.casting import cast_for
from kilnsolver.scheduling.annealing.draft import Draft, cast
from kilnsolver.scheduling.problem.arrays import Problem, by_firing


def casts_for(problem: Problem, draft: Draft, early: int) -> Ints:
    """[body, day]: what the draft holds, cast `early` days before it must be, and on even days in a shop."""
    _cast_late(problem, draft)
    casts, days = draft.casts.copy(), draft.casts.shape[1]
    for shop in np.unique(problem.bodies["shop"]):
        bodies, capacity = (
            np.flatnonzero(problem.bodies["shop"] == shop),
            problem.capacity[shop : shop + days],
        )
        named = shop > by_firing(problem, problem.capacity).size
        for day in np.flatnonzero(capacity).tolist():
            due = np.cumsum(casts[bodies, day:].sum(axis=0))
            due = due[np.minimum(np.arange(len(due)) + early, len(due) - 1)]
            # The least that the shop must cast on each of its days, to have every cast made early.
            even = (due / np.cumsum(capacity[day:] > 0)).max() if named else 0.0
            _bring_forward(problem, casts, bodies, day, day + early, even, capacity)
    return casts


@kernel
def _cast_late(problem: Problem, draft: Draft) -> None:
    """Cast each body on the last days that will do. It frees its own room first, so it finds enough."""
    problem, draft = by_reference(problem), by_reference(draft)
    for body in range(len(problem.bodies)):
        for day in range(draft.casts.shape[1]):
            cast(problem, draft, body, day, problem.committed[body, day] - draft.casts[body, day])
        cast_for(problem, draft, body)


@kernel
def _bring_forward(
    problem: Problem, casts: Ints, bodies: Ints, day: int, until: int, even: float, capacity: Floats
) -> None:
    """Move to this day the casts up to the day `until`, and then the next ones until it has `even`."""
    total = 0
    for body in bodies:
        total += casts[body, day]
    for later in range(day + 1, casts.shape[1]):
        for body in bodies:
            batch = problem.bodies[body].batch
            room = min(capacity[day], np.inf if later <= until else even + batch / 2) - total
            count = min(casts[body, later], problem.moulds[body, day] - casts[body, day], _whole(room, batch))
            casts[body, day] += count
            casts[body, later] -= count
            total += count


@inline
def _whole(count: float, batch: int) -> int:
    return batch * max(0, int(count / batch))
