"""Loading the firings one after another. What one takes early, or cannot take, shifts the next."""

from dataclasses import dataclass

import numpy as np

from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.loading.compartments import WISH
from kilnsolver.loading.filling import AFRESH, NOTHING, PRESSING, Before
from kilnsolver.scheduling.annealing.individual import Genes
from kilnsolver.scheduling.loads.casting import casts_for
from kilnsolver.scheduling.loads.claims import Claims
from kilnsolver.scheduling.loads.holding import holding, reserve, settle
from kilnsolver.scheduling.loads.wishes import PLANNED, Outlook, list_wishes
from kilnsolver.scheduling.problem.arrays import Problem, longest_levels, outcomes
from kilnsolver.scheduling.problem.scope import Scope
from kilnsolver.scheduling.problem.supply import thrifty_supply

FIRST_DAY = 4
"""The first day's decks get this many times the effort, since only they are loaded as planned."""
LAST_CHANCE = 5
"""On the first day's decks, spares for lines that are due outrank pieces with days to spare."""
STAY, STAY_LATER = 2.0, 0.02
"""`Before.stay` on the first day, which the crew may have begun, and after it."""


@dataclass(frozen=True)
class Loads:
    placed: list[Records]
    """For each firing. That of a kept one is empty."""
    refused: list[bool]
    """Whether each column was offered more than it took."""
    fired: Ints
    """[piece, column]"""
    casts: Ints
    """[body, day]"""


def load_firings(
    scope: Scope, problem: Problem, claims: Claims, genes: Genes, effort: float, steady: bool = False
) -> Loads:
    """With `steady`, every day's decks are kept as in the earlier schedule, as the first day's always are."""
    pieces, columns = problem.given.shape
    planned, level = np.cumsum(genes.fired(problem), axis=1), longest_levels(problem, genes.level)
    ready = problem.days[outcomes(problem, level)[:-1]]
    draft = holding(problem, planned, genes.casts)
    # Beyond the plan, nothing is cast that an arrival would leave over.
    problem = problem._replace(supply=thrifty_supply(problem, claims.most(pieces)))
    reserve(problem, draft, planned, claims.cast_first, np.zeros(len(claims.cast_first), np.int64))

    placed, refused, fired = [NOTHING] * len(scope.firings), [False] * columns, np.zeros_like(problem.given)
    wishes = np.zeros(8 * len(claims.to_fire) + 3 * pieces + len(genes.seats), WISH)
    so_far = np.zeros(pieces, np.int64)
    for column in range(1, columns):
        if not problem.columns["rooms"][column]:
            settle(problem, draft, planned, column, so_far)
            continue
        rooms = _rooms(problem, genes.seats[genes.seats["column"] == column])
        first_day = problem.columns["day"][column] == problem.columns["day"][problem.columns["rooms"] > 0][0]
        stay = STAY if steady or (first_day and scope.begun) else STAY_LATER
        for position in scope.columns[column]:
            outlook = Outlook(
                column=column,
                day=int(ready[column]),
                level=int(level[column]),
                fired=so_far,
                planned=planned,
                rooms=rooms,
                ceiling=claims.ceiling[ready[column]],
                wished=np.zeros(pieces, np.int64),
                barred=np.zeros(len(problem.clash), np.bool_),
                present=np.zeros(len(problem.clash), np.bool_),
            )
            wished = wishes[: list_wishes(problem, draft, outlook, claims.to_fire, wishes)]
            if first_day and not steady:
                soon = (wished["urgency"] > PRESSING) & (wished["urgency"] < PLANNED[1])
                wished["urgency"][soon] *= LAST_CHANCE
            before = Before(scope.load_before(position), stay) if problem.before[:, column].any() else AFRESH
            work = effort * (FIRST_DAY if first_day else 1)
            placed[position] = load = scope.loader_of(column).fill(wished, work, scope.options.seed, before)
            refused[column], taken = (
                len(load) < wished["count"].sum(),
                np.bincount(load["piece"], minlength=pieces),
            )
            fired[:, column] += taken
            so_far += taken
            settle(problem, draft, planned, column, np.maximum(so_far, planned[:, column]))
        settle(problem, draft, planned, column, so_far)

    last_chance = np.searchsorted(problem.columns["day"], claims.to_cast["until"], side="right") - 1
    reserve(problem, draft, np.cumsum(fired, axis=1), claims.to_cast, last_chance.clip(1))
    return Loads(placed, refused, fired, casts_for(problem, draft, scope.options.cast_early))


def _rooms(problem: Problem, seats: Records) -> Ints:
    rooms = np.zeros(problem.takes.shape[1:3], np.int64)
    rooms[seats["piece"], seats["room"]] = seats["count"]
    return rooms
