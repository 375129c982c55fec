"""What a schedule's firings could make of one piece, and what they could do without."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from enum import Flag, auto
from functools import cache
from itertools import accumulate
from operator import add, gt, sub
from typing import NamedTuple

from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Buffer, Operation, Resource, later
from kilnsolver.plant.limits import MAX_NEED

Totals = Sequence[int]
"""A running total: one number for each firing, which counts it and all before it."""
Runs = Callable[[Operation], Totals]


class Suppose(Flag):
    """How things might be instead of as they are planned."""

    AS_PLANNED = 0
    MORE_CASTS = auto()
    """Every day, the moulds cast all that their shop has room for beside its other casts."""
    NO_SHOP_LIMIT = auto()
    NO_DAYS_OFF = auto()
    """The moulds are never out, and their shop never rests."""
    ALL_ARRIVED = auto()
    NO_OTHER_COLOURS = auto()
    """No other piece is glazed from the same body."""


class Slot(NamedTuple):
    """When a firing starts, and when its pieces are ready."""

    firing: str
    start: datetime
    ready: date


class Most(NamedTuple):
    good: int
    pieces: int
    """How many different pieces go into a kiln for that."""
    reached: frozenset[tuple[int, bool]]
    """Each firing for which a further piece would be there, and whether that is a repaired one."""


class Timetable:
    """An inventory in which these firings have been entered, and the casts for them.

    The loads stay as they are: a question is about pieces that are added to them.
    """

    def __init__(self, inventory: Inventory, slots: Sequence[Slot], cast_from: date) -> None:
        self._inventory, self._process, self._cast_from = inventory, inventory.process, cast_from
        self._before_all = Inventory(self._process, inventory.opening)
        self._positions = {(slot.firing, slot.start): position for position, slot in enumerate(slots)}
        self._days, self._ready = [slot.start.date() for slot in slots], [slot.ready for slot in slots]
        self._colours: defaultdict[str, list[str]] = defaultdict(list)
        for operation in inventory.runs:
            if operation.runs == "on demand" and operation.takes:
                self._colours[operation.takes.item].append(operation.item)
        self.planned: Runs = cache(self._planned)
        self._supply, self._feeders = cache(self._supply_of), cache(self._feeders_after)
        self._planned_ceiling = cache(lambda fire, suppose: self._sources(fire, suppose, self.planned))

    def good(self, piece: str, firings: int) -> int:
        """What so many of the first firings give."""
        both = self._firings_of(piece)
        return sum(one.output.of(self.planned(one)[firings - 1]) for one in both) if firings else 0

    def good_if_all_refired(self, piece: str, firings: int) -> int:
        """The same, if every repaired piece that they leave had been fired again."""
        fire, refire = self._firings_of(piece)
        fired = self.planned(fire)[firings - 1] if firings else 0
        return fire.output.of(fired) + refire.output.of(self._repaired(fire, fired))

    def most(self, piece: str, firings: int, suppose: Suppose, room: Callable[[int, bool], int]) -> Most:
        """The most that so many of the first firings could give.

        `room` tells how many more a firing can take: unfired ones, or else repaired ones.
        """
        fire, refire = self._firings_of(piece)
        reached: set[tuple[int, bool]] = set()

        def filled(operation: Operation, ceiling: Totals) -> list[int]:
            planned, added, totals = self.planned(operation)[:firings], 0, []
            for position, spare in enumerate(_least_from_then_on(list(map(sub, ceiling, planned)))):
                if spare > 0:
                    reached.add((position, operation is refire))
                if spare > added:
                    added = min(spare, added + room(position, operation is refire))
                totals.append(planned[position] + added)
            return totals

        own, *bodies = (source[:firings] for source in self._planned_ceiling(fire, suppose))
        fired = filled(fire, _ceiling(own, bodies))
        again = filled(refire, self._repaired_by_then(fire, fired)) if self._can_be_refired(fire) else [0]
        first, second = (totals[-1] if totals else 0 for totals in (fired, again))
        pieces = first + min(second, self._repaired(fire, 0))
        return Most(fire.output.of(first) + refire.output.of(second), pieces, frozenset(reached))

    def casting_days(self, cast: Operation, day: date) -> list[date]:
        """Those from which a cast is dry for a firing on that day, whether or not anybody works on them."""
        drying = self._process.dry_on(cast.item, self._cast_from) - self._cast_from
        return list(_days(self._cast_from, (day - self._cast_from - drying).days + 1))

    def fewest(self, piece: str, good: Totals) -> dict[Operation, Totals]:
        """How few of the planned runs give so many good ones in time, and leave every refire its piece."""
        fire, refire = self._firings_of(piece)
        first, second = self.planned(fire), self.planned(refire)
        again = list(accumulate(_runs_for_rest(refire, good, fire, first, second), max))
        fired, waiting = _runs_for_rest(fire, good, refire, again, first), self._repaired(fire, 0)
        for feeders, refires in zip(self._feeders(self._repair_days(refire)), second, strict=True):
            if refires > waiting:
                fired[feeders - 1] = max(fired[feeders - 1], fire.gives[1].runs_for(refires - waiting))
        return {fire: list(accumulate(fired, max)), refire: again}

    def overdrawn(self, operation: Operation, runs: Runs) -> bool:
        """Whether a firing would lack pieces for this operation, with these runs in place of the planned."""
        fire, refire = self._firings_of(operation.item)
        if operation is refire:
            ceiling = self._repaired_by_then(fire, runs(fire))
        else:
            own, *bodies = self._sources(fire, Suppose.AS_PLANNED, runs)
            ceiling = _ceiling(own, bodies)
        return any(map(gt, runs(operation), ceiling))

    def _firings_of(self, piece: str) -> tuple[Operation, Operation]:
        return self._process.fire(piece), self._process.fire(piece, refire=True)

    def _planned(self, operation: Operation) -> Totals:
        assert operation.holds
        runs = [0] * len(self._days)
        for _, _, quantity, cause in self._inventory.movements_of(operation.holds):
            if cause.firing and cause.action == operation.action and quantity > 0:
                runs[self._positions[cause.firing]] += quantity
        return list(accumulate(runs))

    def _sources(self, fire: Operation, suppose: Suppose, runs: Runs) -> list[Totals]:
        """The glazed pieces that there have been, then the bodies that other colours leave, if it has one."""
        assert fire.takes
        own, glaze = self._supply(fire.takes, suppose), self._process.on_demand(fire.takes)
        if glaze is None or glaze.takes is None:
            return [own]
        left = self._supply(glaze.takes, suppose)
        for code in () if Suppose.NO_OTHER_COLOURS in suppose else self._colours[glaze.takes.item]:
            if code != fire.item:
                glazed = self._supply(self._process.unfired(code), Suppose.AS_PLANNED)
                taken = accumulate(map(sub, runs(self._process.fire(code)), glazed), max, initial=0)
                left = list(map(sub, left, list(taken)[1:]))
        return [own, left]

    def _supply_of(self, buffer: Buffer, suppose: Suppose) -> Totals:
        """What has come into a buffer of unfired ware by each firing's start."""
        cast, arrived = self._process.cast(buffer.item), Suppose.ALL_ARRIVED in suppose
        supply = {
            day: self._before_all.level(buffer, date.max if arrived else day) for day in set(self._days)
        }
        if cast and supply:
            today = self._inventory.today
            drying = (self._process.dry_on(cast.item, today) - today).days
            days = _days(today, (self._days[-1] - today).days - drying + 1)
            casts = list(accumulate((self._casts(cast, day, suppose) for day in days), initial=0))
            stages = cast, *self._process.on_the_way(buffer)
            for day in supply:
                supply[day] += _through(stages, casts[max(0, (day - today).days - drying + 1)])
        return [supply[day] for day in self._days]

    def _casts(self, cast: Operation, day: date, suppose: Suppose) -> int:
        used = self._inventory.used
        planned = used[cast.resource("moulds"), day]
        if Suppose.MORE_CASTS not in suppose or day < self._cast_from:
            return planned

        def room(resource: Resource) -> int:
            if Suppose.NO_DAYS_OFF not in suppose and not resource.works(day):
                return 0
            if resource.per_day is None or (resource.kind == "shop" and Suppose.NO_SHOP_LIMIT in suppose):
                return MAX_NEED
            return resource.per_day - used[resource, day] + planned

        return max(planned, min(map(room, cast.resources)) // cast.batch * cast.batch)

    def _can_be_refired(self, fire: Operation) -> bool:
        return self._repaired(fire, MAX_NEED) > 0

    def _repaired(self, fire: Operation, fired: int) -> int:
        """How many repaired pieces there are in all, sooner or later, after so many first firings."""
        repaired = fire.gives[1]
        return self._before_all.level(repaired.buffer) + repaired.of(fired)

    def _repaired_by_then(self, fire: Operation, fired: Totals) -> Totals:
        waiting, repaired = self._repaired(fire, 0), fire.gives[1]
        feeders = self._feeders(self._repair_days(self._process.fire(fire.item, refire=True)))
        return [waiting + (repaired.of(fired[n - 1]) if n else 0) for n in feeders[: len(fired)]]

    def _repair_days(self, refire: Operation) -> int:
        assert refire.takes
        return sum(stage.days for stage in self._process.on_the_way(refire.takes))

    def _feeders_after(self, days: int) -> list[int]:
        """For each firing, how many of the first ones were ready so many days before its start."""
        usable = [later(ready, days) for ready in self._ready]
        return [min(position, bisect_right(usable, day)) for position, day in enumerate(self._days)]


def _runs_for_rest(ours: Operation, good: Totals, other: Operation, its: Totals, most: Totals) -> list[int]:
    """The runs, up to `most`, that give as many good ones as the other operation's leave wanting."""
    steps = list(zip(good, its, most, strict=True))
    runs = {
        (wanted, n, limit): min(limit, ours.output.runs_for(max(0, wanted - other.output.of(n))))
        for wanted, n, limit in set(steps)
    }
    return [runs[step] for step in steps]


def _ceiling(own: Totals, bodies: Sequence[Totals]) -> Totals:
    """A body that a later firing needs for another colour is not free for an earlier one."""
    return list(map(add, own, _least_from_then_on(bodies[0]))) if bodies else own


def _least_from_then_on(totals: Totals) -> list[int]:
    return list(accumulate(reversed(totals), min))[::-1]


def _through(stages: Iterable[Operation], count: int) -> int:
    for stage in stages:
        count = stage.output.of(count)
    return count


def _days(first: date, count: int) -> Iterator[date]:
    return (first + timedelta(n) for n in range(count))
