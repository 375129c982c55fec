"""Serving order lines from a load and the stock."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Container, Mapping
from datetime import date

from kilnsolver.plan.chain import stock_after
from kilnsolver.plant.model import LineKey, OrderLine, Plant
from kilnsolver.plant.netting import net


def by_urgency(plant: Plant, day: date, required: Collection[str] = ()) -> list[OrderLine]:
    """The open order lines: those of required orders first, then by priority, then by due date."""
    lines = (line for line in plant.lines.values() if line.quantity)
    return sorted(lines, key=lambda line: (line.order not in required, -line.priority(day), line.due))


def deliverable(
    plant: Plant, item: str, most: int, stock: Mapping[str, int], awaited: Container[str] = ()
) -> int:
    """How many units of an item, up to `most`, can be taken or assembled from `stock`."""

    def too_many(units: int) -> bool:
        return bool(net(plant, {item: units}, stock, awaited).missing)

    if most < 1 or too_many(1):
        return 0
    return bisect_left(range(most + 1), True, lo=2, key=too_many) - 1


def top_up(
    plant: Plant, day: date, loaded: Mapping[str, int], delivered: Mapping[LineKey, int]
) -> Counter[LineKey]:
    """The units that can still ship after `delivered`, served by priority, then due date."""
    stock = stock_after(plant, loaded, delivered)
    extra: Counter[LineKey] = Counter()
    for line in by_urgency(plant, day):
        if units := deliverable(plant, line.item, line.quantity - delivered.get(line.key, 0), stock):
            extra[line.key] = units
            for item, count in net(plant, {line.item: units}, stock).taken.items():
                stock[item] -= count
    return extra
