"""What the search starts from: real loads as genes, and the capacity that they show the kilns to have."""

from collections.abc import Sequence

import numpy as np

from kilnsolver.kernels.arrays import Floats, Ints, Records
from kilnsolver.scheduling.annealing.individual import SEATS, Genes, blank
from kilnsolver.scheduling.loads.firings import Loads
from kilnsolver.scheduling.problem.arrays import ROOM, USES, WEIGHT, Problem, by_firing
from kilnsolver.scheduling.problem.scope import Scope

USUAL_COVER = 0.95
"""The share of its decks that a kiln is taken to fill, where no load shows it."""
NO_CHOICE = (0.015, 0.05)
"""Given pieces cover less than the packer does when it may choose: by a share of all decks, and of one."""
UNEVEN = 0.1
"""Cars that share their weight limits are each taken to fall short by this share of a usual piece."""


def genes_of(scope: Scope, problem: Problem, placed: Sequence[Records], stage: Ints, casts: Ints) -> Genes:
    """`placed` has a load for each firing."""
    rows = [
        (load["piece"], np.full(len(load), column), scope.loader_of(column).room_of[load["place"]])
        for position, column in scope.column_of.items()
        if len(load := placed[position])
    ]
    shape = (*problem.given.shape, problem.takes.shape[2])
    cells = np.concatenate([np.zeros(0, np.int64), *(np.ravel_multi_index(row, shape) for row in rows)])
    cells, counts = np.unique(cells, return_counts=True)
    seats = np.zeros(len(cells), SEATS)
    seats["piece"], seats["column"], seats["room"] = np.unravel_index(cells, shape)
    seats["count"] = counts
    level = np.zeros(len(problem.columns), np.int64)
    np.maximum.at(level, seats["column"], problem.pieces["level"][seats["piece"]])
    return Genes(stage, np.zeros(len(stage), np.bool_), level, seats, casts)


def earlier_genes(scope: Scope, problem: Problem) -> Genes | None:
    """The earlier schedule, as far as it still applies. New lines and all lots are open."""
    if (previous := scope.options.previous) is None:
        return None
    columns = len(problem.columns)
    delivered = {
        row.key: scope.column_of[at] for at, plan in scope.earlier.items() for row in plan.deliveries
    }
    done = {line.key for line in previous.lines if line.completes}
    stage, casts = np.full(len(problem.lines), columns), np.zeros_like(problem.moulds)
    for number, demand in enumerate(scope.demands):
        stage[number] = max(delivered.get(row.key, 0) if row.key in done else columns for row in demand.lines)
    for cast in previous.casts:
        if cast.piece in scope.bodies and 0 <= scope.offset(cast.date) <= scope.last_start:
            casts[scope.bodies[cast.piece], scope.offset(cast.date)] += cast.quantity
    return genes_of(scope, problem, [*map(scope.load_before, range(len(scope.firings)))], stage, casts)


def usable_capacity(scope: Scope, problem: Problem, earlier: Genes | None, trial: Loads | None) -> Floats:
    """What the search may count on: less than all on decks and on cars that share their weight limits.

    `trial` tells how well the decks can be covered. Without it, the `earlier` schedule does.
    """
    usable, columns, shown = problem.capacity.copy(), problem.columns, earlier or blank(problem)
    if trial:
        shown = genes_of(scope, problem, trial.placed, shown.stage, trial.casts)
    capacity, whole = by_firing(problem, usable), by_firing(problem, problem.capacity)
    used, refused = by_firing(problem, used_by(problem, shown)), trial.refused if trial else False
    for kiln, loader in enumerate(scope.loaders):
        own, rooms = (columns["kiln"] == kiln) & (columns["rooms"] > 0), loader.rooms
        uses = problem.uses[kiln, : len(rooms.space)]
        pools, first_room, decks = np.unique(uses[:, WEIGHT]), uses[0, ROOM], uses[rooms.on_decks, ROOM]
        if len(decks) and own.any():
            covered = used[:, decks].sum(axis=1) / np.maximum(1, whole[:, decks].sum(axis=1))
            light = (used[:, :first_room] < USUAL_COVER * whole[:, :first_room]).all(axis=1)
            full = own & light & refused
            share = 1 - NO_CHOICE[0] - NO_CHOICE[1] / loader.layout.deck_count
            cover = np.quantile(covered[full], 0.75) if full.any() else max(USUAL_COVER, covered[own].max())
            capacity[np.ix_(own, decks)] *= share * cover
        margin = UNEVEN * (rooms.pool_cars > 1) * rooms.pool_cars * loader.grams.mean()
        capacity[np.ix_(own, pools)] -= np.minimum(margin, (1 - USUAL_COVER) * rooms.pool_grams)

    if earlier and scope.begun:
        # Later days are loaded afresh, and may not stand as closely as they did.
        begun = columns["change"] == columns["change"].max()
        raised = as_before(problem._replace(capacity=usable), earlier, problem.capacity)
        capacity[begun] = by_firing(problem, raised)[begun]
    return usable


def as_before(problem: Problem, earlier: Genes, whole_capacity: Floats) -> Floats:
    """The capacities, raised to what the earlier schedule's loads took."""
    return np.maximum(problem.capacity, np.minimum(whole_capacity, used_by(problem, earlier)))


def used_by(problem: Problem, genes: Genes) -> Floats:
    """Of each resource, what the firings take."""
    piece, column, room, count = (genes.seats[name] for name in ("piece", "column", "room", "count"))
    at, used = problem.columns[column], np.zeros_like(problem.capacity)
    for use in range(USES):
        resource = at["first_resource"] + problem.uses[at["kiln"], room, use]
        np.add.at(used, resource, count * problem.takes[at["kiln"], piece, room, use])
    return used
