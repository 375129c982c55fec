"""Which pieces each line needs, once the assembled stock has been shared out."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records
from kilnsolver.kernels.jit import kernel
from kilnsolver.plan.lateness import weight_of
from kilnsolver.plant.limits import MAX_NEED
from kilnsolver.scheduling.problem.arrays import LINE, NEED, ORDER, PART, PLENTY, SHELF, Bill, Problem
from kilnsolver.scheduling.problem.lots import Lot
from kilnsolver.scheduling.problem.scope import Scope


def tabulate(scope: Scope, lots: Sequence[Lot]) -> tuple[Records, Records, Bill]:
    """The lines, their needs and the bill of materials. Lines that ship together are one line here."""
    plant, rows = scope.plant, scope.rows
    items = scope.number | {code: row for row, code in enumerate(scope.bought, rows - len(scope.bought))}
    others = [code for code in dict.fromkeys(chain(*scope.reached.values())) if code not in items]
    items |= {code: number for number, code in enumerate(others, rows)}

    asked = [[(line.item, line.quantity) for line in demand.lines] for demand in scope.demands]
    asked += [[(lot.item, lot.quantity)] for lot in lots]
    reached = [[items[code] for code in _reached(scope, [item for item, _ in own])] for own in asked]
    needs = np.array([(line, row) for line, own in enumerate(reached) for row in own if row < rows], NEED)
    lines = np.array(
        [
            (ORDER, scope.offset(one.due), sum(weight_of(plant, line) for line in one.lines), 0, 0, 0, False)
            for one in scope.demands
        ]
        + [(SHELF, lot.due, lot.weight, 0, 0, lot.wanted_from, False) for lot in lots],
        LINE,
    )
    ends = np.searchsorted(needs["line"], np.arange(len(lines) + 1))
    lines["first"], lines["end"] = ends[:-1], ends[1:]

    parts = [[(items[child], n) for child, n in plant.parts.get(code, {}).items()] for code in others]
    stock = [MAX_NEED if code in plant.bought else plant.stock[code] for code in others]
    bill = Bill(
        stock=np.array([0] * rows + stock, np.int64),
        first_part=np.cumsum([0] * (rows + 1) + [*map(len, parts)]),
        parts=np.array([*chain(*parts)], PART),
        first_asked=np.cumsum([0, *map(len, asked)]),
        asked=np.array([(items[item], units) for item, units in chain(*asked)], PART),
        first_reached=np.cumsum([0, *map(len, reached)]),
        reached=np.array([*chain(*reached)], np.int64),
    )
    return lines, needs, bill


def allot(problem: Problem, bill: Bill, order: Ints) -> tuple[Ints, Flags]:
    """Each need's count, and whether each line can be made at all, if lines take stock in this order.

    A line cannot be made if it lacks an item that has no parts, and is neither fired nor bought.
    """
    count, possible = np.zeros(len(problem.needs), np.int64), np.ones(len(problem.lines), np.bool_)
    left = bill._replace(stock=bill.stock.copy())
    _allot(problem.lines, len(problem.pieces), left, order, np.zeros_like(bill.stock), count, possible)
    return count, possible


def by_stage(problem: Problem, stage: Ints, first: Ints | None = None) -> Ints:
    """The order in which lines really take assembled stock, but with those in `first` ahead, as listed."""
    rank = stage.copy()
    if first is not None:
        rank[first] = np.arange(-len(first), 0)
    return np.lexsort((-problem.lines["weight"], problem.lines["due"], rank))


def with_spares(pieces: Records, good: Ints | Floats, deviations: Floats | float) -> Ints:
    """How many to fire for so many good ones, counting the stock, and so many deviations of the rejects."""
    short = np.maximum(0, good - pieces["stock"])
    spare = deviations * np.sqrt(short * (1 - pieces["good"]))
    # To the nearest piece: rounding up would add a whole spare to every single piece.
    fired = np.maximum(
        np.ceil(short * pieces["per_good"] - 1e-7), np.rint((short + spare) * pieces["per_good"])
    )
    return fired.clip(0, PLENTY).astype(np.int64)


def wanted_in_all(problem: Problem, bill: Bill) -> Ints:
    """How many of each piece must be fired to complete every line."""
    count, _ = allot(problem, bill, np.arange(len(problem.lines)))
    return with_spares(problem.pieces, np.bincount(problem.needs["piece"], count, len(problem.pieces)), 0.0)


def as_pieces(problem: Problem, bill: Bill) -> tuple[Ints, Ints]:
    """Each need's count and each piece's stock, if all assembled stock were taken apart."""
    order = np.arange(len(problem.lines))
    count, _ = allot(problem, bill._replace(stock=np.zeros_like(bill.stock)), order)
    stock = problem.pieces["stock"].copy()
    loose, parents = bill.stock.copy(), np.repeat(np.arange(len(bill.stock)), np.diff(bill.first_part))
    while loose.any():
        stock = np.minimum(stock + loose[: len(stock)], MAX_NEED)
        units = np.minimum(loose[parents] * bill.parts["count"], MAX_NEED)
        loose = np.bincount(bill.parts["child"], units, len(loose)).clip(0, MAX_NEED).astype(np.int64)
    return count, stock


def _reached(scope: Scope, items: list[str]) -> list[str]:
    if len(items) == 1:
        return scope.reached[items[0]]
    codes = dict.fromkeys(code for item in items for code in scope.reached[item])
    return sorted(codes, key=lambda code: -scope.plant.level[code])


@kernel
def _allot(
    lines: Records, pieces: int, bill: Bill, order: Ints, wanted: Ints, count: Ints, possible: Flags
) -> None:
    for number in order:
        need = lines[number].first
        for at in range(bill.first_asked[number], bill.first_asked[number + 1]):
            wanted[bill.asked[at].child] += bill.asked[at]["count"]
        for at in range(bill.first_reached[number], bill.first_reached[number + 1]):
            item = bill.reached[at]
            taken = min(wanted[item], bill.stock[item])
            short, wanted[item] = wanted[item] - taken, 0
            bill.stock[item] -= taken
            if item < pieces:
                count[need] = short
                need += 1
            elif short and bill.first_part[item] == bill.first_part[item + 1]:
                possible[number] = False
            for part in range(bill.first_part[item], bill.first_part[item + 1]):
                wanted[bill.parts[part].child] += short * bill.parts[part]["count"]
