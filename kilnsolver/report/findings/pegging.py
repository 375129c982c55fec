"""Which order line each piece goes to."""

from collections import defaultdict

from kilnsolver.plan.deliveries import by_urgency
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import OrderLine, Plant
from kilnsolver.plant.netting import net


def claim(plant: Plant, item: str, units: int, stock: dict[str, int]) -> dict[str, int]:
    """Take what these units can use out of `stock`, and return what is still missing."""
    netting = net(plant, {item: units}, stock)
    for used, count in netting.taken.items():
        stock[used] -= count
    return netting.missing


def destinations(plant: Plant, plan: Plan) -> list[OrderLine | None]:
    """The order line that each placement ships with. None is a piece that goes to stock.

    Pieces of a type are interchangeable, so this is a convention: the more urgent lines get the stock.
    """
    stock, delivered = dict(plant.stock), plan.delivered
    takers: defaultdict[str, list[OrderLine]] = defaultdict(list)
    for line in by_urgency(plant, plan.start.date(), plan.restrictions.required_orders):
        if units := delivered[line.key]:
            for piece, count in claim(plant, line.item, units, stock).items():
                takers[piece] += [line] * count
    queues = {piece: iter(lines) for piece, lines in takers.items()}
    return [next(queues[row.piece], None) if row.piece in queues else None for row in plan.placements]
