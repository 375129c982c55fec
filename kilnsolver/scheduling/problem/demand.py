"""Which pieces each order line needs, once the assembled stock has been shared out."""

import numpy as np

from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records
from kilnsolver.kernels.jit import kernel
from kilnsolver.plan.lateness import weight_of
from kilnsolver.plant.limits import MAX_NEED
from kilnsolver.scheduling.problem.arrays import LINE, NEED, PART, PLENTY, Bill, Problem
from kilnsolver.scheduling.problem.scope import Scope


def tabulate(scope: Scope) -> tuple[Records, Records, Bill]:
    """The lines, their needs and the bill of materials."""
    plant, pieces = scope.plant, scope.number
    items = dict(pieces)
    for found in scope.reached.values():
        for code in found:
            items.setdefault(code, len(items))

    lines, needs = [], list[tuple[int, int]]()
    for number, line in enumerate(scope.lines):
        first = len(needs)
        needs += [(number, pieces[code]) for code in scope.reached[line.item] if code in pieces]
        due, weight = scope.offset(line.due), weight_of(plant, line)
        lines.append((items[line.item], line.quantity, due, weight, first, len(needs)))

    parts = [[(items[child], n) for child, n in plant.parts.get(code, {}).items()] for code in items]
    reached = [[items[code] for code in scope.reached.get(item, ())] for item in items]
    stock = [
        MAX_NEED if code in plant.bought and code not in plant.parts else plant.stock[code] for code in items
    ]
    bill = Bill(
        stock=np.array([0] * len(pieces) + stock[len(pieces) :], np.int64),
        first_part=np.cumsum([0, *map(len, parts)]),
        parts=np.array([part for own in parts for part in own], PART),
        first_reached=np.cumsum([0, *map(len, reached)]),
        reached=np.array([item for own in reached for item in own], np.int64),
    )
    return np.array(lines, LINE), np.array(needs, NEED), bill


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
    spare = deviations * np.sqrt(short * (1 - 1 / pieces["per_good"]))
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


@kernel
def _allot(
    lines: Records, pieces: int, bill: Bill, order: Ints, wanted: Ints, count: Ints, possible: Flags
) -> None:
    for number in order:
        line = lines[number]
        need, wanted[line["item"]] = line.first, line.quantity
        for at in range(bill.first_reached[line["item"]], bill.first_reached[line["item"] + 1]):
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
