"""Several firings: which one a plan is for, and what each leaves for the next."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import TypeVar

from kilnsolver.errors import InputError
from kilnsolver.plan.model import Plan
from kilnsolver.plant.calendar import booked_firings, firings_on, horizon
from kilnsolver.plant.model import Assembly, Firing, LineKey, Plant, Row
from kilnsolver.plant.netting import net

R = TypeVar("R", bound=Row)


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


def stock_with(plant: Plant, loaded: Mapping[str, int]) -> dict[str, int]:
    """The stock once these pieces have been fired."""
    return plant.stock | {code: plant.stock[code] + count for code, count in loaded.items()}


def stock_after(plant: Plant, loaded: Mapping[str, int], delivered: Mapping[LineKey, int]) -> dict[str, int]:
    """The stock once these pieces have been fired and these units have left, assembled items first."""
    stock = stock_with(plant, loaded)
    for item, count in net(plant, units_per_item(delivered), stock).taken.items():
        stock[item] -= count
    return stock


def after(plant: Plant, plan: Plan) -> Plant:
    """The plant as a feasible plan leaves it. Completed order lines stay, with quantity 0."""
    loaded, delivered = plan.loaded, plan.delivered
    pending = {code: plant.piece_by_code[code].pending - count for code, count in loaded.items()}
    owed = {key: line.quantity - delivered[key] for key, line in plant.lines.items() if key in delivered}
    return with_counts(plant, pending, stock_after(plant, loaded, delivered), owed)


def with_counts(
    plant: Plant, pending: Mapping[str, int], stock: Mapping[str, int], owed: Mapping[LineKey, int]
) -> Plant:
    """The plant with other counts. Those that are not given stay."""
    pieces = (
        _with(row, pending=pending.get(row.piece, row.pending), stock=stock.get(row.piece, row.stock))
        if row.piece in pending or row.piece in stock
        else row
        for row in plant.pieces
    )
    assemblies = [_with(row, stock=stock.get(row.item, row.stock)) for row in plant.assemblies]
    listed = {row.item for row in assemblies}
    assemblies += [
        Assembly(item=item, stock=stock[item])
        for item in plant.parts
        if item not in listed and stock.get(item)
    ]
    orders = (_with(line, quantity=owed[key]) if key in owed else line for key, line in plant.lines.items())
    return plant.replace(pieces=tuple(pieces), assemblies=tuple(assemblies), orders=tuple(orders))


def _with(row: R, **counts: int) -> R:
    return row if counts.items() <= vars(row).items() else row.model_copy(update=counts)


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
