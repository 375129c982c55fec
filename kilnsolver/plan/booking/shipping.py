"""Shipping planned deliveries from the stock that there really is."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from kilnsolver.plan.deliveries import deliverable
from kilnsolver.plan.model import Delivery
from kilnsolver.plan.walk import units_per_line
from kilnsolver.plant.model import LineKey, Plant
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


def ship_from(
    plant: Plant, stock: Mapping[str, int], owed: Mapping[LineKey, int], deliveries: Iterable[Delivery]
) -> Shipping:
    """Where the stock does not cover all, the line due first is served first, then the better customer."""

    def turn(key: LineKey) -> tuple[object, ...]:
        return key.due, -plant.lines[key].customer_priority if key in plant.lines else 0

    left, planned = dict(stock), units_per_line(deliveries)
    shipping = Shipping({}, [], Counter())
    for key in sorted(planned, key=turn):
        still_open = owed.get(key, 0) if key.item in left else 0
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
