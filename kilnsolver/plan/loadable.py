"""What the plan of a single firing may load.

It takes glazed pieces. A firing that is planned again may also take as many bodies and repaired pieces as its
earlier load had, since a schedule has set those aside for it.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date

from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Action
from kilnsolver.flow.process import Process
from kilnsolver.plan.model import Placement, Plan
from kilnsolver.plan.walk import runs_of
from kilnsolver.plant.model import Firing, Plant


class Loadable:
    def __init__(
        self, plant: Plant, firing: Firing, earlier: Plan | None, locked_cars: Collection[int]
    ) -> None:
        process, self._locked = Process(plant), set(locked_cars)
        self._earlier = [
            row
            for row in (earlier.placements if earlier else ())
            if row.piece in plant.piece_by_code and process.may_fire(firing.kiln, row.refire)
        ]
        inventory, self._most = Inventory(process), Counter[tuple[str, bool]]()
        # Colours share their bodies, and what is on a locked car has had them first.
        for locked in (True, False):
            rows = (row for row in self._earlier if (row.car in self._locked) == locked)
            runs = runs_of(process, rows)
            lacking = inventory.lacking(runs, date.min)
            for fire, count in runs.items():
                there = count - lacking.get(fire, 0)
                inventory.run(fire, there, date.min, gave={})
                self._most[fire.item, fire.action == Action.REFIRE] += there
        if process.may_fire(firing.kiln, refire=False):
            for code in plant.piece_by_code:
                self._most[code, False] += inventory.level(process.unfired(code), date.min)

    def count(self, piece: str) -> int:
        return self._most[piece, False] + self._most[piece, True]

    def marked(self, placements: Sequence[Placement]) -> tuple[Placement, ...]:
        """A load within these counts, with its refires marked. What has not moved stays what it was."""
        was = {row.model_copy(update={"refire": False}) for row in self._earlier if row.refire}
        if not was:
            return tuple(placements)
        spots = [row.model_copy(update={"refire": False}) for row in placements]
        stayed, left, marked = set(self._earlier), self._most.copy(), list(spots)

        def turn(at: int) -> tuple[bool, bool]:
            return spots[at].car not in self._locked, not (spots[at] in was or spots[at] in stayed)

        for at in sorted(range(len(spots)), key=turn):
            row = spots[at]
            refire = row in was if left[row.piece, row in was] else row not in was
            left[row.piece, refire] -= 1
            marked[at] = row.model_copy(update={"refire": refire})
        return tuple(marked)
