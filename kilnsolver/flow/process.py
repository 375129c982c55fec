"""A plant's process: what can be done to each item, and what is asked for."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import cached_property

from kilnsolver.flow import operations
from kilnsolver.flow.model import Action, Buffer, Cause, Demand, Movement, Operation, State, later
from kilnsolver.plant.model import Arrival, Assembly, Piece, Plant


class Process:
    """It costs nothing to make: an item's operations are worked out when they are first asked for."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._operations: dict[str, tuple[Operation, ...]] = {}

    def operations(self, item: str) -> tuple[Operation, ...]:
        """Those that make this item. One that the plant does not know has none."""
        if item not in self._operations:
            row = self._rows.get(item)
            self._operations[item] = tuple(operations.operations_of(row)) if row else ()
        return self._operations[item]

    def operation(self, action: str, item: str) -> Operation | None:
        return next((one for one in self.operations(item) if one.action == action), None)

    def cast(self, code: str) -> Operation | None:
        """None if it is never cast."""
        return self.operation(Action.CAST, code)

    def fire(self, piece: str) -> Operation:
        operation = self.operation(Action.FIRE, piece)
        assert operation
        return operation

    def on_demand(self, buffer: Buffer) -> Operation | None:
        """The operation that makes what this buffer lacks."""
        return next(self._giving(buffer, "on demand"), None)

    def on_the_way(self, buffer: Buffer) -> list[Operation]:
        """The operations that everything passes through, in turn, before it is in this buffer."""
        return list(self._giving(buffer, "on the way"))

    def unfired(self, code: str) -> Buffer:
        """The buffer that the column `pending` counts."""
        return Buffer(code, State.GLAZED)

    def dry_on(self, code: str, cast_on: date) -> date:
        """The first day on which a cast can be loaded."""
        cast = self.cast(code)
        stages = [cast, *self.on_the_way(cast.output.buffer)] if cast else []
        return later(cast_on, sum(stage.days for stage in stages))

    def ready_day(self, start: datetime, hours: float | None, earlier: date) -> date:
        """The day on which a firing's pieces can ship. `earlier` is that of the firing before it."""
        return max(earlier, (start + timedelta(hours=hours or 0)).date())

    def arrival(self, row: Arrival) -> Movement:
        return Movement(row.date, self.unfired(row.piece), row.quantity, Cause(Action.ARRIVE))

    @cached_property
    def demands(self) -> list[Demand]:
        """Every open line is in one of them."""
        return [Demand((line,), line.due) for line in self.plant.lines.values() if line.quantity]

    @cached_property
    def _rows(self) -> dict[str, Piece | Assembly]:
        return {row.item: row for row in self.plant.assemblies} | self.plant.piece_by_code

    def _giving(self, buffer: Buffer, runs: str) -> Iterator[Operation]:
        return (o for o in self.operations(buffer.item) if o.runs == runs and o.output.buffer == buffer)
