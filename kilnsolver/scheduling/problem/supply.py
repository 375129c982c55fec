"""What there is to fire: bodies and their casting, glazed and repaired pieces, and the bought parts."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import floor
from typing import NamedTuple

import numpy as np

from kilnsolver.errors import InputError
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Buffer, Resource, State
from kilnsolver.flow.operations import REPAIR_DAYS
from kilnsolver.flow.supply import cast_for
from kilnsolver.kernels.arrays import Floats, Ints, Records
from kilnsolver.plan.walk import Walk, runs_of
from kilnsolver.plant.limits import MAX_NEED
from kilnsolver.scheduling.problem.arrays import BODY, NONE, PLENTY, ROUNDING, Problem, by_body, outcomes
from kilnsolver.scheduling.problem.scope import Scope

SHARE_STEPS = 10**6


class Casting(NamedTuple):
    """The fields of `Problem` that have these names, and each shop's capacity as [shop, day]."""

    bodies: Records
    colours: Ints
    on_hand: Ints
    moulds: Ints
    supply: Ints
    committed: Ints
    shops: Floats


@cache
def rounded_down(share: Fraction) -> float:
    """To six decimals, so that floating point never counts on a piece too many."""
    return floor(share * SHARE_STEPS) / SHARE_STEPS


def casting_of(scope: Scope, body_of: Ints, first_resource: int) -> Casting:
    """`body_of` has each piece's body. The shops' days are the resources from `first_resource` on."""
    kept = _after_kept_loads(scope)
    process, days = kept.process, range(scope.last_start + 1)
    dates, shops = [scope.date_of(day) for day in days], list(process.resources.shops.values())

    @cache
    def capacity(resource: Resource) -> list[int]:
        return [PLENTY if (most := resource.capacity(day)) is None else most for day in dates]

    bodies, colours = np.zeros(len(scope.bodies), BODY), np.argsort(body_of, kind="stable")
    bodies["batch"], bodies["sound"], bodies["shop"] = 1, 1, first_resource
    bodies["end"] = np.cumsum(np.bincount(body_of))
    bodies["first"][1:] = bodies["end"][:-1]
    moulds, dry = np.zeros((2, len(bodies), len(days)), np.int64)
    committed = np.zeros_like(moulds)
    for number, code in enumerate(scope.bodies):
        if (cast := process.cast(code)) is None:
            continue
        row, shop = bodies[number], next(one for one in cast.resources if one.kind == "shop")
        row["drying"] = drying = min(len(days), (process.dry_on(code, dates[0]) - dates[0]).days)
        row["batch"], row["sound"] = cast.batch, rounded_down(cast.output.share)
        row["shop"], row["shares_shop"] = (
            first_resource + shops.index(shop) * len(days),
            shop.per_day is not None,
        )
        row["castable"] = all(resource.per_day != 0 for resource in cast.resources)
        in_time = slice(scope.first_cast, len(days) - drying)
        moulds[number, in_time] = np.min([*map(capacity, cast.resources)], axis=0)[in_time]
        moulds[number] -= moulds[number] % cast.batch
        dry[number, drying:] = moulds[number, : len(days) - drying]
        if row["shares_shop"] and kept.runs[cast]:
            committed[number] = [kept.used[cast.resources[0], day] for day in dates]

    on_hand = levels(scope, [process.unfired(code) for code in scope.bodies], days)
    cast = np.minimum(np.cumsum(dry, axis=1), 100 * PLENTY) * bodies["sound"][:, None] + ROUNDING
    supply = np.minimum(on_hand + cast.astype(np.int64), PLENTY)
    limits = np.array([capacity(shop) for shop in shops], np.float64)
    return Casting(
        bodies, colours, on_hand, moulds, supply, committed, np.where(limits < PLENTY, limits, MAX_NEED)
    )


def levels(scope: Scope, buffers: Sequence[Buffer], days: Sequence[int]) -> Ints:
    """[buffer, day]: what is there or has arrived by each of these days, which rise."""
    inventory, dates = scope.inventory, [scope.date_of(day) for day in days]
    found = np.zeros((len(buffers), len(days)), np.int64)
    for row, buffer in zip(found, buffers, strict=True):
        row[:] = [
            inventory.level(buffer, day) for day in (dates if inventory.movements_of(buffer) else dates[:1])
        ]
    return found


def glazed_ware(scope: Scope) -> Ints:
    """[piece, day]. What waits of a piece without a body counts as its body's."""
    process, glazed = scope.process, np.zeros((scope.rows, scope.last_start + 1), np.int64)
    numbers = [number for code, number in scope.number.items() if process.made_from(code) != code]
    buffers = [process.unfired(scope.pieces[number].piece) for number in numbers]
    glazed[numbers] = levels(scope, buffers, range(glazed.shape[1]))
    return glazed


def bought_parts(scope: Scope, days: Ints) -> Ints:
    """`Problem.bought`"""
    bought = levels(scope, [Buffer(code, State.GOOD) for code in scope.bought], days.tolist())
    for position, day in enumerate(days):
        awaited = scope.process.awaited(scope.options.date, scope.date_of(day))
        bought[[code not in awaited for code in scope.bought], position] = MAX_NEED
    return bought


def timed(problem: Problem, for_parts: Ints, for_rejects: Ints) -> Problem:
    """The problem with what depends on the ready days, if the columns have these levels.

    Bought parts must have come by a ready day, and rejects are repaired after one.
    """
    given, columns = problem.given.copy(), problem.columns.copy()
    given[len(given) - len(problem.bought) :] = problem.bought[:, outcomes(problem, for_parts)[:-1]]
    repaired_on = problem.days[outcomes(problem, for_rejects)[1:-1]] + REPAIR_DAYS
    columns["mended"] = np.searchsorted(repaired_on, columns["day"], side="right")
    return problem._replace(given=given, columns=columns)


def repaired_beside_kept(problem: Problem) -> Floats:
    """[piece, column]: of those waiting and the kept loads' rejects, what the kept loads have not refired."""
    first = np.flatnonzero(problem.pieces["again"] != NONE)
    again, repaired = problem.pieces["again"][first], np.zeros(problem.given.shape)
    rejects = problem.given[first][:, problem.columns["mended"]] * problem.pieces["repairable"][first, None]
    repaired[again] = problem.pieces["waiting"][again, None] + rejects - problem.given[again]
    return repaired


def thrifty_supply(problem: Problem, wanted: Ints) -> Ints:
    """The supply with only such casts as are needed sooner or later, for `wanted` of each piece in all.

    Casting more, to be ahead of an arrival, leaves pieces over that nobody has ordered.
    """
    bodies = np.maximum(0, np.maximum(0, wanted - problem.given[:, -1]) - problem.glazed[:, -1])
    casts = np.maximum(0, by_body(problem, bodies) - problem.on_hand[:, -1])
    return np.minimum(problem.on_hand + casts[:, None], problem.supply)


def surplus(problem: Problem, drawn: Ints) -> int:
    """How many bodies are cast, if these are `drawn` on each day, although as many arrive later."""
    cast = np.maximum(0, np.cumsum(drawn, axis=1) - problem.on_hand)
    return int((cast.max(axis=1) - cast[:, -1]).sum())


def least_from_then_on(counts: Records) -> Records:
    return np.ascontiguousarray(np.minimum.accumulate(counts[:, ::-1], axis=1)[:, ::-1])


def _after_kept_loads(scope: Scope) -> Inventory:
    """With the casts that they need. A load whose pieces cannot be there in time is refused."""
    walk = Walk(scope.plant, scope.options.date)
    for plan in scope.kept.values():
        runs, day = runs_of(walk.process, plan.placements), plan.start.date()
        cast_for(walk.inventory, runs, scope.date_of(scope.first_cast), day)
        for fire, count in walk.inventory.lacking(runs, day).items():
            raise InputError(
                f"the approved load of firing {plan.firing} at {plan.start:%Y-%m-%d %H:%M} has "
                f"{count} more of {fire.item} than can be there by then"
            )
        walk.fire(plan)
    return walk.inventory
