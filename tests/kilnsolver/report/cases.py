"""Feasible plans made without the search, so that the reports meet poor plans as well as good ones."""

from collections import Counter
from datetime import date, timedelta
from itertools import product
from random import Random

from hypothesis import strategies as st

from kilnsolver import Options, Plan
from kilnsolver.flow.process import Process
from kilnsolver.plan.chain import after
from kilnsolver.plan.checker import broken_placing, broken_rules
from kilnsolver.plan.deliveries import top_up
from kilnsolver.plan.model import Placement, Restrictions
from kilnsolver.plan.schedule import Cast, Schedule
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plan.score import as_deliveries, hours_of, score_of, scored_plan
from kilnsolver.plan.walk import Walk, runs_of, walked
from kilnsolver.plant.calendar import next_firings
from kilnsolver.plant.layout import layout_of
from kilnsolver.report.findings.baseline import earliest_due_date
from tests.strategies import small_plants
from tests.tiny_plants import DAY

TINY_BEST = [(1, "A", "BOWL"), (1, "B", "TANK"), (1, "C", "LID"), (2, "A", "BOWL"), (2, "B", "BASIN")]


def plan_of(plant, load, firing=None, objective="orders", **fields):
    """The plan that loads these placements, or (car, compartment, piece), and delivers what it can."""
    firing = firing or next_firings(plant)[0]
    placements = [
        row if isinstance(row, Placement) else Placement(car=row[0], compartment=row[1], piece=row[2])
        for row in load
    ]
    loaded = Counter(row.piece for row in placements)
    delivered = top_up(plant, firing.start.date(), loaded, {})
    weights = Options(objective=objective).shares
    return Plan(
        firing=firing.firing,
        kiln=firing.kiln,
        start=firing.start,
        hours=hours_of(plant, firing, loaded),
        objective=objective,
        weights=weights,
        score=score_of(plant, firing, objective, weights, loaded, delivered),
        placements=placements,
        deliveries=[{**key._asdict(), "quantity": units} for key, units in delivered.items()],
        **fields,
    )


def by_due_date(plant):
    """A plan for each of the plant's firings."""
    plans = []
    for firing in next_firings(plant):
        plans.append(earliest_due_date(plant, firing, plan_of(plant, [], firing)))
        plant = after(plant, plans[-1])
    return plans


def changed(plant, table, index, **values):
    rows = list(getattr(plant, table))
    rows[index] = rows[index].model_copy(update=values)
    return plant.replace(**{table: tuple(rows)})


@st.composite
def planned_plants(draw):
    """A small plant and any feasible plan for each firing, with cars locked and pieces excluded."""
    first = plant = draw(small_plants())
    codes, plans = list(plant.piece_by_code), []
    for firing in next_firings(plant):
        fields = {
            "objective": draw(st.sampled_from(["orders", "paper"])),
            "restrictions": Restrictions(
                locked_cars=draw(st.sampled_from([(), (), (1,)])),
                excluded_pieces=draw(st.sampled_from([(), (), ("P0",)])),
            ),
        }
        load = []
        for car in layout_of(plant, firing.kiln).cars:
            for name in car.compartments:
                for code in draw(st.permutations(codes))[: draw(st.sampled_from([5, 5, 1, 0]))]:
                    trial = [*load, (car.number, name, code)]
                    if not broken_rules(plant, firing, plan_of(plant, trial, firing, **fields)):
                        load = trial
                        break
        plans.append(plan_of(plant, load, firing, **fields))
        plant = after(plant, plans[-1])
    return first, plans


def lacking(plant, wanted, stock, day=date.max):
    """Netting, one unit at a time."""
    return take(plant, wanted, dict(stock), day)


def take(plant, wanted, stock, day=date.max):
    """Take these items out of `stock`, and return what it lacked on that day."""
    missing = Counter()
    bought = {row.item for row in plant.assemblies if row.bought and (day - DAY).days >= row.lead_days}
    for item in wanted:
        if stock[item]:
            stock[item] -= 1
        elif item in plant.parts:
            missing += take(plant, Counter(plant.parts[item]).elements(), stock, day)
        elif item not in bought:
            missing[item] += 1
    return missing


def with_one_more(plant, firing, placements, code, refire=False):
    """Each load that keeps the rules and has one more of this piece, however many are pending.

    On a deck it tries every spot at which the piece touches an edge or a neighbour's gap, both ways.
    """
    layout, piece = layout_of(plant, firing.kiln, firing.cars), plant.piece_by_code[code]
    for car in layout.cars:
        trials = [Placement(car=car.number, compartment=name, piece=code) for name in car.compartments]
        for (name, deck), turned in product(car.decks.items(), (False, True)):
            size = piece.box[1::-1] if turned else piece.box[:2]
            stops = [{0, deck[0] - size[0]}, {0, deck[1] - size[1]}]
            for row in placements:
                if (row.car, row.compartment) == (car.number, name):
                    box = plant.piece_by_code[row.piece].box
                    stops[0].add(row.x_mm + box[row.turned] + layout.gap_mm)
                    stops[1].add(row.y_mm + box[not row.turned] + layout.gap_mm)
            trials += [
                Placement(car=car.number, compartment=name, piece=code, x_mm=x, y_mm=y, turned=turned)
                for x, y in product(*map(sorted, stops))
                if 0 <= x <= deck[0] - size[0] and 0 <= y <= deck[1] - size[1]
            ]
        loads = ([*placements, row.model_copy(update={"refire": refire})] for row in trials)
        yield from (load for load in loads if not broken_placing(plant, firing, load))


def most_more(plant, firing, placements, code, limit, refire=False):
    """How many more of the piece the firing can take while nothing moves, up to `limit`."""
    most = 0
    for load in with_one_more(plant, firing, placements, code, refire) if limit else ():
        most = max(most, 1 + most_more(plant, firing, load, code, limit - 1, refire))
        if most == limit:
            break
    return most


def any_load(plant, firing, inventory, rng):
    load, process = [], inventory.process
    repairs = any(piece.refire or piece.repaired for piece in plant.pieces)
    for code in rng.choices(list(plant.piece_by_code), k=rng.choice([1, 4, 9, 9])):
        refire = repairs and rng.random() < 0.35
        runs = Counter(runs_of(process, load)) + Counter([process.fire(code, refire)])
        there = not inventory.lacking(runs, firing.start.date())
        if there and (fuller := list(with_one_more(plant, firing, load, code, refire))):
            load = rng.choice(fuller)
    return load


def any_casts(plant, first, rng):
    process, used, casts = Process(plant), Counter(), []
    codes = [*plant.piece_by_code, *process.bodies]
    for code, day in product(codes, (first + timedelta(n) for n in range(3))):
        if (cast := process.cast(code)) and cast.resource("moulds").per_day != 0 and rng.random() < 0.7:
            limits = [x.capacity(day) - used[x, day] for x in cast.resources if x.capacity(day) is not None]
            if quantity := min([cast.resource("moulds").per_day or 2, *limits]) // cast.batch * cast.batch:
                used[cast.resource("shop"), day] += quantity
                casts.append(Cast(piece=code, date=day, quantity=quantity))
    return casts


def any_schedule(plant, seed, cast_from=None):
    """A feasible schedule from `DAY` on, with chance casts, loads and deliveries."""
    rng = Random(seed)
    casts = any_casts(plant, cast_from or DAY, rng)
    walk, plans = Walk(plant, DAY, casts), []

    def ship():
        stock, units = dict(walk.inventory.stock(walk.ready)), Counter()
        for key in rng.sample(list(walk.owed), len(walk.owed)):
            while (
                units[key] < walk.owed[key]
                and not lacking(plant, [key.item], stock, walk.ready)
                and rng.random() < 0.9
            ):
                take(plant, [key.item], stock, walk.ready)
                units[key] += 1
        walk.ship(as_deliveries(units))
        return units

    from_stock = as_deliveries(ship())
    for firing in (firing for firing in plant.firings if firing.cars != 0):
        load = any_load(plant, firing, walk.inventory, rng)
        walk.fire(scored_plan(plant, firing, load, {}))
        plans.append(scored_plan(plant, firing, load, ship()))
    made = {"cost": walk.cost, "lines": walk.lines, "kept": rng.choice([(), (), (), (0,)])}
    made |= {"from_stock": from_stock, "casts": casts, "cast_from": cast_from}
    schedule = Schedule(date=DAY, days=14, plans=plans, **made)
    assert broken_schedule(plant, schedule) == []
    return schedule


def schedule_of(plant, *plans, from_stock=(), casts=(), **fields):
    """These loads, and empty ones for the other firings."""
    plans = [*plans, *(scored_plan(plant, firing, [], {}) for firing in plant.firings[len(plans) :])]
    walk = walked(plant, DAY, plans, from_stock, casts)
    fields |= {"plans": plans, "from_stock": from_stock, "casts": casts}
    return Schedule(date=DAY, days=14, cost=walk.cost, lines=walk.lines, **fields)
