"""Shipping planned deliveries from the stock that there really is."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from kilnsolver.flow.inventory import Inventory
from kilnsolver.plan.deliveries import deliverable
from kilnsolver.plan.model import Delivery
from kilnsolver.plan.walk import units_per_line
from kilnsolver.plant.model import LineKey
from kilnsolver.plant.netting import net


class Cut(Delivery):
    """A delivery of which only `quantity` could be shipped."""

    planned: int
    still_open: int
    """The units that the line had open. If they are `quantity`, the orders cut it and not the stock."""

    def __str__(self) -> str:
        cause = (
            "the line has no more open" if self.quantity == self.still_open else "the stock covers no more"
        )
        line = f"order {self.order}, item {self.item}, due {self.due}"
        return f"{line}: the delivery is cut from {self.planned} to {self.quantity}, since {cause}"


class Shipping(NamedTuple):
    shipped: dict[LineKey, int]
    cuts: list[Cut]
    taken: Counter[str]
    """What leaves the stock, per item."""


def ship_from(inventory: Inventory, deliveries: Iterable[Delivery], day: date) -> Shipping:
    """What can leave on that day. The line due first is served first, then the better customer."""
    plant = inventory.process.plant

    def turn(key: LineKey) -> tuple[object, ...]:
        return key.due, -plant.lines[key].customer_priority if key in plant.lines else 0

    left, planned = dict(inventory.stock(day)), units_per_line(deliveries)
    shipping = Shipping({}, [], Counter())
    for key in sorted(planned, key=turn):
        still_open = max(0, inventory.owed(key)) if key.item in left else 0
        if units := deliverable(plant, key.item, min(planned[key], still_open), left):
            shipping.shipped[key] = units
            for item, count in net(plant, {key.item: units}, left).taken.items():
                left[item] -= count
                shipping.taken[item] += count
        if units < planned[key]:
            shipping.cuts.append(
                Cut(**key._asdict(), quantity=units, planned=planned[key], still_open=still_open)
            )
    return shipping
