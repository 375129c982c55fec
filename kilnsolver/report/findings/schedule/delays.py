"""Why a line of a schedule is late. Every reason is a fact about the plant and the schedule, never a guess.

A line is judged at a cut-off: the last firing that is ready by its due date. If there is none, it is the
last firing that is ready before the day on which the line completes, which tells why it is no sooner.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum, auto
from functools import cache, cached_property

from kilnsolver.plan.chain import firing_of
from kilnsolver.plant.layout import layout_of
from kilnsolver.plant.model import Firing, OrderLine, Piece
from kilnsolver.plant.netting import net
from kilnsolver.report.findings.load import LoadReport, end_of
from kilnsolver.report.findings.schedule.ledger import Ledger
from kilnsolver.report.findings.space.misfits import Gauge
from kilnsolver.report.findings.space.room import Mix, Room


class Cause(StrEnum):
    """A line's reasons are listed in this order: the hardest to mend first."""

    NO_PARTS = auto()
    """The item is no piece, has no parts and is not bought in, and its stock falls short."""
    NO_KILN = auto()
    """No kiln of the schedule could take the piece even if it were empty."""
    OVERDUE = auto()
    """It was due before the schedule's first day."""
    NO_FIRING = auto()
    """No firing is ready in time, or none of a kiln that can take the piece."""
    NOT_CAST = auto()
    """Too few can be had, even with later arrivals, and the schedule may not cast the piece."""
    DRYING = auto()
    """Too few can be had in time: the rest arrive later, or would not be dry if cast on the first day."""
    MOULDS = auto()
    """Too few can be had in time, even with the moulds full on every day from which a cast is dry."""
    REJECTS = auto()
    """If the line had all the pieces that can be had in time, they would do only without rejects."""

    ROOM = auto()
    """The firings that the piece could reach in time cannot take enough more. These ones suit it."""
    COLOURS = auto()
    """The same, and these ones hold a colour that conflicts with it."""
    HOURS = auto()
    """The same, and the length of these ones does not suit it, or it would make them end too late."""
    KEPT = auto()
    """The same, and these ones were approved before. Of these four, that of most firings comes first."""

    TAKEN = auto()
    """There would be enough for this line alone, but other lines take them."""
    NOT_CHOSEN = auto()
    """None of the above."""


_RANK = {cause: rank for rank, cause in enumerate(Cause)}


@dataclass(frozen=True)
class Delay:
    cause: Cause
    items: Mapping[str, int]
    """The pieces concerned, and how many good ones the line lacks."""
    by: date
    """The day that the reason is about."""
    firings: frozenset[int] = frozenset()
    """For the four causes that lie in the firings, their positions in the schedule."""


class Delays:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._plant = ledger, ledger.plant
        gauges = {kiln: Gauge(layout_of(self._plant, kiln)) for kiln in {x.plan.kiln for x in ledger.loads}}
        self._firings = [
            _Firing(load, position, gauges[load.plan.kiln], position in ledger.schedule.kept)
            for position, load in enumerate(ledger.loads)
        ]
        self._taking = cache(self._firings_that_take)
        self._obtainable = cache(lambda code, day: ledger.obtainable(self._plant.piece_by_code[code], day))
        self._reachable = cache(self._firings_it_could_reach)

    def of(self, line: OrderLine, completes: date | None) -> tuple[Delay, ...]:
        """The reasons of a line that is late."""
        days, found = self._ledger.ready_days, []
        cut, by = bisect_right(days, line.due), line.due
        if line.due < self._ledger.schedule.date:
            found.append(Delay(Cause.OVERDUE, {}, self._ledger.schedule.date))
        elif not cut and (lacking := self._lacks(line, 0)):
            found.append(Delay(Cause.NO_FIRING, lacking, line.due))
        if found and (cut := bisect_left(days, completes) if completes else len(days)):
            by = days[cut - 1]
        if cut or not found:
            found += self._at(line, cut, by)
        return tuple(sorted(found, key=_rank))

    def _at(self, line: OrderLine, cut: int, by: date) -> list[Delay]:
        lacking = self._lacks(line, cut)
        if not lacking:
            # The stock would do by then. It is needed elsewhere if it stops being enough later on.
            later = (self._lacks(line, n) for n in range(cut + 1, len(self._ledger.stock)))
            taken = next(filter(None, later), {})
            return [Delay(Cause.TAKEN if taken else Cause.NOT_CHOSEN, taken, by)]
        alone = net(self._plant, {line.item: line.quantity}, self._plant.stock).missing
        items: defaultdict[Cause, dict[str, int]] = defaultdict(dict)
        firings: defaultdict[Cause, set[int]] = defaultdict(set)
        for item, count in lacking.items():
            for cause, positions in self._causes(item, count, alone.get(item, 0), cut, by):
                items[cause][item] = count
                firings[cause].update(positions)
        found = items or {Cause.NOT_CHOSEN: lacking}
        return [Delay(cause, counts, by, frozenset(firings[cause])) for cause, counts in found.items()]

    def _lacks(self, line: OrderLine, cut: int) -> dict[str, int]:
        """What the rest of the line needs after so many firings, even if it had all the stock."""
        rest = {line.item: self._ledger.left[cut][line.key]}
        return net(self._plant, rest, self._ledger.stock[cut]).missing

    def _causes(
        self, item: str, lacking: int, alone: int, cut: int, by: date
    ) -> Iterator[tuple[Cause, list[int]]]:
        """`alone` is how many good ones the kilns would have to give if there were no other line."""
        ledger = self._ledger
        if (piece := self._plant.piece_by_code.get(item)) is None:
            yield Cause.NO_PARTS, []
        elif not self._taking(item, len(self._firings)):
            yield Cause.NO_KILN, []
        elif not (firings := self._taking(item, cut)):
            yield Cause.NO_FIRING, []
        else:
            fired, day = ledger.fired[cut][item], firings[-1].day
            wanted = ledger.to_fire(item, ledger.good(item, fired) + lacking)
            if (obtainable := self._obtainable(item, day)) < wanted:
                yield self._why_no_more(piece, day, wanted - obtainable), []
                if obtainable >= alone:
                    yield Cause.REJECTS if obtainable < ledger.to_fire(item, alone) else Cause.TAKEN, []
            yield from self._why_not_loaded(piece, min(wanted, obtainable) - fired, cut, by).items()

    def _why_no_more(self, piece: Piece, day: date, short: float) -> Cause:
        if self._ledger.casting_days(piece, day):
            return Cause.MOULDS
        castable = piece.cast_days is not None and piece.casts_per_day != 0
        return Cause.DRYING if castable or self._ledger.drying(piece, day) >= short else Cause.NOT_CAST

    def _why_not_loaded(self, piece: Piece, count: float, cut: int, by: date) -> dict[Cause, list[int]]:
        """What keeps so many more out of the firings that they could reach. Nothing if they might go in."""
        barred: defaultdict[Cause, list[int]] = defaultdict(list)
        for firing in self._reachable(piece.piece, cut):
            cause = firing.bars(piece, by) or Cause.ROOM
            if cause is Cause.ROOM and (count := count - firing.room_for(piece)) <= 0:
                return {}
            barred[cause].append(firing.position)
        return barred

    def _firings_that_take(self, code: str, cut: int) -> list["_Firing"]:
        piece = self._plant.piece_by_code[code]
        return [firing for firing in self._firings[:cut] if not firing.gauge.obstacle(piece)]

    def _firings_it_could_reach(self, code: str, cut: int) -> list["_Firing"]:
        """Those for which one more piece could be had, without taking it from a later one before the cut."""
        firings = []
        for firing in reversed(self._taking(code, cut)):
            if self._obtainable(code, firing.day) <= self._ledger.fired[firing.position + 1][code]:
                break
            firings.append(firing)
        return firings


def _rank(delay: Delay) -> tuple[int, ...]:
    return _RANK[Cause.ROOM if delay.firings else delay.cause], -len(delay.firings), _RANK[delay.cause]


class _Firing:
    """What a firing could still take beside its load."""

    def __init__(self, load: LoadReport, position: int, gauge: Gauge, kept: bool) -> None:
        self.position, self.gauge, self.day = position, gauge, load.plan.start.date()
        self._load, self._kept = load, kept
        self._room_for: dict[tuple[object, ...], int] = {}
        self._end_after = cache(lambda hours: end_of(load.plan.model_copy(update={"hours": hours})).date())

    def bars(self, piece: Piece, by: date) -> Cause | None:
        """What keeps the piece out, however much room there is, if the firing is to end by that day."""
        if self._kept:
            return Cause.KEPT
        if self._mix.colour_against(piece):
            return Cause.COLOURS
        return None if self._mix.hours_suit(piece) and self._end_after(piece.min_hours) <= by else Cause.HOURS

    def room_for(self, piece: Piece) -> int:
        """No more than this many could be added."""
        shape = piece.box, piece.upright, piece.weight_kg
        if shape not in self._room_for:
            self._room_for[shape] = min(self._room.carried(piece), self._room.mm3 // piece.mm3)
        return self._room_for[shape]

    @cached_property
    def _room(self) -> Room:
        return Room(self._load.plant, self._load.layout, self._load.plan.placements)

    @cached_property
    def _mix(self) -> Mix:
        plant, plan = self._load.plant, self._load.plan
        firing = firing_of(plant, plan) or Firing(firing=plan.firing, kiln=plan.kiln, start=plan.start)
        return Mix.empty(plant, firing).plus([plant.piece_by_code[code] for code in plan.loaded])
