"""Schedules of a plant with the whole process, whose casts, loads and deliveries are left to chance."""

from collections import Counter
from datetime import timedelta
from random import Random

from kilnsolver.flow.process import Process
from kilnsolver.plan.checker import broken_load
from kilnsolver.plan.deliveries import deliverable
from kilnsolver.plan.model import Placement
from kilnsolver.plan.schedule import Cast, Schedule
from kilnsolver.plan.score import as_deliveries, scored_plan
from kilnsolver.plan.walk import Walk
from kilnsolver.plant.calendar import horizon
from kilnsolver.plant.layout import layout_of


def chance_schedule(plant, day, seed):
    """It keeps the rules, and its deliveries may bring a part of a line or of a whole order."""
    rng = Random(seed)
    casts = list(_casts(Process(plant), day, rng))
    walk, plans = Walk(plant, day, casts), []
    from_stock = as_deliveries(_ship(walk, day, rng))
    for firing in horizon(plant, day, 14):
        load = _load(walk, firing, rng)
        walk.fire(scored_plan(plant, firing, load, {}))
        plans.append(scored_plan(plant, firing, load, _ship(walk, day, rng)))
    made = {"plans": plans, "from_stock": from_stock, "casts": casts, "lines": walk.lines}
    return Schedule(rules=2, date=day, days=14, cost=walk.cost, **made)


def _casts(process, first, rng):
    casts = list(filter(None, map(process.cast, [*process.bodies, *process.plant.piece_by_code])))
    for day in (first + timedelta(n) for n in range(4)):
        used = Counter()
        for cast in rng.sample(casts, len(casts)):
            count = cast.batch * rng.randint(1, 3)
            if all(
                one.capacity(day) is None or used[one] + count <= one.capacity(day) for one in cast.resources
            ):
                used.update(dict.fromkeys(cast.resources, count))
                yield Cast(piece=cast.item, date=day, quantity=count)


def _load(walk, firing, rng):
    plant, load = walk.plant, []
    for car in layout_of(plant, firing.kiln, firing.cars).cars:
        spots = [{"compartment": name} for name in car.compartments]
        spots += [{"compartment": name, "x_mm": 0, "y_mm": 0, "turned": False} for name in car.decks]
        for spot in spots * 3:
            piece, refire = rng.choice(plant.pieces).piece, rng.random() < 0.4
            trial = [*load, Placement(car=car.number, piece=piece, refire=refire, **spot)]
            load = load if broken_load(plant, firing, trial, walk.inventory) else trial
    return load


def _ship(walk, today, rng):
    units, awaited = {}, walk.process.awaited(today, walk.ready)
    for key in rng.sample(list(walk.owed), len(walk.owed)):
        most = deliverable(walk.plant, key.item, walk.owed[key], walk.inventory.stock(walk.ready), awaited)
        if count := rng.choice([most, most, most // 2]):
            units[key] = count
            walk.ship(as_deliveries({key: count}))
    return units
