"""From a scope to the arrays."""

from datetime import timedelta
from math import floor, inf

import numpy as np

from kilnsolver.errors import InputError
from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records
from kilnsolver.loading.clashes import clash_table, clashes_among, find_clashes
from kilnsolver.plan.lateness import lateness
from kilnsolver.plan.score import hours_of
from kilnsolver.scheduling.problem.arrays import COLUMN, PIECE, VOLUME, Bill, Problem
from kilnsolver.scheduling.problem.costs import cost_table, risk_table
from kilnsolver.scheduling.problem.demand import tabulate
from kilnsolver.scheduling.problem.scope import Scope
from kilnsolver.scheduling.problem.supply import supply_of

MAX_CELLS = 30_000_000
"""Of piece types times firings times kinds of room, and of order lines times firings."""
FIRM = 10_000
"""How many times its weight a firm line counts in the search."""
YIELD_STEPS = 10**6
"""Yields are rounded down to this, so that floating point never counts on a piece too many."""
CHANGE_ON_DECKS = 5
"""On a deck, another piece moves about this many."""
LATER_CHANGE = 0.001
"""A change to a later day's load costs this share of one on the first day, which the crew may have begun."""


def build(scope: Scope, caution: float = 1.0) -> tuple[Problem, Bill]:
    """The problem with the kilns' whole capacity, as the bound needs it. `caution` scales the risk."""
    _check_size(scope)
    lines, needs, bill = tabulate(scope)
    hours = np.unique([0, *(piece.min_hours or 0 for piece in scope.pieces)])
    pieces, sides = _pieces(scope, hours)
    columns = _columns(scope, lines)
    size, pool, capacity, unit = _resources(scope, pieces, columns)
    given = np.cumsum(scope.counts(scope.kept), axis=1)
    supply, on_hand = supply_of(scope, columns["day"], given)
    days, ends = _ends(scope, hours)

    cost = cost_table(lines, days)
    emphasis = np.ones((len(lines), 1))
    emphasis[scope.firm_lines] = FIRM
    users = np.argsort(needs["piece"], kind="stable")
    problem = Problem(
        pieces=pieces,
        columns=columns,
        lines=lines,
        needs=needs,
        first_user=np.searchsorted(needs["piece"][users], np.arange(len(pieces) + 1)),
        users=users,
        supply=supply,
        on_hand=on_hand,
        given=given,
        before=scope.counts(scope.earlier),
        allowed=_allowed(scope, columns, size),
        sides=sides,
        clash=clash_table(sides),
        size=size,
        pool=pool,
        capacity=capacity,
        unit=unit,
        days=days,
        ends=ends,
        cost=cost,
        worth=cost * emphasis + caution * risk_table(lines, needs, pieces, days),
    )
    return problem, bill


def _check_size(scope: Scope) -> None:
    firings, rooms = len(scope.firings), max(len(loader.rooms.space) for loader in scope.loaders)
    for count, what in (
        (len(scope.lines), f"{len(scope.lines):,} order lines"),
        (len(scope.pieces) * rooms, f"{len(scope.pieces):,} piece types in {rooms} kinds of place"),
    ):
        if count * firings > MAX_CELLS:
            raise InputError(
                f"days: {firings} firings are too many to schedule at once for {what}. "
                f"The most is {MAX_CELLS // count}: give fewer days"
            )


def _pieces(scope: Scope, hours: Floats) -> tuple[Records, Flags]:
    pieces = np.zeros(len(scope.pieces), PIECE)
    pieces["stock"] = [piece.stock for piece in scope.pieces]
    steps = {piece.yield_: piece for piece in scope.pieces}
    per_good = {share: YIELD_STEPS / floor(piece.good * YIELD_STEPS) for share, piece in steps.items()}
    pieces["per_good"] = [per_good[piece.yield_] for piece in scope.pieces]
    pieces["grams"], pieces["mm3"] = scope.loaders[0].grams, scope.loaders[0].mm3
    pieces["level"] = np.searchsorted(hours, [piece.min_hours or 0 for piece in scope.pieces])
    fixed = all(firing.hours for firing in scope.firings)
    pieces["family"], clashes = find_clashes(scope.pieces, scope.plant.colour_conflicts, fixed)
    sides = clashes_among(clashes, pieces["family"])
    pieces["choosy"] = np.any(sides, axis=(0, 1))[pieces["family"]]
    return pieces, sides


def _columns(scope: Scope, lines: Records) -> Records:
    columns = np.zeros(len(scope.firings) + 1, COLUMN)
    for column, firing in enumerate(scope.firings, 1):
        kiln = scope.kilns.index(firing.kiln)
        rooms = scope.loaders[kiln].rooms
        count = 0 if column in scope.kept else len(rooms.space)
        columns[column] = (
            kiln,
            count,
            VOLUME + 1 + len(rooms.pool_grams),
            scope.offset(firing.start.date()),
            0,
        )
    columns["day"][0] = min(0, columns["day"][1])
    if changeable := [column for column in scope.earlier if column not in scope.kept]:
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


def _resources(scope: Scope, pieces: Records, columns: Records) -> tuple[Floats, Ints, Floats, Floats]:
    kilns = [loader.rooms for loader in scope.loaders]
    widest = max(1, *(len(rooms.space) for rooms in kilns))
    size, pool = np.zeros((len(kilns), len(pieces), widest)), np.zeros((len(kilns), widest), np.int64)
    capacity = np.zeros((len(kilns), 1 + max(len(rooms.pool_grams) + len(rooms.space) for rooms in kilns)))
    usual = np.ones_like(capacity)
    for kiln, rooms in enumerate(kilns):
        count, pools = len(rooms.space), len(rooms.pool_grams)
        size[kiln, :, :count], pool[kiln, :count] = rooms.size, VOLUME + 1 + rooms.pool
        capacity[kiln, : 1 + pools + count] = [
            scope.loaders[kiln].layout.max_mm3,
            *rooms.pool_grams,
            *rooms.space,
        ]
        taken = rooms.size.sum(axis=0) / np.maximum(1, (rooms.size > 0).sum(axis=0))
        usual[kiln, : 1 + pools + count] = [pieces["mm3"].mean(), *[pieces["grams"].mean()] * pools, *taken]
    in_use = (columns["rooms"] > 0)[:, None]
    return size, pool, capacity[columns["kiln"]] * in_use, 1 / np.maximum(1, usual[columns["kiln"]])


def _allowed(scope: Scope, columns: Records, size: Floats) -> Flags:
    shortest = np.array([piece.min_hours or 0 for piece in scope.pieces])[:, None]
    longest = np.array([piece.max_hours or inf for piece in scope.pieces])[:, None]
    hours = np.array([0, *(firing.hours or 0 for firing in scope.firings)])
    stands = (hours == 0) | ((shortest <= hours) & (hours <= longest))
    return np.ascontiguousarray(stands & np.any(size, axis=2)[columns["kiln"]].T & (columns["rooms"] > 0))


def _ends(scope: Scope, hours: Floats) -> tuple[Ints, Ints]:
    ends = np.zeros((len(scope.firings) + 1, len(hours)), np.int64)
    for column, firing in enumerate(scope.firings, 1):
        if column in scope.kept:
            lengths = [hours_of(scope.plant, firing, scope.kept[column].loaded) or 0]
        else:
            lengths = [firing.hours] if firing.hours else hours.tolist()
        ends[column] = [max(0, scope.offset((firing.start + timedelta(hours=n)).date())) for n in lengths]
    days, positions = np.unique(ends, return_inverse=True)
    return days, positions.reshape(ends.shape)
