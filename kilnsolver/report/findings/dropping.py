"""The firings that can be dropped without making a line late.

Each claim comes with its proof: the places in other firings for the pieces that deliveries need. Nothing
is searched for, so a firing that is not named may still be spared by a new schedule.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil
from operator import ge
from typing import NamedTuple

import numpy as np

from kilnsolver.flow.process import Process
from kilnsolver.plan.lateness import ready_days
from kilnsolver.plan.model import Placement, Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.layout import Layout, layout_of
from kilnsolver.plant.model import Box, Piece, Plant
from kilnsolver.plant.netting import net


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


def droppable(plant: Plant, schedule: Schedule) -> list[Droppable]:
    """Firings that can all be dropped together, at the stated yields, in order of start.

    Every delivery can still be made by its due date, or if it was late, on its planned day.
    """
    thinning, plans = _Thinning(plant, schedule), schedule.plans
    emptiest_first = sorted(range(len(plans)), key=lambda n: (len(plans[n].placements), -n))
    return sorted(dropped for position in emptiest_first if (dropped := thinning.drop(position)))


class _Lot(NamedTuple):
    """What moves as one: a compartment's piece, or the needed pieces of a deck, as they stand."""

    placements: list[Placement]
    deck: Box | None
    gap_mm: int
    last: int
    """The position of the last firing that is early enough."""


@dataclass(frozen=True)
class _Room:
    """What a firing could still take without lasting longer."""

    hours: float | None
    gap_mm: int
    colours: frozenset[str]
    mm3: int
    grams: dict[int, int]
    empty: dict[tuple[bool, Box], list[tuple[int, str]]]
    """The cars and names of the empty places, by whether they are decks, and their size."""

    @staticmethod
    def of(plant: Plant, layout: Layout, plan: Plan) -> "_Room":
        grams, empty = {car.number: car.max_grams for car in layout.cars}, defaultdict(list)
        for row in plan.placements:
            grams[row.car] -= plant.piece_by_code[row.piece].grams
        taken = {(row.car, row.compartment) for row in plan.placements}
        for car in layout.cars:
            for name, box in (car.compartments | car.decks).items():
                if (car.number, name) not in taken:
                    empty[name in car.decks, box].append((car.number, name))
        pieces = [(plant.piece_by_code[code], count) for code, count in plan.loaded.items()]
        mm3 = layout.max_mm3 - sum(piece.mm3 * count for piece, count in pieces)
        colours = frozenset(piece.colour for piece, _ in pieces)
        return _Room(plan.hours, layout.gap_mm, colours, mm3, grams, dict(sorted(empty.items())))

    def taking(self, plant: Plant, lot: _Lot) -> tuple["_Room", list[Placement]] | None:
        """The room that is left, and where the lot stands. None if it does not fit."""
        pieces = [plant.piece_by_code[row.piece] for row in lot.placements]
        colours = self.colours | {piece.colour for piece in pieces}
        mm3, grams = sum(piece.mm3 for piece in pieces), sum(piece.grams for piece in pieces)
        if (
            mm3 > self.mm3
            or any({row.colour_a, row.colour_b} <= colours for row in plant.colour_conflicts)
            or not all(piece.stands(self.hours) if self.hours else not piece.min_hours for piece in pieces)
        ):
            return None
        for size in self._sizes_for(lot, pieces):
            for car, name in self.empty[size]:
                if grams <= self.grams[car]:
                    left = replace(
                        self,
                        colours=colours,
                        mm3=self.mm3 - mm3,
                        grams=self.grams | {car: self.grams[car] - grams},
                        empty=self.empty | {size: [p for p in self.empty[size] if p != (car, name)]},
                    )
                    place = {"car": car, "compartment": name}
                    return left, [row.model_copy(update=place) for row in lot.placements]
        return None

    def _sizes_for(self, lot: _Lot, pieces: Sequence[Piece]) -> Iterator[tuple[bool, Box]]:
        for is_deck, box in self.empty:
            if lot.deck is None:
                if not is_deck and pieces[0].fits(box):
                    yield is_deck, box
            elif is_deck and self.gap_mm <= lot.gap_mm and all(map(ge, box, lot.deck)):
                yield is_deck, box


class _Thinning:
    """The schedule as firings are dropped from it. Arrays are by firing and by type of loaded piece."""

    def __init__(self, plant: Plant, schedule: Schedule) -> None:
        self._plant, self._plans = plant, schedule.plans
        self._layouts = {kiln: layout_of(plant, kiln) for kiln in {plan.kiln for plan in self._plans}}
        loads = [plan.loaded for plan in self._plans]
        self._column = {code: n for n, code in enumerate(sorted(set().union(*loads)))}
        self._fired = np.zeros((len(loads), len(self._column)), np.int64)
        for position, load in enumerate(loads):
            self._fired[position, [self._column[code] for code in load]] = list(load.values())
        self._needed, self._supplied = self._needed_by_then(schedule), self._supplied_by_then(schedule)
        # The fullest first, so that the emptiest stay free to be dropped.
        fullest_first = sorted(range(len(loads)), key=lambda n: (-loads[n].total(), n))
        self._open = [position for position in fullest_first if position not in schedule.kept]
        self._rooms: dict[int, _Room] = {}
        self._takers: set[int] = set()

    def drop(self, position: int) -> Droppable | None:
        """Drop this firing, if others can take what it must not lose. Otherwise nothing changes."""
        if position not in self._open or position in self._takers:
            return None
        fired, rooms, moves = self._fired.copy(), dict[int, _Room](), list[Move]()
        fired[position] = 0
        for lot in self._lots(position):
            wanted = Counter(self._column[row.piece] for row in lot.placements)
            columns, counts = list(wanted), list(wanted.values())
            waiting = self._supplied[:, columns] - fired[:, columns].cumsum(axis=0)
            first = max(np.flatnonzero((waiting < counts).any(axis=1)), default=-1) + 1
            for other in (n for n in self._open if first <= n <= lot.last and n != position):
                if taken := (rooms.get(other) or self._room(other)).taking(self._plant, lot):
                    rooms[other], placements = taken
                    fired[other, columns] += counts
                    moves += (Move(other, row) for row in placements)
                    break
            else:
                return None
        self._fired = fired
        self._rooms |= rooms
        self._takers.update(rooms)
        self._open.remove(position)
        return Droppable(position, tuple(moves))

    def _room(self, position: int) -> _Room:
        if position not in self._rooms:
            plan = self._plans[position]
            self._rooms[position] = _Room.of(self._plant, self._layouts[plan.kiln], plan)
        return self._rooms[position]

    def _lots(self, position: int) -> list[_Lot]:
        """The firing's pieces that deliveries need, the most urgent first."""
        plan = self._plans[position]
        layout = self._layouts[plan.kiln]
        spare = (self._fired.cumsum(axis=0) - self._needed)[position:]
        places: defaultdict[tuple[int, str], list[tuple[int, Placement]]] = defaultdict(list)
        for row in plan.placements:
            left = spare[:, self._column[row.piece]]
            left -= 1
            if left.min() < 0:
                places[row.car, row.compartment].append((position + int((left < 0).argmax()), row))
        lots = (
            _Lot(
                [row for _, row in needed],
                layout.cars[car - 1].decks.get(name),
                layout.gap_mm,
                min(last for last, _ in needed),
            )
            for (car, name), needed in places.items()
        )
        return sorted(lots, key=lambda lot: lot.last)

    def _needed_by_then(self, schedule: Schedule) -> np.ndarray:
        """How many pieces must have been fired once each firing has ended."""
        ready, plant = ready_days(self._plant, schedule), self._plant
        falling_due: defaultdict[int, Counter[str]] = defaultdict(Counter)
        deliveries = (schedule.from_stock, *(plan.deliveries for plan in self._plans))
        for day, rows in zip((schedule.date, *ready), deliveries, strict=True):
            for row in rows:
                falling_due[bisect_right(ready, max(day, row.due)) - 1][row.item] += row.quantity
        needed, stock, missing = np.zeros_like(self._fired), dict(plant.stock), Counter[str]()
        for position, units in sorted(falling_due.items()):
            netting = net(plant, units, stock)
            stock.update((item, stock[item] - count) for item, count in netting.taken.items())
            missing.update(netting.missing)
            for code in netting.missing:
                needed[position:, self._column[code]] = ceil(missing[code] / plant.piece_by_code[code].good)
        return needed

    def _supplied_by_then(self, schedule: Schedule) -> np.ndarray:
        """How many unfired pieces there have been by each firing's start."""
        plant, starts = self._plant, [plan.start.date() for plan in self._plans]
        supplied = np.zeros_like(self._fired)
        supplied[:] = [plant.piece_by_code[code].pending for code in self._column]
        coming = [(row.date, row.piece, row.quantity) for row in plant.arrivals]
        coming += [
            (Process(plant).dry_on(cast.piece, cast.date), cast.piece, cast.quantity)
            for cast in schedule.casts
        ]
        for day, code, quantity in coming:
            if code in self._column:
                supplied[bisect_left(starts, day) :, self._column[code]] += quantity
        return supplied
