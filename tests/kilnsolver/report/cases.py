"""Feasible plans made without the search, so that the reports meet poor plans as well as good ones."""

from collections import Counter

from hypothesis import strategies as st

from kilnsolver import Options, Plan
from kilnsolver.plan.chain import after
from kilnsolver.plan.checker import broken_rules
from kilnsolver.plan.deliveries import top_up
from kilnsolver.plan.model import Placement, Restrictions
from kilnsolver.plan.score import hours_of, score_of
from kilnsolver.plant.calendar import next_firings
from kilnsolver.plant.layout import layout_of
from kilnsolver.report.findings.baseline import earliest_due_date
from tests.strategies import small_plants

TINY_BEST = [(1, "A", "BOWL"), (1, "B", "TANK"), (1, "C", "LID"), (2, "A", "BOWL"), (2, "B", "BASIN")]


def plan_of(plant, load, firing=None, objective="orders", **fields):
    """The plan that loads (car, compartment, piece) and delivers what it can."""
    firing = firing or next_firings(plant)[0]
    loaded = Counter(piece for _, _, piece in load)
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
        placements=[Placement(car=car, compartment=name, piece=piece) for car, name, piece in load],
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
