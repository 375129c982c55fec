"""A Lagrangian relaxation of the schedule.

Put a price on each firing's rooms, weight and volume, on each shop's and each mould's days, and on the
bodies, the repaired pieces and the stock that there are. Each line then buys its pieces at the cheapest
source, and picks its stage alone. What the lines pay, less the price of all there is, is a bound for any
prices. Colours and whole batches are ignored, like cars share their weight limits, glazed ware counts as
bodies, and pieces on a deck count only by their area.
"""

from typing import NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records
from kilnsolver.scheduling.problem.arrays import NONE, PLENTY, Bill, Problem, by_body, outcomes
from kilnsolver.scheduling.problem.demand import as_pieces
from kilnsolver.scheduling.problem.supply import least_from_then_on, repaired_beside_kept, timed

FROM_STOCK = -1


class Limits(NamedTuple):
    """A figure for each limit. All but `capacity` and `moulds` limit a running total."""

    capacity: Records
    moulds: Records
    on_hand: Records
    supply: Records
    """These three are [body, day]."""
    repaired: Records
    stock: Records
    """These two are [piece, column]."""


class Relaxation(NamedTuple):
    lines: Ints
    """Those that can cost anything."""
    pieces: Ints
    """Those that they need."""
    cost: Floats
    """[line, stage], infinite where the line could not have its pieces even alone."""
    wanted: Floats
    """The pieces of each need."""
    good: Floats
    repairable: Floats
    sound: Floats
    """The problem's shares, rounded up."""

    limit: Limits
    price: Limits
    usage: Limits
    flat: Floats
    """The same three, each as one row of all limits."""
    priced: Ints
    """The limits that can bind."""
    trend: Floats
    spread: Floats
    best: Floats
    """The prices of the best bound so far, and then that bound."""

    body_price: Floats
    cast_on: Ints
    drawn: Floats
    """[body, day]: the least price of one, the day of its casting or `FROM_STOCK`, and how many are taken."""
    piece_price: Floats
    source: Ints
    demand: Floats
    """[piece, stage]: the same for a good piece. A source packs a column, a room and whether to refire."""
    fired: Floats
    rooms: Ints
    reject_price: Floats
    """Scratch space."""


def relax(problem: Problem, bill: Bill) -> tuple[Problem, Relaxation]:
    """With the problem as it is at best, where the firings' lengths are open."""
    columns, levels = problem.ends.shape
    shortest = np.zeros(columns, np.int64)
    problem = timed(problem, shortest + levels - 1, shortest)
    good, repairable = _rounded_up(problem.pieces["good"]), _rounded_up(problem.pieces["repairable"])
    first = np.flatnonzero(problem.pieces["again"] != NONE)
    again = problem.pieces["again"][first]

    count, stock = as_pieces(problem, bill)
    free = stock[:, None] + good[:, None] * problem.given
    free[first] += free[again]
    repaired = np.maximum.accumulate(repaired_beside_kept(problem).clip(0), axis=1)
    repaired[again] += 1e-6 * problem.given[first, -1:]
    glazed = by_body(problem, problem.glazed)
    on_hand, supply = (least_from_then_on(own + glazed).clip(0) for own in (problem.on_hand, problem.supply))

    # The shortest firings give every line its lowest cost, the open ones too.
    cost = problem.cost[:, outcomes(problem, shortest)]
    most = free + _most_good(problem, supply, repaired, good, repairable)
    need, stage = np.nonzero(count[:, None] > most[problem.needs["piece"]])
    lines = np.flatnonzero(cost[:, -1])
    cost[problem.needs["line"][need], stage] = np.inf

    counted = count * np.isin(problem.needs["line"], lines)
    wanted = np.bincount(problem.needs["piece"], counted, len(good))
    bodies, shares_shop = by_body(problem, wanted / good)[:, None], problem.bodies["shares_shop"][:, None]
    refired = np.zeros(repaired.shape, np.bool_)
    refired[again] = (wanted[first, None] > 0) & _rises(repaired[again] + problem.columns["mended"])
    limits = Limits(problem.capacity * problem.unit, problem.moulds, on_hand, supply, repaired, free)
    binding = Limits(
        capacity=(problem.capacity > 0) & (problem.capacity * problem.unit < PLENTY),
        moulds=shares_shop
        & (problem.moulds > 0)
        & (problem.moulds < bodies / problem.bodies["sound"][:, None]),
        on_hand=shares_shop & _binds(on_hand, bodies),
        supply=_binds(supply, bodies),
        repaired=refired,
        stock=_binds(free, wanted[:, None]),
    )
    flat = np.zeros((3, sum(part.size for part in limits)))
    flat[0] = np.concatenate([part.ravel() for part in limits])
    limit, price, usage = (_views(row, limits) for row in flat)
    return problem, Relaxation(
        lines=lines,
        pieces=np.flatnonzero(wanted),
        cost=np.ascontiguousarray(cost),
        wanted=count.astype(np.float64),
        good=good,
        repairable=repairable,
        sound=_rounded_up(problem.bodies["sound"]),
        limit=limit,
        price=price,
        usage=usage,
        flat=flat,
        priced=np.flatnonzero(np.concatenate([part.ravel() for part in binding])),
        trend=np.zeros(flat.shape[1]),
        spread=np.zeros(flat.shape[1]),
        best=np.zeros(flat.shape[1] + 1),
        body_price=np.zeros(supply.shape),
        cast_on=np.zeros(supply.shape, np.int64),
        drawn=np.zeros(supply.shape),
        piece_price=np.zeros(free.shape),
        source=np.zeros(free.shape, np.int64),
        demand=np.zeros(free.shape),
        fired=np.zeros((2, columns)),
        rooms=np.zeros(columns, np.int64),
        reject_price=np.zeros(columns + 1),
    )


def _most_good(problem: Problem, supply: Ints, repaired: Floats, good: Floats, repairable: Floats) -> Floats:
    """[piece, column]: what each could have given, with the kilns and its body to itself."""

    def where_allowed(counts: Floats, rows: Ints) -> Floats:
        return np.maximum.accumulate(counts * problem.allowed[rows], axis=1)

    pieces, fired = np.arange(len(problem.colours)), np.zeros(repaired.shape)
    fired[pieces] = where_allowed(supply[problem.pieces["body"][pieces]][:, problem.columns["day"]], pieces)
    first = np.flatnonzero(problem.pieces["again"] != NONE)
    again, most = problem.pieces["again"][first], good[:, None] * fired
    rejects = fired[first][:, problem.columns["mended"]] * repairable[first, None]
    most[first] += good[again, None] * where_allowed(np.floor(repaired[again] + rejects), again)
    return most


def _rounded_up(shares: Floats) -> Floats:
    return np.minimum(1, shares + 1e-6) * (shares > 0)


def _binds(total: Ints | Floats, most_wanted: Records) -> Flags:
    return (total > 0) & (total < most_wanted) & _rises(total)


def _rises(total: Ints | Floats) -> Flags:
    """Where a running total is about to rise, or ends. Its limits elsewhere follow from those."""
    return np.diff(total, axis=1, append=np.inf) > 0


def _views(flat: Floats, like: Limits) -> Limits:
    parts = np.split(flat, np.cumsum([part.size for part in like])[:-1])
    return Limits(*(part.reshape(own.shape) for part, own in zip(parts, like, strict=True)))
