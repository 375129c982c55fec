"""Several firings: which are planned, in what order, and what each leaves for the next."""

from collections import Counter
from collections.abc import Mapping
from datetime import date, datetime, time

from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Firing, LineKey, Plant
from kilnsolver.plant.netting import net


def schedule(plant: Plant, day: date | None = None) -> list[Firing]:
    """The plant's firings by start, ties in row order. Without any, one per kiln on `day`, or today."""
    start = datetime.combine(day or date.today(), time())
    firings = plant.firings or [Firing(firing=row.kiln, kiln=row.kiln, start=start) for row in plant.kilns]
    return sorted(firings, key=lambda firing: firing.start)


def firing_of(plant: Plant, plan: Plan) -> Firing | None:
    """The firing that has the plan's name and start."""
    firings = schedule(plant, plan.start.date())
    if not plant.firings:
        # Such a plant gives no time of day, so the plan's own stands.
        firings = [firing.model_copy(update={"start": plan.start}) for firing in firings]
    return next((f for f in firings if (f.firing, f.start) == (plan.firing, plan.start)), None)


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
    stock = stock_after(plant, loaded, delivered)
    pieces = (
        row.model_copy(update={"pending": row.pending - loaded[row.piece], "stock": stock[row.piece]})
        if row.piece in loaded or stock[row.piece] != row.stock
        else row
        for row in plant.pieces
    )
    assemblies = (
        row.model_copy(update={"stock": stock[row.item]}) if stock[row.item] != row.stock else row
        for row in plant.assemblies
    )
    orders = (
        line.model_copy(update={"quantity": line.quantity - delivered[key]}) if key in delivered else line
        for key, line in plant.lines.items()
    )
    return plant.replace(pieces=tuple(pieces), assemblies=tuple(assemblies), orders=tuple(orders))
