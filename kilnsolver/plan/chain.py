"""Several firings: which one a plan is for, and what each leaves for the next."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, datetime

from kilnsolver.errors import InputError
from kilnsolver.flow.inventory import PLANNED, RECORDED, Inventory
from kilnsolver.flow.model import Buffer, Movement, State
from kilnsolver.flow.process import Process
from kilnsolver.plan.model import Plan
from kilnsolver.plan.walk import runs_of
from kilnsolver.plant.calendar import booked_firings, firings_on, horizon
from kilnsolver.plant.model import Firing, LineKey, Plant


def firing_of(plant: Plant, plan: Plan) -> Firing | None:
    """The firing that has the plan's name and start."""
    return firings_of(plant, [plan])[0]


def firings_of(plant: Plant, plans: Sequence[Plan]) -> list[Firing | None]:
    days = {plan.start.date() for plan in plans}
    firings = [firing for day in days for firing in firings_on(plant, day)]
    if plant.firings or plant.calendar:
        named = {(firing.firing, firing.start): firing for firing in firings}
        return [named.get((plan.firing, plan.start)) for plan in plans]
    # Such a plant gives no time of day, so the plan's own stands.
    daily = {(firing.firing, firing.start.date()): firing for firing in firings}
    found = (daily.get((plan.firing, plan.start.date())) for plan in plans)
    return [
        firing and firing.model_copy(update={"start": plan.start})
        for firing, plan in zip(found, plans, strict=True)
    ]


def units_per_item(delivered: Mapping[LineKey, int]) -> Counter[str]:
    units: Counter[str] = Counter()
    for key, count in delivered.items():
        units[key.item] += count
    return units


def stock_after(plant: Plant, loaded: Mapping[str, int], delivered: Mapping[LineKey, int]) -> dict[str, int]:
    """The stock once these pieces have been fired and these units have left, assembled items first."""
    inventory = Inventory(Process(plant))
    for code, count in loaded.items():
        inventory.add(Movement(date.min, Buffer(code, State.GOOD), count, PLANNED))
    inventory.ship(delivered, date.max)
    return dict(inventory.counts().stock)


def after(plant: Plant, plan: Plan) -> Plant:
    """The plant as a feasible plan leaves it, with no rejects. Completed order lines stay, at 0."""
    inventory, day = Inventory(Process(plant)), plan.start.date()
    for operation, count in runs_of(inventory.process, plan.placements).items():
        inventory.run(operation, count, day, RECORDED, gave={operation.output.buffer: count})
    inventory.ship(plan.delivered, day, RECORDED)
    return inventory.plant()


def firings_around(
    plant: Plant, day: date, days: int, since: datetime | None, kept: Sequence[Plan]
) -> list[Firing]:
    """A schedule's firings: those of the horizon, after the earlier ones whose loads are kept."""
    firings = horizon(plant, day, days, since)
    begun, booked = [], booked_firings(plant)
    for plan, firing in zip(kept, firings_of(plant, kept), strict=True):
        if firing is None:
            raise InputError(f"the plant has no firing {plan.firing} at {plan.start:%Y-%m-%d %H:%M}")
        if firing.start < firings[0].start and (plan.firing, plan.start) not in booked:
            begun.append(firing)
    return sorted(begun + firings, key=lambda firing: firing.start)
