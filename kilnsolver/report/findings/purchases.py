"""The bought-in parts to buy, and by when."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from kilnsolver.plan.model import Delivery, Plan
from kilnsolver.plant.model import Plant
from kilnsolver.plant.netting import net
from kilnsolver.report.findings.load import ready_times
from kilnsolver.report.findings.totals import open_units


@dataclass(frozen=True)
class Purchase:
    by: date
    item: str
    name: str
    quantity: int
    orders: tuple[str, ...]


def purchases(
    plant: Plant, plans: Sequence[Plan], earlier: Sequence[tuple[date, Delivery]] = ()
) -> list[Purchase]:
    """What the open orders need beyond the stock, each part by the day on which its unit is ready.

    `earlier` are dated deliveries before the first plan. Units that nothing delivers need their parts by
    their due date, or by the last ready day if that is later.
    """
    if not plant.bought:
        return []
    days = [ready.date() for ready in ready_times(plans)]
    fired = [(day, row) for day, plan in zip(days, plans, strict=True) for row in plan.deliveries]
    needs, left = [(day, row.key, row.quantity) for day, row in (*earlier, *fired)], open_units(plant)
    for _, key, units in needs:
        left[key] -= units
    needs += sorted((max([key.due, *days[-1:]]), key, units) for key, units in left.items() if units)

    stock = dict(plant.stock)
    orders: defaultdict[tuple[date, str], Counter[str]] = defaultdict(Counter)
    for day, key, units in needs:
        netting = net(plant, {key.item: units}, stock)
        for item, count in netting.taken.items():
            stock[item] -= count
        for item in plant.bought.intersection(netting.short):
            orders[day, item][key.order] += netting.short[item]
    names = {row.item: row.name for row in plant.assemblies}
    return [
        Purchase(day, item, names[item], counts.total(), tuple(counts))
        for (day, item), counts in sorted(orders.items())
    ]
