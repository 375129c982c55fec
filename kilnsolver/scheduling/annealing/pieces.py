"""Keeping one piece type's first firings and refires in step with what the lines need of it."""

import numpy as np

from kilnsolver.kernels.jit import inline, routine
from kilnsolver.scheduling.annealing.casting import find_supply, follow_firings, price_bodies
from kilnsolver.scheduling.annealing.draft import Draft, seat
from kilnsolver.scheduling.annealing.seating import best_room, change_price, fitting, room_price
from kilnsolver.scheduling.problem.arrays import (
    NONE,
    ROUNDING,
    Problem,
    good_of,
    repaired_by,
    spares_of,
    to_fire,
)

COVERED = -1


@routine
def cover(problem: Problem, draft: Draft, piece: int) -> int:
    """Fire what is lacking where it costs least. Returns the first column that stays short, or `COVERED`."""
    row, failed = problem.pieces[piece], COVERED
    find_supply(problem, draft, piece)
    short, fired, refired = -row.stock, 0, 0
    for column in range(len(problem.columns)):
        # Pieces that were brought forward may have used up the supply that this firing counted on.
        if draft.fired[piece, column]:
            fired += draft.fired[piece, column]
            fired -= unseat(problem, draft, piece, column, fired - draft.supply[problem.columns[column].day])
        draft.so_far[column] = fired
        if row.again != NONE and draft.fired[row.again, column]:
            refired += draft.fired[row.again, column]
            refired -= unseat(
                problem, draft, row.again, column, refired - _most(problem, draft, piece, column)
            )
        if draft.due[piece, column] and failed == COVERED:
            short += draft.due[piece, column]
            wanted = short + spares_of(row, short, draft.due_spared[piece, column])
            while (
                good_by(problem, piece, column, fired) + good_by(problem, row.again, column, refired) < wanted
            ):
                more, more_again = _seat_some(problem, draft, piece, column, wanted, refired)
                if not more + more_again:
                    failed = column
                    break
                fired, refired = fired + more, refired + more_again
    follow_firings(problem, draft, piece)
    return failed


@routine
def trim(problem: Problem, draft: Draft, piece: int) -> None:
    """Take out the dearest pieces that no line needs, and their casts. First firings go before refires."""
    again = problem.pieces[piece].again
    trimmed = _trim(problem, draft, piece, piece, again)
    if again != NONE and _trim(problem, draft, piece, again, piece):
        trimmed |= _trim(problem, draft, piece, piece, again)
    if trimmed:
        follow_firings(problem, draft, piece)


@routine
def unseat(problem: Problem, draft: Draft, piece: int, column: int, most: int) -> int:
    """Take up to so many out of a firing. Returns how many."""
    count = left = max(0, min(most, draft.fired[piece, column]))
    room = 0
    while left:
        some = min(draft.seats[piece, column, room], left)
        if some:
            seat(problem, draft, piece, column, room, -some)
        left, room = left - some, room + 1
    return count


@inline
def good_by(problem: Problem, piece: int, column: int, fired: int) -> int:
    """The good pieces that so many give together with the kept loads. There are none of the piece `NONE`."""
    return 0 if piece == NONE else good_of(problem.pieces[piece], fired + problem.given[piece, column])


@inline
def fired_for(problem: Problem, piece: int, column: int, good: int) -> int:
    """How many must be fired beside the kept loads, to give so many good pieces."""
    return to_fire(problem.pieces[piece], good) - problem.given[piece, column]


@routine
def most_refired(problem: Problem, draft: Draft, piece: int, latest: int) -> tuple[int, int]:
    """If all that can be had were fired in time: the refires by `latest`, and the last firing in time."""
    row = problem.pieces[piece]
    for column in range(latest if row.again != NONE else 0, 0, -1):
        if problem.allowed[row.again, column]:
            mended = problem.columns[column].mended
            fired = draft.supply[problem.columns[mended].day] if mended else 0
            return repaired_by(problem, piece, column, fired), mended
    return 0, 0


@inline
def _most(problem: Problem, draft: Draft, piece: int, column: int) -> int:
    """How many can have been refired by this column, with the first firings in `draft.so_far`."""
    return repaired_by(problem, piece, column, draft.so_far[problem.columns[column].mended])


@routine
def _seat_some(
    problem: Problem, draft: Draft, piece: int, latest: int, wanted: int, refired: int
) -> tuple[int, int]:
    """Seat a part of what gives `wanted` good pieces by `latest`. Returns first firings and refires."""
    row, fired, supply = (
        problem.pieces[piece],
        draft.so_far[latest],
        draft.supply[problem.columns[latest].day],
    )
    lacking = fired_for(problem, piece, latest, wanted - good_by(problem, row.again, latest, refired)) - fired
    in_time = 0
    if fired + lacking > supply:
        most, in_time = most_refired(problem, draft, piece, latest)
        if good_by(problem, piece, latest, supply) + good_by(problem, row.again, latest, most) < wanted:
            return 0, 0
        lacking = supply - fired

    price, where, which, most = np.inf, 0, 0, 0
    if lacking > 0:
        price_bodies(problem, draft, piece, lacking)
        # Where only refires can make up the number, its rejects must be repaired in time.
        for last in (in_time, latest):
            if last and not most:
                price, where, which, most = _cheapest(problem, draft, piece, piece, latest, fired, last)

    if row.again != NONE:
        next_good = fired_for(problem, row.again, latest, good_by(problem, row.again, latest, refired) + 1)
        if _most(problem, draft, piece, latest) >= next_good:
            other, column, room, count = _cheapest(problem, draft, piece, row.again, latest, refired, latest)
            if refired + count >= next_good and other * row.good <= price * problem.pieces[row.again].good:
                needed = fired_for(
                    problem, row.again, latest, wanted - good_by(problem, piece, latest, fired)
                )
                return 0, _seat(problem, draft, row.again, column, room, min(count, needed - refired))
    if not most:
        return 0, 0
    count = _seat(problem, draft, piece, where, which, min(most, lacking))
    for column in range(where, latest + 1):
        draft.so_far[column] += count
    return count, 0


@routine
def _cheapest(
    problem: Problem, draft: Draft, piece: int, ware: int, latest: int, fired: int, last: int
) -> tuple[float, int, int, int]:
    """The price, column and room of one more `ware` by the column `last`, and how many can be had there.

    `fired` have been by the column `latest`, and up to that none is to lose its supply.
    """
    cheapest, where, which, most, supply = np.inf, 0, 0, 0, 2**62
    for column in range(latest, 0, -1):
        day = problem.columns[column].day
        supply = min(
            supply, (draft.supply[day] if ware == piece else _most(problem, draft, piece, column)) - fired
        )
        if supply <= 0:
            break
        price, room = best_room(problem, draft, ware, column) if column <= last else (np.inf, 0)
        if ware == piece:
            price += draft.body_price[day]
        if price < cheapest:
            cheapest, where, which, most = price, column, room, supply
            if price == 0:
                break
        fired -= draft.fired[ware, column]
    return cheapest, where, which, most


@routine
def _seat(problem: Problem, draft: Draft, ware: int, column: int, room: int, lacking: int) -> int:
    # Beyond the capacity the price climbs, so the rest is looked at again after a few.
    free = fitting(problem, draft, ware, column, room)
    count = min(lacking, free if draft.now[0].strict else max(free, 1 + lacking // 3))
    if problem.columns[column].change and draft.fired[ware, column] < problem.before[ware, column]:
        count = min(count, problem.before[ware, column] - draft.fired[ware, column])
    seat(problem, draft, ware, column, room, count)
    return count


@routine
def _trim(problem: Problem, draft: Draft, piece: int, ware: int, other: int) -> bool:
    """Trim a piece's first firings or its refires, while the `other` stay. False if there is no surplus."""
    columns, trimmed = len(problem.columns), False
    _find_slack(problem, draft, piece, ware, other)
    while True:
        dearest, where, which, count, spare = -1.0, 0, 0, 0, draft.slack[columns - 1]
        for column in range(columns - 1, 0, -1):
            spare = min(spare, draft.slack[column])
            if spare <= 0:
                break
            if draft.fired[ware, column]:
                extra = change_price(problem, ware, column, draft.fired[ware, column] - 1)
                for room in range(problem.columns[column].rooms):
                    seated = draft.seats[ware, column, room]
                    if seated and extra + room_price(problem, draft, ware, column, room) >= dearest:
                        dearest = extra + room_price(problem, draft, ware, column, room)
                        where, which, count = column, room, min(spare, seated)
        if not count:
            return trimmed
        seat(problem, draft, ware, where, which, -count)
        trimmed = True
        for column in range(where, columns):
            draft.slack[column] -= count


@inline
def _find_slack(problem: Problem, draft: Draft, piece: int, ware: int, other: int) -> None:
    """Set `draft.slack`: how many fewer could have been fired by each column."""
    row = problem.pieces[piece]
    short, fired, others = -row.stock, 0, 0
    for column in range(len(problem.columns)):
        fired += draft.fired[ware, column]
        draft.so_far[column] = fired
        if other != NONE and draft.fired[other, column]:
            others += draft.fired[other, column]
            if ware == piece and others > repaired_by(problem, piece, column, 0):
                # These refires count on the rejects of first firings.
                mended = problem.columns[column].mended
                source = int(np.ceil((others - problem.repaired[other, column]) / row.repairable - ROUNDING))
                draft.slack[mended] = min(draft.slack[mended], draft.so_far[mended] - source)
        if draft.due[piece, column]:
            short += draft.due[piece, column]
            wanted = short + spares_of(row, short, draft.due_spared[piece, column])
            needed = max(
                0, fired_for(problem, ware, column, wanted - good_by(problem, other, column, others))
            )
            draft.slack[column] = fired - needed
        else:
            draft.slack[column] = fired
