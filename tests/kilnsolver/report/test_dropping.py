"""Each claim is carried out, and the schedule that results goes through the checker."""

from collections import Counter
from datetime import date

import pytest

from kilnsolver.plan.chain import firings_of
from kilnsolver.plan.lateness import ready_days
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plan.score import as_deliveries, scored_plan
from kilnsolver.plan.walk import walked
from kilnsolver.plant.model import StockLevel
from kilnsolver.report.findings.schedule.dropping import droppable
from kilnsolver.report.findings.schedule.played import PlayedSchedule
from tests.examples import changed
from tests.kilnsolver.plan.schedules import DAY, plan_of
from tests.kilnsolver.report.cases import any_schedule
from tests.tiny_plants import tiny_plant


def schedule_of(plant, plans, from_stock=(), casts=(), days=14):
    walk = walked(plant, DAY, plans, from_stock, casts)
    fields = {"plans": plans, "from_stock": from_stock, "casts": casts}
    return Schedule(date=DAY, days=days, cost=walk.cost, lines=walk.lines, **fields)


def assert_claims_hold(plant, schedule):
    """Drop the firings, move the pieces, and make each delivery as late as it may be."""
    claims = droppable(PlayedSchedule(plant, schedule))
    loads = {n: list(plan.placements) for n, plan in enumerate(schedule.plans)}
    for claim in claims:
        del loads[claim.position]
    for move in (move for claim in claims for move in claim.moves):
        loads[move.position].append(move.placement)
    ready, delivered = ready_days(plant, schedule), {n: Counter() for n in (-1, *loads)}
    planned = (schedule.from_stock, *(plan.deliveries for plan in schedule.plans))
    for day, rows in zip((DAY, *ready), planned, strict=True):
        for row in rows:
            last = max((n for n in loads if ready[n] <= max(day, row.due)), default=-1)
            delivered[last][row.key] += row.quantity
    firings = firings_of(plant, schedule.plans)
    thinned = plant.replace(firings=tuple(firings[n] for n in loads), calendar=())
    plans = [scored_plan(thinned, firings[n], load, delivered[n]) for n, load in loads.items()]
    after = schedule_of(thinned, plans, as_deliveries(delivered[-1]), schedule.casts)
    assert broken_schedule(thinned, after) == ([] if plans else ["the schedule has no firing"])
    assert after.cost <= schedule.cost
    for was, now in zip(sorted(schedule.lines, key=_key), sorted(after.lines, key=_key), strict=True):
        assert (now.completes or date.max) <= max(was.completes or date.max, was.due)
    return claims


def _key(row):
    return row.key


def two_firings(second="BASIN", first_due=1, arrives=None, per_piece=None):
    """One basin in each firing, each for a line of its own."""
    plant = changed(
        "tiny",
        per_piece,
        orders=[
            {"order": "A", "item": "BASIN", "quantity": 1, "due": date(2027, 3, first_due)},
            {"order": "B", "item": second, "quantity": 1, "due": date(2027, 3, 2)},
        ],
        arrivals=[{"piece": "BASIN", "quantity": 1, "date": arrives}] if arrives else [],
    )
    first, last = plant.lines
    plans = [plan_of(0, "1 B BASIN", {first: 1}, plant), plan_of(1, f"1 B {second}", {last: 1}, plant)]
    return plant, schedule_of(plant, plans)


def test_two_thin_loads_become_one():
    (claim,) = assert_claims_hold(*two_firings())
    assert (claim.position, claim.moved) == (1, {0: 1})


def test_pieces_wait_for_a_later_firing_only_if_their_line_can():
    late_basin = {"arrives": date(2027, 3, 2), "per_piece": {"BASIN": {"pending": 1}}}
    assert assert_claims_hold(*two_firings(**late_basin)) == []
    (claim,) = assert_claims_hold(*two_firings(first_due=2, **late_basin))
    assert (claim.position, claim.moved) == (0, {1: 1})


@pytest.mark.parametrize(
    "second",
    [{"colour": "green"}, {"colour": "white", "min_hours": 19, "max_hours": 20}],
    ids=["colour", "hours"],
)
def test_loads_that_cannot_share_a_firing_stay_apart(second):
    assert assert_claims_hold(*two_firings("BASIN-G", per_piece={"BASIN-G": second})) == []


def test_an_approved_load_is_neither_dropped_nor_added_to():
    plant, schedule = two_firings(first_due=2)
    for kept in (0, 1):
        assert droppable(PlayedSchedule(plant, schedule.model_copy(update={"kept": (kept,)}))) == []


def test_a_load_that_nobody_ordered_needs_no_other_place():
    plant, schedule = two_firings()
    plans = [schedule.plans[0], plan_of(1, "1 A BASIN-G, 1 B BASIN-G", {}, plant)]
    assert assert_claims_hold(plant, schedule_of(plant, plans)) == [(1, ())]


def test_what_is_made_towards_a_minimum_stock_is_still_made():
    plant, schedule = two_firings()
    plans = [schedule.plans[0], plan_of(1, "1 A BASIN-G, 1 B BASIN-G", {}, plant)]
    stocked = plant.replace(stock_levels=(StockLevel(item="BASIN-G", min_stock=1),))
    assert assert_claims_hold(stocked, schedule_of(stocked, plans)) == []


def test_the_claims_hold_with_the_whole_process():
    moved = Counter()
    for seed in range(1000):
        plant = tiny_plant(seed, firings=5, process=True)
        for claim in assert_claims_hold(plant, any_schedule(plant, seed)):
            moved.update((x.refire, bool(plant.piece_by_code[x.piece].body)) for _, x in claim.moves)
    assert len(moved) == 4
