"""Shipping planned deliveries from the stock that there really is."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Demand
from kilnsolver.flow.process import Process
from kilnsolver.plan.chain import units_per_item
from kilnsolver.plan.deliveries import deliverable
from kilnsolver.plan.model import Delivery
from kilnsolver.plan.walk import units_per_line
from kilnsolver.plant.model import LineKey, Plant
from kilnsolver.plant.netting import net
from kilnsolver.plant.rows import unless


class Cut(Delivery):
    """A delivery of which only `quantity` could be shipped."""

    planned: int
    still_open: int
    """The units that the line had open. If they are `quantity`, the orders cut it and not the stock."""
    together: bool = unless(False)
    """It waits for the rest of an order that ships as one."""

    def __str__(self) -> str:
        cause = (
            "the line has no more open" if self.quantity == self.still_open else "the stock covers no more"
        )
        cause = "the order ships as one, and not all of it is ready" if self.together else cause
        line = f"order {self.order}, item {self.item}, due {self.due}"
        return f"{line}: the delivery is cut from {self.planned} to {self.quantity}, since {cause}"


class Shipping(NamedTuple):
    shipped: dict[LineKey, int]
    cuts: list[Cut]
    taken: Counter[str]
    """What leaves the stock, per item."""


def ship_from(
    inventory: Inventory, deliveries: Iterable[Delivery], day: date, in_part: bool = False
) -> Shipping:
    """What can leave on that day. The line due first is served first, then the better customer.

    Lines that ship together leave whole or not at all, unless `in_part` and only a part of them is asked for.
    """
    process, plant = inventory.process, inventory.process.plant
    left, planned = dict(inventory.stock(day)), units_per_line(deliveries)
    awaited, shipping = process.awaited(inventory.today, day), Shipping({}, [], Counter())
    done: set[LineKey] = set()

    def turn(key: LineKey) -> tuple[object, ...]:
        return key.due, -plant.lines[key].customer_priority if key in plant.lines else 0

    def still_open(key: LineKey) -> int:
        return max(0, inventory.owed(key)) if key.item in left else 0

    def ship(units: Mapping[LineKey, int], together: bool = False) -> None:
        leaving = {key: count for key, count in units.items() if count}
        shipping.shipped.update(leaving)
        for item, count in net(plant, units_per_item(leaving), left).taken.items():
            left[item] -= count
            shipping.taken[item] += count
        done.update(units)
        for key, count in units.items():
            if count < (wanted := planned[key]):
                cut = {"quantity": count, "planned": wanted, "still_open": still_open(key)}
                shipping.cuts.append(Cut(**key._asdict(), **cut, together=together))

    for key in sorted(planned, key=turn):
        if key in done:
            continue
        demand = process.demand_of.get(key)
        whole = (
            {line.key: still_open(line.key) for line in demand.lines} if demand and demand.together else {}
        )
        asked_whole = all(planned[line] >= units for line, units in whole.items())
        if not whole.get(key) or (in_part and not asked_whole):
            most = min(planned[key], still_open(key))
            ship({key: deliverable(plant, key.item, most, left, awaited)})
        elif asked_whole and not net(plant, units_per_item(whole), left, awaited).missing:
            ship(whole)
        else:
            ship({line: 0 for line, units in whole.items() if units}, together=True)
    return shipping


def without_parts(plant: Plant, deliveries: Sequence[Delivery]) -> tuple[Delivery, ...]:
    """These deliveries, less those that only set units aside for an order that ships as one."""
    demands, units = Process(plant).demand_of, units_per_line(deliveries)

    def is_part(demand: Demand | None) -> bool:
        return bool(demand and demand.together and any(units[row.key] < row.quantity for row in demand.lines))

    return tuple(row for row in deliveries if not is_part(demands.get(row.key)))
