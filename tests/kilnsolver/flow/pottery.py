"""A plant with the whole process, and a schedule for it that is worked out by hand.

| day | what happens |
| --- | --- |
| Mon | 4 bodies are cast, of which 3 will be dry on Wednesday. F1 fires 4 white bowls: 2 are good |
| Tue | F1 is ready, and its 2 rejects are repaired |
| Wed | R1 refires them. F2 fires 2 bodies in bone: 1 is good |
| Thu | F2 is ready. The container has its bone bowl, and the seat has been bought |
"""

from datetime import date, timedelta

from kilnsolver import Plant
from kilnsolver.plan.model import Placement
from kilnsolver.plan.schedule import Cast, Schedule
from kilnsolver.plan.score import as_deliveries, scored_plan
from kilnsolver.plan.walk import walked
from kilnsolver.plant.model import LineKey

MON, TUE, WED, THU, FRI = (date(2027, 3, 1) + timedelta(n) for n in range(5))
WHITES, BONES = LineKey("BOX", "WHITE", TUE), LineKey("BOX", "BONE", TUE)
TOILET = LineKey("SHOP", "WC", THU)
BOX = {"width_mm": 400, "depth_mm": 400, "height_mm": 400}
BOWL = {"weight_kg": 10, "body": "BOWL", "yield": 0.5, "refire": 0.5, "refire_yield": 1, **BOX}
BODY = {
    "body": "BOWL",
    "pending": 3,
    "cast_days": 2,
    "casts_per_day": 6,
    "batch": 2,
    "shop": "hall",
    "green_yield": 0.75,
}
TABLES = {
    "kilns": [{"kiln": "T", "fires": "first", "finish_days": 1}, {"kiln": "S", "fires": "refire"}],
    "cars": [{"kiln": kiln, "car_type": "car", "count": 4, "max_weight_kg": 50} for kiln in "TS"],
    "compartments": [{"car_type": "car", "compartment": "A", **BOX}],
    "bodies": [BODY],
    "shops": [{"shop": "hall", "days": "Mon-Fri", "casts_per_day": 4}],
    "pieces": [{"piece": "WHITE", "pending": 1, **BOWL}, {"piece": "BONE", "pending": 0, **BOWL}],
    "assemblies": [{"item": "SEAT", "bought": True, "lead_days": 3}],
    "bom": [{"parent": "WC", "child": child, "quantity": 1} for child in ("WHITE", "SEAT")],
    "orders": [
        {**WHITES._asdict(), "quantity": 2, "together": True},
        {**BONES._asdict(), "quantity": 1},
        {**TOILET._asdict(), "quantity": 1},
    ],
    "firings": [
        {"firing": "F1", "kiln": "T", "start": "2027-03-01T06:00", "hours": 10},
        {"firing": "R1", "kiln": "S", "start": "2027-03-03T05:00", "hours": 10},
        {"firing": "F2", "kiln": "T", "start": "2027-03-03T06:00", "hours": 10},
    ],
}


def pottery(**tables):
    return Plant.model_validate(TABLES | tables)


def with_firing(name, **columns):
    return pottery(firings=[row | columns if row["firing"] == name else row for row in TABLES["firings"]])


PLANT = pottery()


def plan_of(position, load, delivered=(), plant=PLANT):
    """`load` names a piece for each car. A star marks a refire."""
    placements = [
        Placement(car=car, compartment="A", piece=code.rstrip("*"), refire=code.endswith("*"))
        for car, code in enumerate(load.split(), 1)
    ]
    return scored_plan(plant, plant.firings[position], placements, dict(delivered))


F1 = plan_of(0, "WHITE WHITE WHITE WHITE", {WHITES: 2})
R1 = plan_of(1, "WHITE* WHITE*")
F2 = plan_of(2, "BONE BONE", {BONES: 1, TOILET: 1})


def cast(day, quantity, piece="BOWL"):
    return Cast(piece=piece, date=day, quantity=quantity)


def by_hand(plant=PLANT, plans=(F1, R1, F2), casts=(cast(MON, 4),), from_stock=(), rules=2):  # noqa: B008
    from_stock = as_deliveries(dict(from_stock))
    walk = walked(plant, MON, plans, from_stock, casts)
    made = {"plans": plans, "casts": casts, "from_stock": from_stock, "lines": walk.lines}
    return Schedule(rules=rules, date=MON, days=14, cost=walk.cost, **made)
