"""The bought-in parts to order, and by when."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from kilnsolver.flow.counts import Counts
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Action, State
from kilnsolver.flow.process import Process
from kilnsolver.plan.model import Delivery
from kilnsolver.plan.walk import units_per_line
from kilnsolver.report.findings.totals import open_units


@dataclass(frozen=True)
class Purchase:
    needed: date
    order_by: date
    overdue: bool
    """Whether that day has passed."""
    item: str
    name: str
    quantity: int
    orders: tuple[str, ...]

    @property
    def lead_days(self) -> int:
        return (self.needed - self.order_by).days


def purchases(
    process: Process, today: date, deliveries: Sequence[tuple[date, Sequence[Delivery]]]
) -> list[Purchase]:
    """What the open orders need beyond the stock and the arrivals, the first to order first.

    A part is needed on the day on which its unit is ready. Units that nothing delivers need their parts by
    their due date, or by the day of the last deliveries if that is later.
    """
    plant = process.plant
    if not plant.bought:
        return []
    inventory = Inventory(process, _with_early_arrivals(process, today))
    for day, rows in deliveries:
        inventory.ship(units_per_line(rows), day)
    for day, key in sorted((max(key.due, deliveries[-1][0]), key) for key in open_units(plant)):
        if units := inventory.owed(key):
            inventory.ship({key: units}, day)

    orders: defaultdict[tuple[date, str], Counter[str]] = defaultdict(Counter)
    for day, buffer, quantity, cause in inventory.movements:
        if cause.action == Action.BUY and buffer.state == State.ON_ORDER and quantity > 0 and cause.line:
            orders[day, buffer.item][cause.line.order] += quantity
    names = {row.item: row.name for row in plant.assemblies}
    return [
        Purchase(process.bought_by(item, day), day, day < today, item, names[item], n.total(), tuple(n))
        for (day, item), n in sorted(orders.items())
    ]


def _with_early_arrivals(process: Process, today: date) -> Counts:
    """What arrives no later than a new purchase could is not bought again, even if it is needed sooner."""
    counts = Counts.of(process.plant)
    parts = (row for row in counts.arrivals if row.piece in process.plant.bought)
    arrivals = [
        row.model_copy(update={"date": date.min}) if row.date <= process.bought_by(row.piece, today) else row
        for row in parts
    ]
    return counts._replace(arrivals=arrivals)
