"""The orders that the process cannot serve, however long it runs."""

from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.process import Process
from kilnsolver.flow.supply import most_good
from kilnsolver.plant.model import Plant
from kilnsolver.plant.netting import net
from kilnsolver.plant.spelling import counted, some
from kilnsolver.plant.warnings import unloadable


def order_warnings(plant: Plant) -> list[str]:
    """The order lines that stock and the pieces to come cannot complete, even with no other order served."""
    stuck, inventory = unloadable(plant), Inventory(Process(plant))
    supply = plant.stock | {code: most_good(inventory, code) for code in plant.piece_by_code.keys() - stuck}
    never, not_yet = [], []
    for line in plant.lines.values():
        missing = net(plant, {line.item: line.quantity}, supply).missing
        if hopeless := [item for item in missing if item in stuck or item not in plant.piece_by_code]:
            never.append(f"{line.order} (needs {hopeless[0]})")
        elif missing:
            item, count = next(iter(missing.items()))
            not_yet.append(f"{line.order} (lacks {count:,} of {item})")
    causes = (
        (never, "can never be completed, for want of a part that cannot be fired"),
        (not_yet, "cannot be completed from the stock and the pending pieces"),
    )
    return [f"{counted(len(lines), 'order line')} {cause}: {some(lines)}" for lines, cause in causes if lines]
