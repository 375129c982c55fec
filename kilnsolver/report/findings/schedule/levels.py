"""Each item that is sold from the shelf, against its stock levels."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from enum import StrEnum, auto
from typing import NamedTuple

from kilnsolver.flow.model import Shelf
from kilnsolver.plan.deliveries import deliverable
from kilnsolver.plant.limits import MAX_NEED
from kilnsolver.plant.model import Plant
from kilnsolver.report.findings.pegging import claim
from kilnsolver.report.findings.schedule.played import PlayedSchedule


class Standing(StrEnum):
    """In the order of the planner's attention."""

    RUNS_OUT = auto()
    """On some day, the sales so far are more than the free units."""
    BELOW = auto()
    """At the end."""
    RECOVERS = auto()
    """Below its minimum on some day, but not at the end."""
    ABOVE = auto()
    WITHIN = auto()


class ShelfDay(NamedTuple):
    day: date
    free: int
    """The units that could have been sold by then, in all, without harm to an order line."""
    sold: int
    """The forecast, from the schedule's first day until then."""

    @property
    def left(self) -> int:
        return self.free - self.sold


class Level(NamedTuple):
    shelf: Shelf
    name: str
    on_hand: int
    """What the plant's stock offers now, before any order line is served."""
    days: list[ShelfDay]

    @property
    def below_from(self) -> date | None:
        return next((one.day for one in self.days if one.left < self.shelf.least), None)

    @property
    def runs_out(self) -> date | None:
        return next((one.day for one in self.days if one.left < 0), None)

    @property
    def standing(self) -> Standing:
        left = self.days[-1].left
        if self.runs_out:
            return Standing.RUNS_OUT
        if self.below_from:
            return Standing.BELOW if left < self.shelf.least else Standing.RECOVERS
        return Standing.ABOVE if self.shelf.most is not None and left > self.shelf.most else Standing.WITHIN


def stock_levels(played: PlayedSchedule) -> list[Level]:
    """Those that need attention first, and otherwise in the order of the plant's table."""
    plant, shelves, today = played.plant, list(played.process.shelves.values()), played.schedule.date
    if not shelves:
        return []
    days: dict[str, list[ShelfDay]] = {shelf.item: [] for shelf in shelves}
    for day, stock in _free_stock(played, _with_parts(plant, days)):
        sold = {shelf.item: round(shelf.sold_per_day * (day - today).days) for shelf in shelves}
        for item, free in _shared_out(
            plant, shelves, stock, sold, played.process.awaited(today, day)
        ).items():
            days[item].insert(0, ShelfDay(day, free, sold[item]))
    names = {row.item: row.name for row in plant.assemblies} | {row.piece: row.name for row in plant.pieces}
    now = _shared_out(
        plant, shelves, dict(played.inventory.opening.stock), dict.fromkeys(days, 0), played.awaited[0]
    )
    levels = [Level(x, names.get(x.item, ""), now[x.item], days[x.item]) for x in shelves]
    return sorted(levels, key=lambda level: list(Standing).index(level.standing))


def _with_parts(plant: Plant, items: Iterable[str]) -> set[str]:
    found, new = set[str](), set(items)
    while new:
        found |= new
        new = {part for item in new for part in plant.parts.get(item, ())} - found
    return found


def _free_stock(played: PlayedSchedule, items: set[str]) -> Iterator[tuple[date, dict[str, int]]]:
    """What no later delivery needs, nor a line that is due by the end. The last day comes first."""
    today, last = played.schedule.date, played.last_ready
    free = dict(played.inventory.stock(last))
    for key, units in played.owed[-1].items():
        if units and key.due <= last:
            claim(played.plant, key.item, units, free)
    for day in (last - timedelta(n) for n in range((last - today).days + 1)):
        stock = played.inventory.stock(day)
        free = {item: min(free[item], stock[item]) for item in items}
        yield day, dict(free)


def _shared_out(
    plant: Plant, shelves: list[Shelf], stock: dict[str, int], sold: dict[str, int], awaited: set[str]
) -> dict[str, int]:
    """Each keeps its assembled units. Parts bring all to their minimum, then to their maximum, then on."""
    units = dict.fromkeys(sold, 0)

    def bring(item: str, target: int) -> None:
        # Of an item without pieces there would be no end, so purchases do not count for it.
        unbought = awaited if plant.pieces_per_unit[item] else plant.bought
        most = min(target - units[item], sum(stock[part] for part in _with_parts(plant, [item])))
        if more := deliverable(plant, item, most, stock, unbought):
            claim(plant, item, more, stock)
            units[item] += more

    for item in units.keys() & plant.parts:
        units[item], stock[item] = stock[item], 0
    for shelf in shelves:
        bring(shelf.item, shelf.least + sold[shelf.item])
    for shelf in shelves:
        bring(shelf.item, (shelf.most or 0) + sold[shelf.item])
    for shelf in shelves:
        bring(shelf.item, MAX_NEED)
    return units
