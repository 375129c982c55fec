"""Keeping one body's casts in step with what the firings take of it."""

from typing import Any

import numpy as np

from kilnsolver.kernels.jit import inline, routine
from kilnsolver.scheduling.annealing.draft import Draft, cast
from kilnsolver.scheduling.problem.arrays import NONE, PLENTY, ROUNDING, Problem


@inline
def follow_firings(problem: Problem, draft: Draft, piece: int) -> bool:
    """`cast_for` a piece's body, if the search decides its casts."""
    body = problem.pieces[piece].body
    return body == NONE or not problem.bodies[body].shares_shop or cast_for(problem, draft, body)


@routine
def cast_for(problem: Problem, draft: Draft, body: int) -> bool:
    """Cast what is lacking on the cheapest days, and no batch more. False if there is no room for it all."""
    row, enough = problem.bodies[body], True
    made = drawn = wanted = 0
    for day in range(draft.casts.shape[1]):
        if day >= row.drying:
            made += draft.casts[body, day - row.drying]
        if draft.drawn[body, day]:
            drawn += draft.drawn[body, day]
            wanted = max(wanted, casts_giving(row, drawn - problem.on_hand[body, day]))
            while made < wanted and enough:
                count = _cast_some(problem, draft, body, day - row.drying, wanted - made)
                made, enough = made + count, count > 0
    if made > wanted:
        _cast_less(problem, draft, body)
    return enough


@routine
def find_supply(problem: Problem, draft: Draft, piece: int) -> None:
    """Set `draft.supply`: how many of a piece can be fired by each day, beside its body's other colours."""
    body, days = problem.pieces[piece].body, len(draft.supply)
    if body == NONE:
        for day in range(days):
            draft.supply[day] = 0
        return
    row, castable, others = problem.bodies[body], 0, 0
    for day in range(days):
        most = problem.supply[body, day]
        if row.shares_shop and draft.now[0].strict and day >= row.drying:
            castable += draft.casts[body, day - row.drying] + room_for(problem, draft, body, day - row.drying)
            most = min(most, problem.on_hand[body, day] + _sound(row, castable))
        others += draft.drawn[body, day] - draft.taken[piece, day]
        draft.supply[day] = most - others
    # A body that another colour takes later is not to be had earlier either.
    bodies = least = PLENTY
    for day in range(days - 1, -1, -1):
        bodies = min(bodies, draft.supply[day])
        least = min(least, max(0, bodies) + problem.glazed[piece, day])
        draft.supply[day] = max(0, least)


@routine
def price_bodies(problem: Problem, draft: Draft, piece: int, count: int) -> None:
    """Set `draft.body_price`: what each would cost in casting, if `count` more were fired on each day."""
    body, days = problem.pieces[piece].body, len(draft.supply)
    for day in range(days):
        draft.body_price[day] = 0.0
    if body == NONE or not problem.bodies[body].shares_shop:
        return
    row, made, drawn, cheapest = problem.bodies[body], 0, 0, np.inf
    fired = 0
    for column in range(len(problem.columns) if problem.pieces[piece].glazed else 0):
        fired += draft.fired[piece, column]
    for day in range(days):
        cast_on = day - row.drying
        if cast_on >= 0:
            made += draft.casts[body, cast_on]
            if room_for(problem, draft, body, cast_on):
                cheapest = min(cheapest, draft.price[row.shop + cast_on])
        drawn += draft.drawn[body, day]
        glazed = max(0, problem.glazed[piece, day] - fired)
        draft.spare_bodies[day] = problem.on_hand[body, day] + _sound(row, made) - drawn + glazed
        draft.body_price[day] = cheapest

    # What only later firings then lack can be cast later, at the price of the day on which most is lacking.
    most, price, later_price, casts_each = 0, 0.0, 0.0, 0.0
    for day in range(days - 1, -1, -1):
        lacking = min(count, max(0, count - draft.spare_bodies[day]))
        if draft.body_price[day] < np.inf:
            price = draft.body_price[day]
        if lacking > most:
            most, casts_each = lacking, casts_giving(row, lacking) / (lacking * count)
        if lacking == most:
            later_price = price
        draft.body_price[day] = casts_each * (lacking * price + (most - lacking) * later_price)


@inline
def room_for(problem: Problem, draft: Draft, body: int, day: int) -> int:
    """How many more can be cast on that day. The shop limits it only in a strict draft."""
    room = problem.moulds[body, day] - draft.casts[body, day]
    return min(room, _fitting(problem, draft, body, day)) if room and draft.now[0].strict else room


@inline
def casts_giving(body: Any, sound: int) -> int:
    """The fewest casts, in whole batches, of which so many can be fired."""
    return body.batch * int(np.ceil(sound / (body.sound * body.batch) - ROUNDING / body.batch))


@inline
def _sound(body: Any, casts: int) -> int:
    return int(casts * body.sound + ROUNDING)


@inline
def _cast_some(problem: Problem, draft: Draft, body: int, latest: int, lacking: int) -> int:
    """Cast a part of what is lacking, on the latest of the cheapest days. Returns how many."""
    row, cheapest, when = problem.bodies[body], np.inf, NONE
    for day in range(latest, -1, -1):
        if draft.price[row.shop + day] < cheapest and room_for(problem, draft, body, day):
            cheapest, when = draft.price[row.shop + day], day
    if when == NONE:
        return 0
    # Beyond the capacity the price climbs, so the rest is looked at again after a few.
    few = row.batch * (1 + lacking // (3 * row.batch))
    count = min(lacking, room_for(problem, draft, body, when), max(few, _fitting(problem, draft, body, when)))
    cast(problem, draft, body, when, count)
    return count


@inline
def _cast_less(problem: Problem, draft: Draft, body: int) -> None:
    """Take out the dearest batches that no firing needs."""
    row, slack = problem.bodies[body], draft.spare_bodies
    last, made, drawn = draft.casts.shape[1] - 1 - row.drying, 0, 0
    for day in range(draft.casts.shape[1]):
        drawn += draft.drawn[body, day]
        if day >= row.drying:
            made += draft.casts[body, day - row.drying]
            slack[day - row.drying] = made - max(0, casts_giving(row, drawn - problem.on_hand[body, day]))
    while True:
        dearest, when, count, spare = -1.0, 0, 0, PLENTY
        for day in range(last, -1, -1):
            spare = min(spare, slack[day])
            if spare <= 0:
                break
            free = draft.casts[body, day] - problem.committed[body, day]
            if free and draft.price[row.shop + day] >= dearest:
                dearest, when, count = draft.price[row.shop + day], day, min(spare, free)
        if not count:
            return
        cast(problem, draft, body, when, -count)
        for day in range(when, last + 1):
            slack[day] -= count


@inline
def _fitting(problem: Problem, draft: Draft, body: int, day: int) -> int:
    """How many more the shop can cast, in whole batches."""
    row = problem.bodies[body]
    free = problem.capacity[row.shop + day] - draft.used[row.shop + day]
    return row.batch * int(free / row.batch) if free >= row.batch else 0
