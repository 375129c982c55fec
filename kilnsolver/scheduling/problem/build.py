"""From a scope to the arrays."""

from math import inf

import numpy as np

from kilnsolver.errors import InputError
from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records
from kilnsolver.loading.clashes import clash_table, clashes_among, find_clashes
from kilnsolver.plan.lateness import lateness
from kilnsolver.plan.score import hours_of
from kilnsolver.scheduling.problem import supply
from kilnsolver.scheduling.problem.arrays import (
    COLUMN,
    NONE,
    PIECE,
    ROOM,
    USES,
    VOLUME,
    WEIGHT,
    Bill,
    Problem,
    by_day,
)
from kilnsolver.scheduling.problem.costs import fill_in_costs
from kilnsolver.scheduling.problem.demand import tabulate
from kilnsolver.scheduling.problem.lots import lots_of
from kilnsolver.scheduling.problem.scope import Scope

MAX_CELLS = 30_000_000
"""Of piece types times firings times kinds of room, and of order lines times firings."""
CHANGE_ON_DECKS = 5
"""On a deck, another piece moves about this many."""
LATER_CHANGE = 0.001
"""A change to a later day's load costs this share of one on the first day, which the crew may have begun."""


def build(scope: Scope, caution: float = 1.0) -> tuple[Problem, Bill]:
    """The problem with the kilns' whole capacity, as the bound needs it.

    `caution` scales all that is only expected: the risk, and the lots for the shelf.
    """
    _check_size(scope)
    hours = np.unique([0, *(piece.min_hours or 0 for piece in scope.pieces)])
    days, ends = _ends(scope, hours)
    lots = lots_of(scope, int(days[-1]))
    lines, needs, bill = tabulate(scope, lots)
    orders, glazed = lines[: len(scope.demands)], supply.glazed_ware(scope)
    pieces, sides = _pieces(scope, hours, glazed)
    columns = _columns(scope, orders)
    uses, takes, capacity, unit = _kilns(scope, columns)
    casting = supply.casting_of(scope, pieces["body"][: len(scope.pieces)], capacity.size)

    users, outcomes = np.argsort(needs["piece"], kind="stable"), (len(lines), 2 * len(days))
    given = np.cumsum(scope.counts(scope.kept), axis=1)
    problem = Problem(
        pieces=pieces,
        bodies=casting.bodies,
        colours=casting.colours,
        columns=columns,
        lines=lines,
        needs=needs,
        first_user=np.searchsorted(needs["piece"][users], np.arange(len(pieces) + 1)),
        users=users,
        on_hand=casting.on_hand,
        moulds=casting.moulds,
        supply=casting.supply,
        committed=casting.committed,
        glazed=glazed,
        repaired=np.zeros(given.shape),
        given=given,
        bought=supply.bought_parts(scope, days),
        before=scope.counts(scope.earlier),
        allowed=_allowed(scope, columns, takes),
        sides=sides,
        clash=clash_table(sides),
        uses=uses,
        takes=takes,
        capacity=np.append(capacity, casting.shops),
        unit=np.append(unit, np.ones(casting.shops.size)),
        days=days,
        ends=ends,
        cost=np.zeros(outcomes),
        worth=np.zeros(outcomes),
        unspared=np.zeros(outcomes),
    )
    fill_in_costs(scope, problem, bill, lots, caution)
    glazed[: len(scope.pieces)] -= by_day(problem, given[: len(scope.pieces)])
    # However long the firings turn out, the parts have come and the rejects are repaired.
    shortest = np.zeros(len(columns), np.int64)
    problem = supply.timed(problem, shortest, shortest + len(hours) - 1)
    repaired = supply.least_from_then_on(supply.repaired_beside_kept(problem)).clip(0)
    return problem._replace(repaired=repaired), bill


def _check_size(scope: Scope) -> None:
    firings, rooms = len(scope.firings), max(len(loader.rooms.space) for loader in scope.loaders)
    for count, what in (
        (len(scope.lines), f"{len(scope.lines):,} order lines"),
        (scope.rows * rooms, f"{scope.rows:,} piece types in {rooms} kinds of place"),
    ):
        if count * firings > MAX_CELLS:
            raise InputError(
                f"days: {firings} firings are too many to schedule at once for {what}. "
                f"The most is {MAX_CELLS // count}: give fewer days"
            )
    if scope.rows * (scope.last_start + 1) > MAX_CELLS:
        raise InputError(
            f"date: the last firing starts {scope.last_start:,} days after it, which is too far for "
            f"{scope.rows:,} piece types. Give a later date"
        )


def _pieces(scope: Scope, hours: Floats, glazed: Ints) -> tuple[Records, Flags]:
    process, loaded = scope.process, [*scope.pieces, *scope.repaired]
    pieces = np.zeros(scope.rows, PIECE)
    pieces["good"], pieces["again"], pieces["body"], pieces["glazed"] = 1, NONE, NONE, glazed[:, -1] > 0
    unfired, repaired, both = (
        pieces[: len(scope.pieces)],
        pieces[len(scope.pieces) : len(loaded)],
        pieces[: len(loaded)],
    )
    unfired["stock"] = [scope.plant.stock[code] for code in scope.number]
    unfired["body"] = [scope.bodies[process.made_from(code)] for code in scope.number]
    unfired["glazed_from_body"] = [code not in scope.bodies for code in scope.number]
    unfired["good"] = [supply.rounded_down(process.fire(code).output.share) for code in scope.number]
    repaired["good"] = [
        supply.rounded_down(process.fire(row.piece, True).output.share) for row in scope.repaired
    ]
    repaired["waiting"] = [scope.waiting(row) for row in scope.repaired]
    for again, row in enumerate(scope.repaired, len(unfired)):
        first = unfired[scope.number[row.piece]]
        first["again"], first["repairable"] = (
            again,
            supply.rounded_down(process.fire(row.piece).gives[1].share),
        )
    pieces["per_good"] = 1 / pieces["good"]
    both["level"] = np.searchsorted(hours, [piece.min_hours or 0 for piece in loaded])
    fixed = all(firing.hours for firing in scope.firings)
    both["family"], clashes = find_clashes(loaded, scope.plant.colour_conflicts, fixed)
    sides = clashes_among(clashes, both["family"])
    pieces["choosy"] = np.any(sides, axis=(0, 1))[pieces["family"]]
    return pieces, sides


def _columns(scope: Scope, lines: Records) -> Records:
    columns = np.zeros(len(scope.columns), COLUMN)
    for column, at in enumerate(columns[1:], 1):
        at["kiln"], at["day"] = (
            scope.kiln_of(column),
            max(0, scope.offset(scope.firing_of(column).start.date())),
        )
        at["rooms"] = (
            0 if scope.columns[column][0] in scope.kept else len(scope.loader_of(column).rooms.space)
        )
    each = 1 + max(len(one.rooms.pool_grams) + len(one.rooms.space) for one in scope.loaders)
    columns["first_resource"] = each * np.arange(len(columns))
    if changeable := [scope.column_of[position] for position in scope.earlier if position not in scope.kept]:
        # Another piece on the first day must gain as much as one piece of a usual line loses by being late.
        pieces = sum(line.quantity * scope.plant.pieces_per_unit[line.item] for line in scope.lines)
        price = lateness(1) * lines["weight"].sum() / max(1, pieces)
        days = columns["day"][changeable]
        on_decks = [scope.loader_of(column).layout.deck_count > 0 for column in changeable]
        first_day = np.where(on_decks, CHANGE_ON_DECKS, 1)
        columns["change"][changeable] = price * np.where(
            (days == days.min()) & scope.begun, first_day, LATER_CHANGE
        )
    return columns


def _kilns(scope: Scope, columns: Records) -> tuple[Ints, Floats, Floats, Floats]:
    """`uses` and `takes`, and each column's capacities and units: its volume, its pools, then its rooms."""
    kilns, widest = len(scope.loaders), max(1, *(len(one.rooms.space) for one in scope.loaders))
    uses, takes = np.zeros((kilns, widest, USES), np.int64), np.zeros((kilns, scope.rows, widest, USES))
    capacity = np.zeros((kilns, columns["first_resource"][1]))
    usual = np.ones_like(capacity)
    for kiln, loader in enumerate(scope.loaders):
        rooms = loader.rooms
        count, pools = len(rooms.space), len(rooms.pool_grams)
        uses[kiln, :count, WEIGHT], uses[kiln, :count, ROOM] = 1 + rooms.pool, 1 + pools + np.arange(count)
        own = takes[kiln, : len(loader.pieces), :count]
        own[..., VOLUME], own[..., WEIGHT], own[..., ROOM] = (
            loader.mm3[:, None],
            loader.grams[:, None],
            rooms.size,
        )
        capacity[kiln, : 1 + pools + count] = [loader.layout.max_mm3, *rooms.pool_grams, *rooms.space]
        taken = rooms.size.sum(axis=0) / np.maximum(1, (rooms.size > 0).sum(axis=0))
        usual[kiln, : 1 + pools + count] = [loader.mm3.mean(), *[loader.grams.mean()] * pools, *taken]
    firings = ((columns["rooms"] > 0) * [*map(len, scope.columns)])[:, None]
    return uses, takes, capacity[columns["kiln"]] * firings, 1 / np.maximum(1, usual[columns["kiln"]])


def _allowed(scope: Scope, columns: Records, takes: Floats) -> Flags:
    loaded = [*scope.pieces, *scope.repaired]
    shortest = np.array([piece.min_hours or 0 for piece in loaded])[:, None]
    longest = np.array([piece.max_hours or inf for piece in loaded])[:, None]
    hours = np.array([0, *(scope.firing_of(column).hours or 0 for column in range(1, len(columns)))])
    fires = np.array(
        [[scope.process.may_fire(kiln, again) for kiln, _ in scope.kilns] for again in (False, True)]
    )
    allowed = np.any(takes[..., ROOM], axis=2)[columns["kiln"]].T & (columns["rooms"] > 0)
    allowed[: len(loaded)] &= (hours == 0) | ((shortest <= hours) & (hours <= longest))
    allowed[: len(loaded)] &= fires[:, columns["kiln"]].repeat(
        [len(scope.pieces), len(scope.repaired)], axis=0
    )
    return np.ascontiguousarray(allowed)


def _ends(scope: Scope, hours: Floats) -> tuple[Ints, Ints]:
    ends = np.zeros((len(scope.columns), len(hours)), np.int64)
    for column in range(1, len(ends)):
        firing = scope.firing_of(column)
        if kept := scope.kept.get(scope.columns[column][0]):
            lengths = [hours_of(scope.plant, firing, kept.loaded) or 0]
        else:
            lengths = [firing.hours] if firing.hours else hours.tolist()
        ready = (scope.process.ready_day(firing.kiln, firing.start, n, scope.options.date) for n in lengths)
        ends[column] = [*map(scope.offset, ready)]
    days, positions = np.unique(ends, return_inverse=True)
    return days, positions.reshape(ends.shape)
