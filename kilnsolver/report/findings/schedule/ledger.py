"""A schedule played through: the stock, the open orders and the unfired pieces around each firing."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import accumulate
from math import inf

from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.walk import Walk
from kilnsolver.plant.model import OrderLine, Piece, Plant
from kilnsolver.report.findings.load import LoadReport, ready_times
from kilnsolver.report.findings.pegging import claim


class Ledger:
    """`stock`, `left` and `fired` are indexed by the number of firings that have been carried out."""

    def __init__(self, plant: Plant, schedule: Schedule) -> None:
        self.plant, self.schedule = plant, schedule
        self._yields = {piece.piece: piece.good.as_integer_ratio() for piece in plant.pieces}
        self._arrivals: defaultdict[str, Counter[date]] = defaultdict(Counter)
        for arrival in plant.arrivals:
            self._arrivals[arrival.piece][arrival.date] += arrival.quantity

        walk, plans = Walk(plant, schedule.date), schedule.plans
        walk.ship(schedule.from_stock)
        self.stock, self.left, self.fired = (
            [walk.inventory.counts().stock],
            [dict(walk.owed)],
            [Counter[str]()],
        )
        for plan in plans:
            walk.fire(plan)
            walk.ship(plan.deliveries)
            self.stock.append(walk.inventory.counts().stock)
            self.left.append(dict(walk.owed))
            self.fired.append(self.fired[-1] + plan.loaded)
        self.last_ready = walk.ready

        timed = accumulate((plan.hours is not None for plan in plans), min)
        facts = zip(plans, ready_times(plans), timed, self.left[:-1], self._pegged(), strict=True)
        self.loads = [LoadReport(plant, *fields) for fields in facts]
        self.ready_days = [load.ready.date() for load in self.loads]

    def good(self, code: str, fired: int) -> int:
        """How many of so many fired pieces go to stock."""
        numerator, denominator = self._yields[code]
        return fired * numerator // denominator

    def to_fire(self, code: str, good: int) -> int:
        """The fewest fired pieces that give so many good ones."""
        numerator, denominator = self._yields[code]
        return -(-good * denominator // numerator)

    def casting_days(self, piece: Piece, day: date) -> int:
        """On how many days the piece could be cast and be dry for a firing that starts on `day`."""
        if piece.cast_days is None or piece.casts_per_day == 0:
            return 0
        return max(0, (day - self.schedule.date).days - piece.cast_days + 1)

    def obtainable(self, piece: Piece, day: date) -> float:
        """The most unfired pieces that could have reached the kilns by then, with the moulds never idle."""
        arrived = sum(count for arrives, count in self._arrivals[piece.piece].items() if arrives <= day)
        days = self.casting_days(piece, day)
        return piece.pending + arrived + (days * (piece.casts_per_day or inf) if days else 0)

    def drying(self, piece: Piece, day: date) -> int:
        """The plant's arrivals that come after that day."""
        return sum(count for arrives, count in self._arrivals[piece.piece].items() if arrives > day)

    def _pegged(self) -> Iterator[list[OrderLine | None]]:
        """Each placement's order line: what is fired first ships first, and a likely reject goes with it."""
        stock = dict(self.stock[0])
        takers: defaultdict[str, list[OrderLine]] = defaultdict(list)
        for row in (row for plan in self.schedule.plans for row in plan.deliveries):
            for code, count in claim(self.plant, row.item, row.quantity, stock).items():
                takers[code] += [self.plant.lines[row.key]] * count
        fired: Counter[str] = Counter()
        for plan in self.schedule.plans:
            lines: list[OrderLine | None] = []
            for code in (row.piece for row in plan.placements):
                position = self.good(code, fired[code])
                lines.append(takers[code][position] if position < len(takers[code]) else None)
                fired[code] += 1
            yield lines
