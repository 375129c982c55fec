"""A schedule of `tiny` that is worked out by hand, with a yield, an arrival and a cast."""

from datetime import date

from kilnsolver.plan.model import Placement
from kilnsolver.plan.schedule import Cast, Schedule
from kilnsolver.plan.score import as_deliveries, scored_plan
from kilnsolver.plan.walk import walked
from kilnsolver.plant.model import LineKey
from tests.examples import changed

DAY = date(2027, 3, 1)
SETS = LineKey("SO-1", "SET", date(2027, 3, 4))
GREEN = LineKey("SO-3", "BASIN-G", date(2027, 2, 26))
WHITE_LOAD = "1 A BOWL, 1 B TANK, 1 C LID, 2 A BOWL, 2 B BASIN"
GREEN_LOAD = "1 A BASIN-G, 1 B BASIN-G, 2 A BASIN-G"

PLANT = changed(
    "tiny",
    {"BASIN-G": {"pending": 0, "yield": 0.7, "cast_days": 1, "casts_per_day": 2}},
    arrivals=[{"piece": "BASIN-G", "quantity": 1, "date": "2027-03-02"}],
)


def plan_of(position, load, delivered, plant=PLANT):
    rows = (row.split() for row in load.split(","))
    placements = [Placement(car=car, compartment=room, piece=piece) for car, room, piece in rows]
    return scored_plan(plant, plant.firings[position], placements, delivered)


def by_hand(**changes):
    plans = (plan_of(0, WHITE_LOAD, {SETS: 1}), plan_of(1, GREEN_LOAD, {GREEN: 2}))
    from_stock, casts = as_deliveries({SETS: 1}), (Cast(piece="BASIN-G", date=DAY, quantity=2),)
    walk = walked(PLANT, DAY, plans, from_stock, casts)
    schedule = Schedule(
        date=DAY, days=2, cost=walk.cost, plans=plans, from_stock=from_stock, lines=walk.lines, casts=casts
    )
    return schedule.model_copy(update=changes)
