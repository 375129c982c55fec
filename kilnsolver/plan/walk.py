"""Living through a schedule: what waits, what is in stock and what is still owed, firing by firing."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import accumulate

from kilnsolver.plan.chain import units_per_item, with_counts
from kilnsolver.plan.lateness import cost_of
from kilnsolver.plan.model import Delivery, Plan
from kilnsolver.plan.schedule import Cast, Completion, Schedule
from kilnsolver.plant.model import LineKey, Plant
from kilnsolver.plant.netting import net


class Walk:
    """The plant's counts as a schedule changes them. It judges nothing, so a count may fall below 0."""

    def __init__(self, plant: Plant, day: date, casts: Iterable[Cast] = ()) -> None:
        self.plant = plant
        self.pending = {piece.piece: piece.pending for piece in plant.pieces}
        self.stock = dict(plant.stock)
        self.owed = {key: line.quantity for key, line in plant.lines.items() if line.quantity}
        self.completes: dict[LineKey, date | None] = dict.fromkeys(self.owed)
        self.fired: Counter[str] = Counter()
        self._ended = datetime.combine(day, time())
        coming = [(row.date, row.piece, row.quantity) for row in plant.arrivals]
        coming += [(ready_to_fire(plant, cast), cast.piece, cast.quantity) for cast in casts]
        self._coming = sorted(coming, reverse=True)

    @property
    def ready(self) -> date:
        """The day on which every firing so far has ended."""
        return self._ended.date()

    @property
    def lines(self) -> tuple[Completion, ...]:
        return tuple(Completion(**key._asdict(), completes=day) for key, day in self.completes.items())

    @property
    def cost(self) -> int:
        """The schedule's cost, if it ends here."""
        return cost_of(self.plant, self.completes, self.ready)

    def receive(self, day: date) -> None:
        """Take in the arrivals and the casts that can be fired by this day."""
        while self._coming and self._coming[-1][0] <= day:
            _, piece, quantity = self._coming.pop()
            self.pending[piece] += quantity

    def fire(self, plan: Plan) -> None:
        for code, count in plan.loaded.items():
            good, before = self.plant.piece_by_code[code].good, self.fired[code]
            self.fired[code] += count
            self.pending[code] -= count
            self.stock[code] += (
                good.numerator * (before + count) // good.denominator
                - good.numerator * before // good.denominator
            )
        self._ended = max(self._ended, plan.start + timedelta(hours=plan.hours or 0))

    def ship(self, deliveries: Iterable[Delivery]) -> dict[str, int]:
        """Take these units out of stock, assembled items first. Returns what the stock lacked."""
        delivered = units_per_line(deliveries)
        for key, units in delivered.items():
            self.owed[key] -= units
            if not self.owed[key]:
                self.completes[key] = self.ready
        netting = net(self.plant, units_per_item(delivered), self.stock)
        for item, count in netting.taken.items():
            self.stock[item] -= count
        return netting.missing


@dataclass(frozen=True)
class Step:
    """One firing of a schedule, with the counts as it finds them."""

    plan: Plan
    pending: Mapping[str, int]
    stock: Mapping[str, int]
    owed: Mapping[LineKey, int]
    ready: date
    """The day on which this firing and all earlier ones have ended."""
    _first: Plant

    @cached_property
    def plant(self) -> Plant:
        """The whole plant as the firing finds it. This takes far longer than the counts."""
        return with_counts(self._first, self.pending, self.stock, self.owed)


def steps(plant: Plant, schedule: Schedule) -> Iterator[Step]:
    """The firings of a schedule that the checker accepts, in order."""
    walk = Walk(plant, schedule.date, schedule.casts)
    walk.ship(schedule.from_stock)
    for plan in schedule.plans:
        walk.receive(plan.start.date())
        found = dict(walk.pending), dict(walk.stock), dict(walk.owed)
        walk.fire(plan)
        walk.ship(plan.deliveries)
        yield Step(plan, *found, walk.ready, plant)


def walked(
    plant: Plant, day: date, plans: Sequence[Plan], from_stock: Iterable[Delivery], casts: Iterable[Cast] = ()
) -> Walk:
    """The counts once all is fired and shipped, and so the schedule's `lines` and `cost`."""
    walk = Walk(plant, day, casts)
    walk.ship(from_stock)
    for plan in plans:
        walk.receive(plan.start.date())
        walk.fire(plan)
        walk.ship(plan.deliveries)
    return walk


def ready_days(schedule: Schedule) -> list[date]:
    """For each firing, the day on which it and all earlier ones have ended."""
    ends = ((plan.start + timedelta(hours=plan.hours or 0)).date() for plan in schedule.plans)
    return list(accumulate(ends, max, initial=schedule.date))[1:]


def ready_to_fire(plant: Plant, cast: Cast) -> date:
    days = plant.piece_by_code[cast.piece].cast_days or 0
    return cast.date + timedelta(min(days, (date.max - cast.date).days))


def units_per_line(deliveries: Iterable[Delivery]) -> Counter[LineKey]:
    units: Counter[LineKey] = Counter()
    for delivery in deliveries:
        units[delivery.key] += delivery.quantity
    return units
