"""Loads that are kept as approved, while the firings around them are planned anew."""

from collections import Counter
from collections.abc import Iterable

from kilnsolver.errors import KilnError
from kilnsolver.flow.inventory import RECORDED, Inventory
from kilnsolver.flow.process import Process
from kilnsolver.plan.chain import stock_after, units_per_item
from kilnsolver.plan.checker import broken_rules
from kilnsolver.plan.deliveries import top_up
from kilnsolver.plan.model import Plan, Restrictions
from kilnsolver.plan.score import as_deliveries, hours_of, score_of
from kilnsolver.plan.walk import runs_of
from kilnsolver.plant.model import Firing, LineKey, Plant
from kilnsolver.plant.netting import net


def reserve(plant: Plant, plans: Iterable[Plan]) -> Plant:
    """The plant without the pending pieces that these plans load."""
    inventory = Inventory(Process(plant))
    for plan in plans:
        for operation, count in runs_of(inventory.process, plan.placements).items():
            inventory.run(operation, count, plan.start.date(), RECORDED, gave={})
    return inventory.plant()


def restate(plant: Plant, firing: Firing, plan: Plan) -> Plan:
    """The approved plan itself if it still holds, else the same load with today's deliveries and score."""
    if not broken_rules(plant, firing, plan):
        return plan
    loaded, lines = plan.loaded, plant.lines
    delivered: Counter[LineKey] = +Counter(
        {key: min(units, lines[key].quantity) for key, units in plan.delivered.items() if key in lines}
    )
    if net(plant, units_per_item(delivered), stock_after(plant, loaded, {})).missing:
        delivered.clear()
    delivered += top_up(plant, firing.start.date(), loaded, delivered)
    restated = plan.model_copy(
        update={
            "hours": hours_of(plant, firing, loaded),
            "deliveries": as_deliveries(delivered),
            "score": score_of(plant, firing, plan.objective, plan.weights, loaded, delivered),
            "bound": None,
            "gap": None,
            "prices": None,
            "restrictions": Restrictions(),
            "warnings": ("The load is as approved. Its deliveries follow today's orders and stock.",),
        }
    )
    if faults := broken_rules(plant, firing, restated):
        raise KilnError(f"firing {firing.firing}: the checker refused the approved plan: {faults[0]}")
    return restated
