"""Which order line each piece goes to. Pieces of a type are interchangeable, so this is a convention."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Action, Buffer, State
from kilnsolver.plan.model import Plan
from kilnsolver.plan.walk import runs_of
from kilnsolver.plant.model import OrderLine, Plant
from kilnsolver.plant.netting import net

Destinations = list[OrderLine | None]
"""The order line that each placement ships with. None is a piece that goes to stock."""


def claim(plant: Plant, item: str, units: int, stock: dict[str, int]) -> dict[str, int]:
    """Take what these units can use out of `stock`, and return what is still missing."""
    netting = net(plant, {item: units}, stock)
    for used, count in netting.taken.items():
        stock[used] -= count
    return netting.missing


def destinations(inventory: Inventory, plans: Sequence[Plan]) -> Iterator[Destinations]:
    """For plans that have been entered. What is fired first ships first, and a likely reject goes with it."""
    history = cache(lambda code: _History(inventory, code))
    for plan in plans:
        queues = {
            (run.item, run.action == Action.REFIRE): history(run.item).takers(plan, run.action, count)
            for run, count in runs_of(inventory.process, plan.placements).items()
        }
        yield [next(queues[row.piece, row.refire]) for row in plan.placements]


class _History:
    """The good pieces of one type that come out of the kilns, in turn, and the line that each leaves with."""

    def __init__(self, inventory: Inventory, code: str) -> None:
        lines, in_stock = inventory.process.plant.lines, inventory.opening.stock.get(code, 0)
        self._lines: list[OrderLine] = []
        self._good: Counter[object] = Counter()
        for _, _, quantity, cause in inventory.movements_of(Buffer(code, State.GOOD)):
            if cause.line:
                self._lines += [lines[cause.line]] * (-quantity - in_stock)
                in_stock = max(0, in_stock + quantity)
            else:
                self._good[cause.firing, cause.action] = quantity
        self._next = 0

    def takers(self, plan: Plan, action: str, count: int) -> Iterator[OrderLine | None]:
        """Ask in the order in which the pieces were fired."""
        good, first = self._good[(plan.firing, plan.start), action], self._next
        self._next += good
        positions = (first + n * good // count for n in range(count))
        return (self._lines[position] if position < len(self._lines) else None for position in positions)
