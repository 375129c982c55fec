"""Keeping one piece type's firings in step with what the lines need of it."""

import numpy as np

from kilnsolver.kernels.jit import inline, routine
from kilnsolver.scheduling.annealing.draft import Draft, seat, shuts_out
from kilnsolver.scheduling.problem.arrays import VOLUME, Problem, to_fire

COVERED = -1


@routine
def cover(problem: Problem, draft: Draft, piece: int) -> int:
    """Fire what is lacking where it costs least. Returns the first column that stays short, or `COVERED`."""
    row, failed, good, fired = problem.pieces[piece], COVERED, 0, 0
    for column in range(len(problem.columns)):
        fired += draft.fired[piece, column]
        # Pieces that were brought forward may have used up the supply that this firing counted on.
        room = 0
        while fired > problem.supply[piece, column]:
            count = min(draft.seats[piece, column, room], fired - problem.supply[piece, column])
            if count:
                seat(problem, draft, piece, column, room, -count)
            fired, room = fired - count, room + 1
        if draft.due[piece, column] and failed == COVERED:
            good += draft.due[piece, column]
            wanted = to_fire(row, good) - problem.given[piece, column]
            while fired < wanted and failed == COVERED:
                count = 0
                if wanted <= problem.supply[piece, column]:
                    count = _seat_some(problem, draft, piece, column, fired, wanted - fired)
                fired += count
                failed = COVERED if count else column
    return failed


@routine
def trim(problem: Problem, draft: Draft, piece: int) -> None:
    """Take out the dearest pieces that no line needs."""
    row, columns = problem.pieces[piece], len(problem.columns)
    good = fired = wanted = 0
    for column in range(columns):
        if draft.due[piece, column]:
            good += draft.due[piece, column]
            wanted = to_fire(row, good)
        fired += draft.fired[piece, column]
        draft.slack[column] = fired + problem.given[piece, column] - wanted
    while True:
        dearest, where, which, count, spare = -1.0, 0, 0, 0, draft.slack[columns - 1]
        for column in range(columns - 1, 0, -1):
            spare = min(spare, draft.slack[column])
            if spare <= 0:
                break
            if draft.fired[piece, column]:
                extra = _surcharge(problem, draft, piece, column, draft.fired[piece, column] - 1)
                for room in range(problem.columns[column].rooms):
                    seated = draft.seats[piece, column, room]
                    if seated and extra + _price(problem, draft, piece, column, room) >= dearest:
                        dearest = extra + _price(problem, draft, piece, column, room)
                        where, which, count = column, room, min(spare, seated)
        if not count:
            return
        seat(problem, draft, piece, where, which, -count)
        for column in range(where, columns):
            draft.slack[column] -= count


@inline
def add_estimate(problem: Problem, draft: Draft, piece: int, count: int) -> None:
    """Add to each stage's estimate what `count` more good pieces by then would cost at today's prices."""
    row, columns = problem.pieces[piece], len(problem.columns)
    good, fired, cheapest = count, 0, np.inf
    wanted = to_fire(row, good)
    for column in range(columns):
        if draft.due[piece, column]:
            good += draft.due[piece, column]
            wanted = to_fire(row, good)
        fired += draft.fired[piece, column]
        if fired >= problem.supply[piece, column]:
            cheapest = np.inf
        else:
            cheapest = min(cheapest, _best_room(problem, draft, piece, column)[0])
        lacking = wanted - problem.given[piece, column]
        draft.slack[column] = fired - lacking
        draft.cheapest[column] = np.inf if lacking > problem.supply[piece, column] else cheapest

    # What only later lines then lack can be fired later, at the price of the day on which most is lacking.
    most, later_price = 0, 0.0
    for stage in range(columns - 1, -1, -1):
        lacking = max(0, -draft.slack[stage])
        if lacking and draft.cheapest[stage] == np.inf:
            for earlier in range(stage + 1):
                draft.estimate[earlier] = np.inf
            return
        if lacking and lacking >= most:
            most, later_price = lacking, draft.cheapest[stage]
        draft.estimate[stage] += (most - lacking) * later_price
        if lacking:
            draft.estimate[stage] += lacking * draft.cheapest[stage]


@inline
def _seat_some(problem: Problem, draft: Draft, piece: int, latest: int, fired: int, lacking: int) -> int:
    """Seat a part of what is lacking by `latest`, when `fired` are fired by then. Returns how many."""
    cheapest, where, which, most, supply = np.inf, 0, 0, 0, lacking
    for column in range(latest, 0, -1):
        supply = min(supply, problem.supply[piece, column] - fired)
        if supply <= 0:
            break
        price, room = _best_room(problem, draft, piece, column)
        if price < cheapest:
            cheapest, where, which, most = price, column, room, supply
            if price == 0:
                break
        fired -= draft.fired[piece, column]
    if not most:
        return 0
    # Beyond the capacity the price climbs, so the rest is looked at again after a few.
    fitting = _fitting(problem, draft, piece, where, which)
    count = min(most, fitting if draft.now[0].strict else max(fitting, 1 + lacking // 3))
    if problem.columns[where].change and draft.fired[piece, where] < problem.before[piece, where]:
        count = min(count, problem.before[piece, where] - draft.fired[piece, where])
    seat(problem, draft, piece, where, which, count)
    return count


@inline
def _best_room(problem: Problem, draft: Draft, piece: int, column: int) -> tuple[float, int]:
    """The price of one more piece in this firing, and its room. Infinite if it cannot go there."""
    if not problem.allowed[piece, column] or shuts_out(problem, draft, piece, column):
        return np.inf, 0
    at, cheapest, which = problem.columns[column], np.inf, 0
    for room in range(at.rooms):
        if problem.size[at.kiln, piece, room]:
            price = _price(problem, draft, piece, column, room)
            if price < cheapest and (
                not draft.now[0].strict or _fitting(problem, draft, piece, column, room)
            ):
                cheapest, which = price, room
    row = problem.pieces[piece]
    if row.choosy and not draft.present[column, row.family]:
        cheapest += draft.now[0].opening
    return cheapest + _surcharge(problem, draft, piece, column, draft.fired[piece, column]), which


@inline
def _price(problem: Problem, draft: Draft, piece: int, column: int, room: int) -> float:
    at = problem.columns[column]
    return (
        draft.price[column, at.first_room + room] * problem.size[at.kiln, piece, room]
        + draft.price[column, problem.pool[at.kiln, room]] * problem.pieces[piece].grams
    )


@inline
def _surcharge(problem: Problem, draft: Draft, piece: int, column: int, others: int) -> float:
    """The part of a piece's price that is the same in all rooms, with `others` of it in the firing."""
    change = problem.columns[column].change
    if change and others < problem.before[piece, column]:
        change = 0.0
    return change + draft.price[column, VOLUME] * problem.pieces[piece].mm3


@inline
def _fitting(problem: Problem, draft: Draft, piece: int, column: int, room: int) -> int:
    """How many more stay within the capacities."""
    row, at = problem.pieces[piece], problem.columns[column]
    pool, own = problem.pool[at.kiln, room], at.first_room + room
    most = min(
        (problem.capacity[column, VOLUME] - draft.used[column, VOLUME]) / row.mm3,
        (problem.capacity[column, pool] - draft.used[column, pool]) / row.grams,
        (problem.capacity[column, own] - draft.used[column, own]) / problem.size[at.kiln, piece, room],
    )
    return max(0, int(most))
