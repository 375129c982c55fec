"""A schedule as movements: its casts, loads and deliveries, entered in the inventory firing by firing."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from kilnsolver.flow.counts import counted
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Buffer, Cause, Operation, State
from kilnsolver.flow.process import Process
from kilnsolver.plan.lateness import cost_of
from kilnsolver.plan.model import Delivery, Placement, Plan
from kilnsolver.plan.schedule import Cast, Completion, Schedule
from kilnsolver.plant.model import LineKey, Plant


class Walk:
    """It judges nothing, so a count may fall below 0."""

    def __init__(self, plant: Plant, day: date, casts: Iterable[Cast] = ()) -> None:
        self.plant, self.process = plant, Process(plant)
        self.inventory = Inventory(self.process, today=day)
        self.owed = {key: line.quantity for key, line in plant.lines.items() if line.quantity}
        self.ready = day
        """The ready day of the last firing so far."""
        self._delivered: dict[LineKey, date] = {}
        self._before: list[int] = []
        self._cause = Cause()
        enter_casts(self.inventory, casts)

    @property
    def completes(self) -> dict[LineKey, date | None]:
        """Lines that ship together complete with the last of them."""
        days = {key: self._delivered.get(key) for key in self.owed}
        for demand in self.process.demands:
            if demand.together:
                keys = [line.key for line in demand.lines]
                whole = all(key in self._delivered for key in keys)
                days |= dict.fromkeys(keys, max(self._delivered[key] for key in keys) if whole else None)
        return days

    @property
    def lines(self) -> tuple[Completion, ...]:
        return tuple(Completion(**key._asdict(), completes=day) for key, day in self.completes.items())

    @property
    def cost(self) -> int:
        """The schedule's cost, if it ends here."""
        return cost_of(self.plant, self.completes, self.ready)

    def upto(self, firings: int) -> int:
        """How many movements had been entered once so many firings had made their deliveries."""
        return self._before[firings] if firings < len(self._before) else len(self.inventory.movements)

    def fire(self, plan: Plan) -> None:
        self._before.append(len(self.inventory.movements))
        self.ready = self.process.ready_day(plan.kiln, plan.start, plan.hours, self.ready)
        self._cause = Cause(firing=(plan.firing, plan.start))
        for operation, count in runs_of(self.process, plan.placements).items():
            self.inventory.run(operation, count, plan.start.date(), self._cause, until=self.ready)

    def ship(self, deliveries: Iterable[Delivery]) -> dict[str, int]:
        """The last firing's deliveries, or else those from stock. Returns what the stock lacked."""
        delivered = units_per_line(deliveries)
        for key, units in delivered.items():
            self.owed[key] -= units
            if not self.owed[key]:
                self._delivered[key] = self.ready
        return self.inventory.ship(delivered, self.ready, self._cause)


@dataclass(frozen=True)
class Step:
    """One firing of a schedule, with the counts as it finds them."""

    plan: Plan
    owed: Mapping[LineKey, int]
    ready: date
    _inventory: Inventory
    _upto: int

    @cached_property
    def plant(self) -> Plant:
        """The whole plant as the firing finds it. This takes far longer than the counts."""
        inventory, moment = self._inventory, (self.plan.start.date(), self._upto)
        counts = inventory.counts(*moment)
        # Rejects that are still to be repaired cannot be loaded.
        repaired = {code: inventory.level(Buffer(code, State.REPAIRED), *moment) for code in counts.repaired}
        return counted(inventory.process.plant, counts._replace(repaired=repaired), self.owed)


def steps(plant: Plant, schedule: Schedule) -> Iterator[Step]:
    """The firings of a schedule that the checker accepts, in order."""
    walk = Walk(plant, schedule.date, schedule.casts)
    walk.ship(schedule.from_stock)
    for position, plan in enumerate(schedule.plans):
        owed = dict(walk.owed)
        walk.fire(plan)
        walk.ship(plan.deliveries)
        yield Step(plan, owed, walk.ready, walk.inventory, walk.upto(position))


def walked(
    plant: Plant, day: date, plans: Sequence[Plan], from_stock: Iterable[Delivery], casts: Iterable[Cast] = ()
) -> Walk:
    """The inventory once all is fired and shipped, and so the schedule's `lines` and `cost`."""
    walk = Walk(plant, day, casts)
    walk.ship(from_stock)
    for plan in plans:
        walk.fire(plan)
        walk.ship(plan.deliveries)
    return walk


def enter_casts(inventory: Inventory, casts: Iterable[Cast]) -> None:
    """In order of date, since fractions of a piece add up. What is never cast is left out."""
    for cast in sorted(casts, key=lambda cast: cast.date):
        if operation := inventory.process.cast(cast.piece):
            inventory.run(operation, cast.quantity, cast.date)


def why_not_cast(process: Process, code: str) -> str:
    """For a code that has no cast operation."""
    if code not in process.bodies and code not in process.plant.piece_by_code:
        return f"the plant has no piece {'or body ' * bool(process.bodies)}{code}"
    if (body := process.made_from(code)) != code:
        return f"{code} is not cast itself, but glazed from the body {body}"
    return f"{code} has no cast_days, so it cannot be cast"


def runs_of(process: Process, placements: Iterable[Placement]) -> dict[Operation, int]:
    """How often a load runs each piece's first firing, and its refire."""
    loaded = Counter((row.piece, row.refire) for row in placements)
    return {process.fire(piece, refire): count for (piece, refire), count in loaded.items()}


def units_per_line(deliveries: Iterable[Delivery]) -> Counter[LineKey]:
    units: Counter[LineKey] = Counter()
    for delivery in deliveries:
        units[delivery.key] += delivery.quantity
    return units
