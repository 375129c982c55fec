"""The firings that can be dropped without making a line late.

Each claim comes with its proof: the places in other firings for the pieces that deliveries need. Nothing
is searched for, so a firing that is not named may still be spared by a new schedule.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date
from itertools import accumulate
from math import ceil
from operator import sub
from typing import NamedTuple

from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Action, Buffer, Operation
from kilnsolver.flow.timetable import Totals
from kilnsolver.plan.model import Placement
from kilnsolver.plan.walk import runs_of
from kilnsolver.report.findings.pegging import claim
from kilnsolver.report.findings.schedule.played import PlayedSchedule
from kilnsolver.report.findings.space.lots import EmptyPlaces, Lot


class Move(NamedTuple):
    position: int
    """Of the firing that takes the piece, in the schedule's plans."""
    placement: Placement


class Droppable(NamedTuple):
    position: int
    moves: tuple[Move, ...]
    """There are none if the firing holds nothing that a delivery needs."""

    @property
    def moved(self) -> dict[int, int]:
        """How many pieces each other firing takes."""
        return dict(sorted(Counter(move.position for move in self.moves).items()))


def droppable(played: PlayedSchedule) -> list[Droppable]:
    """Firings that can all be dropped together, at the stated yields, in order of start.

    Every delivery can still be made by its due date, or if it was late, on its planned day. What the
    schedule makes towards a minimum stock is still made.
    """
    thinning, plans = _Thinning(played), played.schedule.plans
    emptiest_first = sorted(range(len(plans)), key=lambda n: (len(plans[n].placements), -n))
    return sorted(dropped for position in emptiest_first if (dropped := thinning.drop(position)))


class _Thinning:
    """The schedule as firings are dropped from it."""

    def __init__(self, played: PlayedSchedule) -> None:
        self._played, self._process, self._timetable = played, played.process, played.timetable
        self._plans = plans = played.schedule.plans
        self._good, self._awaiting = _good_needed(played), _awaiting_parts(played)
        self._needed: dict[Operation, Totals] = {}
        self._changed: dict[Operation, Totals] = {}
        self._left = set(range(len(plans)))
        # The fullest first, so that the emptiest stay free to be dropped.
        fullest_first = sorted(self._left, key=lambda n: (-len(plans[n].placements), n))
        self._open = [position for position in fullest_first if position not in played.schedule.kept]
        self._places: dict[int, EmptyPlaces] = {}
        self._takers: set[int] = set()

    def drop(self, position: int) -> Droppable | None:
        """Drop this firing, if others can take what it must not lose. Otherwise nothing changes."""
        if position not in self._open or position in self._takers or not self._parts_come_without(position):
            return None
        lots, places, moves = self._lots(position), dict[int, EmptyPlaces](), list[Move]()
        loaded = runs_of(self._process, self._plans[position].placements)
        runs = None
        for lot in lots:
            counts = runs_of(self._process, lot.placements)
            for other in (n for n in self._open if n <= lot.last and n != position):
                if self._fires(other, lot) and (
                    taken := (places.get(other) or self._empty_places(other)).taking(self._played.plant, lot)
                ):
                    runs = runs or self._with(self._changed, loaded, position, -1)
                    if self._supplied(trial := self._with(runs, counts, other, 1), counts):
                        runs, (places[other], placements) = trial, taken
                        moves += (Move(other, row) for row in placements)
                        break
            else:
                return None
        self._changed = runs or self._with(self._changed, loaded, position, -1)
        self._places |= places
        self._takers.update(places)
        self._open.remove(position)
        self._left.remove(position)
        return Droppable(position, tuple(moves))

    def _runs(self, changed: Mapping[Operation, Totals], operation: Operation) -> Totals:
        return changed.get(operation) or self._timetable.planned(operation)

    def _with(
        self, changed: dict[Operation, Totals], counts: Mapping[Operation, int], position: int, sign: int
    ) -> dict[Operation, Totals]:
        """With these runs added to a firing, or taken out of it."""
        changed = dict(changed)
        for operation, count in counts.items():
            runs = self._runs(changed, operation)
            changed[operation] = [*runs[:position], *(total + sign * count for total in runs[position:])]
        return changed

    def _supplied(self, changed: Mapping[Operation, Totals], operations: Mapping[Operation, int]) -> bool:
        """A refire may count only on the first firings that no later change can take away."""

        def overdrawn(operation: Operation) -> bool:
            def runs(other: Operation) -> Totals:
                feeds = operation.action == Action.REFIRE and other is not operation
                return self._fewest(other) if feeds else self._runs(changed, other)

            return self._timetable.overdrawn(operation, runs)

        return not any(map(overdrawn, operations))

    def _fewest(self, operation: Operation) -> Totals:
        if operation not in self._needed:
            self._needed |= self._timetable.fewest(operation.item, self._good[operation.item])
        return self._needed[operation]

    def _fires(self, position: int, lot: Lot) -> bool:
        kiln = self._plans[position].kiln
        return all(self._process.may_fire(kiln, refire) for refire in {row.refire for row in lot.placements})

    def _parts_come_without(self, position: int) -> bool:
        """A delivery needs a firing that is ready once its bought parts are here, and still in time."""
        others = [(n, self._plans[n]) for n in self._left - {position}] if self._awaiting else []
        ready = [(n, self._process.ready_day(plan.kiln, plan.start, plan.hours)) for n, plan in others]
        return all(
            any(n <= last and day >= here for n, day in ready) for last, here in self._awaiting.items()
        )

    def _empty_places(self, position: int) -> EmptyPlaces:
        if position not in self._places:
            load = self._played.loads[position]
            self._places[position] = EmptyPlaces.of(load.plant, load.layout, load.plan)
        return self._places[position]

    def _lots(self, position: int) -> list[Lot]:
        """The firing's pieces that are needed, the most urgent first."""
        load, lasts = self._played.loads[position], {}
        for operation, count in runs_of(self._process, load.plan.placements).items():
            spare = map(
                sub, self._runs(self._changed, operation)[position:], self._fewest(operation)[position:]
            )
            deficit = [-least for least in accumulate(spare, min)]
            # Without its n-th piece and those before, the first shortage is where fewer than n are spare.
            short_from = [position + bisect_right(deficit, -n) for n in range(1, count + 1)]
            lasts[operation.item, operation.action == Action.REFIRE] = iter(short_from)
        places: defaultdict[tuple[int, str], list[tuple[int, Placement]]] = defaultdict(list)
        for row in load.plan.placements:
            if (last := next(lasts[row.piece, row.refire])) < len(self._plans):
                places[row.car, row.compartment].append((last, row))
        lots = (
            Lot(
                [row for _, row in needed],
                load.layout.cars[car - 1].decks.get(name),
                load.layout.gap_mm,
                min(last for last, _ in needed),
            )
            for (car, name), needed in places.items()
        )
        return sorted(lots, key=lambda lot: lot.last)


def _last_in_time(played: PlayedSchedule, planned: date, due: date) -> int:
    """The position of the last firing after which a delivery may be made."""
    return bisect_right(played.ready_days, max(planned, due)) - 1


def _good_needed(played: PlayedSchedule) -> Mapping[str, Totals]:
    """How many good ones of each piece the kilns must have given once each firing has ended."""
    schedule, count = played.schedule, len(played.schedule.plans)
    falling_due: defaultdict[int, Counter[str]] = defaultdict(Counter)
    for day, rows in zip(played.days, played.deliveries, strict=True):
        for row in rows:
            falling_due[_last_in_time(played, day, row.due)][row.item] += row.quantity
    days = (played.last_ready - schedule.date).days
    for shelf in played.process.shelves.values():
        falling_due[count - 1][shelf.item] += shelf.least + ceil(shelf.sold_per_day * days)
    stock, needed = dict(played.plant.stock), defaultdict[str, list[int]](lambda: [0] * count)
    for position, units in sorted(falling_due.items()):
        for item, wanted in units.items():
            for code, missing in claim(played.plant, item, wanted, stock).items():
                needed[code][position] += missing
    return defaultdict(lambda: [0] * count, {code: list(accumulate(more)) for code, more in needed.items()})


def _awaiting_parts(played: PlayedSchedule) -> dict[int, date]:
    """For the deliveries that must be made by each firing, the day by which their bought parts are here."""
    if not (slow := played.awaited[0]):
        return {}
    unbought, used, waited, awaiting = Inventory(played.process), Counter[Buffer](), 0, {}
    for firings, rows in enumerate(played.deliveries):
        for _, buffer, quantity, cause in played.movements(firings):
            if cause.action == Action.SHIP and buffer.item in slow:
                used[buffer] -= quantity
        while any(
            part.item in played.awaited[waited] and unbought.level(part, played.days[waited]) < count
            for part, count in used.items()
        ):
            waited += 1
        for row in rows if played.days[waited] > played.schedule.date else ():
            awaiting[_last_in_time(played, played.days[firings], row.due)] = played.days[waited]
    return awaiting
