"""A plant's process: what can be done to each item, and what is asked for."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import cached_property

from kilnsolver.flow import operations
from kilnsolver.flow.model import Action, Buffer, Cause, Demand, Movement, Operation, Shelf, State, later
from kilnsolver.flow.resources import Resources
from kilnsolver.plant.model import Arrival, Assembly, Body, Kiln, LineKey, OrderLine, Piece, Plant


class Process:
    """It costs nothing to make: an item's operations are worked out when they are first asked for."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._operations: dict[str, tuple[Operation, ...]] = {}

    def operations(self, item: str) -> tuple[Operation, ...]:
        """Those that make this item. One that the plant does not know has none."""
        if item not in self._operations:
            row = self._rows.get(item)
            self._operations[item] = tuple(operations.operations_of(row, self.resources)) if row else ()
        return self._operations[item]

    def operation(self, action: str, item: str) -> Operation | None:
        return next((one for one in self.operations(item) if one.action == action), None)

    def cast(self, code: str) -> Operation | None:
        """Of a body, or of a piece without one. None if it is never cast."""
        return self.operation(Action.CAST, code)

    def fire(self, piece: str, refire: bool = False) -> Operation:
        """A first firing gives good pieces and then repaired ones, and a refire only good ones."""
        operation = self.operation(Action.REFIRE if refire else Action.FIRE, piece)
        assert operation
        return operation

    def made_from(self, piece: str) -> str:
        """What is cast for a piece: its body, or else the piece itself."""
        glaze = self.on_demand(self.unfired(piece))
        return glaze.takes.item if glaze and glaze.takes else piece

    def may_fire(self, kiln: str, refire: bool) -> bool:
        """Whether this kiln takes repaired pieces, or else unfired ones."""
        return kiln not in self._kilns or self._kilns[kiln].fires in ("both", "refire" if refire else "first")

    def on_demand(self, buffer: Buffer) -> Operation | None:
        """The operation that makes what this buffer lacks."""
        return next(self._giving(buffer, "on demand"), None)

    def on_the_way(self, buffer: Buffer) -> list[Operation]:
        """The operations that everything passes through, in turn, before it is in this buffer."""
        return list(self._giving(buffer, "on the way"))

    def unfired(self, code: str) -> Buffer:
        """The buffer that the column `pending` counts."""
        return Buffer(code, State.DRY if code in self.bodies else State.GLAZED)

    def dry_on(self, code: str, cast_on: date) -> date:
        """The first day on which a cast can be loaded."""
        cast = self.cast(code)
        stages = [cast, *self.on_the_way(cast.output.buffer)] if cast else []
        return later(cast_on, sum(stage.days for stage in stages))

    def ready_day(self, kiln: str, start: datetime, hours: float | None, earlier: date = date.min) -> date:
        """The day on which a firing's pieces can ship. `earlier` is that of the firing before it."""
        end = (start + timedelta(hours=hours or 0)).date()
        return max(earlier, later(end, self._kilns[kiln].finish_days if kiln in self._kilns else 0))

    def awaited(self, today: date, day: date) -> set[str]:
        """The bought parts of which a purchase made today is not here by that day."""
        return {one.item for one in self._slow_purchases if (day - today).days < one.days}

    def bought_by(self, item: str, ordered: date) -> date:
        """The day on which a purchase of a bought part is here."""
        purchase = self.operation(Action.BUY, item)
        return later(ordered, purchase.days if purchase else 0)

    def arrival(self, row: Arrival) -> Movement:
        bought = row.piece in self.plant.bought
        buffer = Buffer(row.piece, State.GOOD) if bought else self.unfired(row.piece)
        return Movement(row.date, buffer, row.quantity, Cause(Action.ARRIVE))

    @cached_property
    def bodies(self) -> dict[str, Body]:
        return {row.body: row for row in self.plant.bodies}

    @cached_property
    def resources(self) -> Resources:
        return Resources(self.plant)

    @cached_property
    def demands(self) -> list[Demand]:
        """Every open line is in one of them. They are in the order of their first lines."""
        whole = {row.order for row in self.plant.orders if row.together}
        groups: dict[tuple[object, ...], list[OrderLine]] = {}
        for key, line in self.plant.lines.items():
            if line.quantity:
                groups.setdefault((key.order, key.due) if key.order in whole else key, []).append(line)
        return [Demand(tuple(lines), lines[0].due, lines[0].order in whole) for lines in groups.values()]

    @cached_property
    def demand_of(self) -> dict[LineKey, Demand]:
        return {line.key: demand for demand in self.demands for line in demand.lines}

    @cached_property
    def shelves(self) -> dict[str, Shelf]:
        return {
            row.item: Shelf(row.item, row.min_stock, row.max_stock, (row.sales_per_week or 0) / 7)
            for row in self.plant.stock_levels
        }

    @cached_property
    def _kilns(self) -> dict[str, Kiln]:
        return {row.kiln: row for row in self.plant.kilns}

    @cached_property
    def _slow_purchases(self) -> list[Operation]:
        purchases = (self.operation(Action.BUY, item) for item in self.plant.bought)
        return [one for one in purchases if one and one.days]

    @cached_property
    def _rows(self) -> dict[str, Body | Piece | Assembly]:
        return {row.item: row for row in self.plant.assemblies} | self.bodies | self.plant.piece_by_code

    def _giving(self, buffer: Buffer, runs: str) -> Iterator[Operation]:
        return (o for o in self.operations(buffer.item) if o.runs == runs and o.output.buffer == buffer)
