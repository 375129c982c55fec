"""A plant small enough to schedule in one's head: one car whose compartments take any piece, fired daily."""

from collections import Counter
from datetime import date, timedelta

import kilnsolver
from kilnsolver.options import ScheduleOptions
from kilnsolver.plant.model import Plant

DAY = date(2027, 3, 1)
BOX = {"width_mm": 100, "depth_mm": 100, "height_mm": 100}


def day(offset):
    return DAY + timedelta(offset)


def plant_of(pieces, orders, compartments=20, **tables):
    """`pieces` maps codes to their values, and `orders` are (item, quantity, days until due[, values])."""
    return Plant.model_validate(
        {
            "kilns": [{"kiln": "K"}],
            "cars": [{"kiln": "K", "car_type": "C", "count": 1, "max_weight_kg": 1000}],
            "compartments": [{"car_type": "C", "compartment": str(n), **BOX} for n in range(compartments)],
            "pieces": [
                {"piece": code, "weight_kg": 1, "pending": 0, **BOX, **own} for code, own in pieces.items()
            ],
            "orders": [
                {"order": f"O{n}", "item": item, "quantity": quantity, "due": day(due)} | dict(*own)
                for n, (item, quantity, due, *own) in enumerate(orders)
            ],
            **tables,
        }
    )


def scheduled(plant, kept=(), **options):
    chosen = ScheduleOptions(**{"date": DAY, "generations": 4, "islands": 2} | options)
    return kilnsolver.schedule(plant, chosen, kept=kept)


def fired(schedule, refire=False):
    """How many of each piece all firings take: for the first time, or again."""
    return Counter(row.piece for plan in schedule.plans for row in plan.placements if row.refire == refire)


def completions(schedule):
    return [line.completes and (line.completes - DAY).days for line in schedule.lines]


def casts(schedule):
    return [(cast.piece, (cast.date - DAY).days, cast.quantity) for cast in schedule.casts]
