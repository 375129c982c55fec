"""Loading the firings one after another. What one takes early, or cannot take, shifts the next."""

from dataclasses import dataclass

import numpy as np

from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.loading.compartments import WISH
from kilnsolver.loading.filling import AFRESH, NOTHING, PRESSING, Before
from kilnsolver.scheduling.annealing.individual import Genes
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
    """For each column. Those of column 0 and of kept firings are empty."""

    placed: list[Records]
    refused: list[bool]
    """Whether the firing was offered more than it took."""
    fired: Ints
    """[piece, column]"""


def load_firings(
    scope: Scope, problem: Problem, claims: Records, genes: Genes, effort: float, steady: bool = False
) -> Loads:
    """With `steady`, every day's decks are kept as in the earlier schedule, as the first day's always are."""
    pieces, columns = problem.supply.shape
    claimed = np.zeros(pieces, np.int64)
    np.maximum.at(claimed, claims["piece"], claims["upto"])
    thrifty = thrifty_supply(problem, claimed)
    planned, level = np.cumsum(genes.fired(problem), axis=1), longest_levels(problem, genes.level)
    ready = problem.days[outcomes(problem, level)[:-1]]

    loads = Loads([NOTHING] * columns, [False] * columns, np.zeros_like(problem.supply))
    wishes = np.zeros(4 * len(claims) + 2 * pieces + len(genes.seats), WISH)
    fired = np.zeros(pieces, np.int64)
    for column in np.flatnonzero(problem.columns["rooms"]).tolist():
        outlook = Outlook(
            column=column,
            day=int(ready[column]),
            level=int(level[column]),
            fired=fired,
            planned=planned[:, column].copy(),
            rooms=_rooms(problem, genes.seats[genes.seats["column"] == column]),
            thrifty=thrifty[:, column].copy(),
            wished=np.zeros(pieces, np.int64),
            barred=np.zeros(len(problem.clash), np.bool_),
            present=np.zeros(len(problem.clash), np.bool_),
        )
        wished = wishes[: list_wishes(problem, outlook, claims, wishes)]
        first_day = problem.columns["day"][column] == problem.columns["day"][problem.columns["rooms"] > 0][0]
        if first_day and not steady:
            soon = (wished["urgency"] > PRESSING) & (wished["urgency"] < PLANNED[1])
            wished["urgency"][soon] *= LAST_CHANCE
        before = AFRESH
        if problem.before[:, column].any():
            before = Before(
                scope.load_before(column), STAY if steady or (first_day and scope.begun) else STAY_LATER
            )
        work = effort * (FIRST_DAY if first_day else 1)
        load = scope.loader_of(column).fill(wished, work, scope.options.seed, before)
        loads.placed[column], loads.refused[column] = load, len(load) < wished["count"].sum()
        loads.fired[:, column] = np.bincount(load["piece"], minlength=pieces)
        fired += loads.fired[:, column]
    return loads


def _rooms(problem: Problem, seats: Records) -> Ints:
    rooms = np.zeros(problem.size.shape[1:], np.int64)
    rooms[seats["piece"], seats["room"]] = seats["count"]
    return rooms
