"""A fortnight as an integer programme, as an expert would hand it to a general solver.

It is a relaxation, so its cost flatters the solver, and its solution may be impossible to load:

- A kiln's cars of one type pool their weight limits and their compartments.
- A deck is only an area with a clear height. Pieces need not fit side by side on it.
- A firing that states no hours ends as it starts.

Colours, hours, volume, yields, arrivals, drying and moulds are exact. It is written from the plant's tables,
apart from the product's own relaxation, and for plants without assembled stock.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import accumulate
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from benchmarks.solvers import IntegerProgramme
from kilnsolver import InputError, Plant
from kilnsolver.plan.lateness import line_cost
from kilnsolver.plant.calendar import horizon
from kilnsolver.plant.layout import Layout, layout_of
from kilnsolver.plant.model import Box, Firing, LineKey, Piece
from kilnsolver.plant.netting import net

Terms = list[tuple[int, int]]
"""Variables, each with its factor."""


class _Pool(NamedTuple):
    """The like compartments, or the like decks, of all cars of one type."""

    car_type: str
    box: Box
    is_deck: bool


class PeerModel:
    """It maximises what is saved on `worst`, the cost if no line completes."""

    def __init__(self, plant: Plant, day: date, days: int) -> None:
        if any(row.stock for row in plant.assemblies):
            raise InputError("the peers' model is for plants without assembled stock")
        self._plant, self._day = plant, day
        self._variables: list[tuple[int, int, bool]] = []
        self._rows: list[tuple[Terms, int]] = []
        firings = horizon(plant, day, days)
        ends = ((firing.start + timedelta(hours=firing.hours or 0)).date() for firing in firings)
        ready = list(accumulate(ends, max, initial=day))
        self._last = ready[-1]
        nothing = dict.fromkeys(plant.stock, 0)
        self._needs = {
            key: net(plant, {line.item: line.quantity}, nothing).missing
            for key, line in plant.lines.items()
            if line.quantity and self._cost(key, None)
        }
        self.worst = sum(self._cost(key, None) for key in self._needs)
        self._wanted = sum(map(Counter, self._needs.values()), Counter[str]())
        self._fired: dict[str, int] = {}
        self._done: dict[LineKey, int] = {}
        for firing, now, following in zip((None, *firings), ready, (*ready[1:], None), strict=True):
            if firing:
                self._add_firing(firing)
            if following != now:
                self._add_deliveries(now, following)

    def programme(self) -> IntegerProgramme:
        gain, upper, integer = map(np.array, zip(*self._variables, strict=True))
        cells = [(row, *term) for row, (terms, _) in enumerate(self._rows) for term in terms]
        rows, columns, values = zip(*cells, strict=True)
        matrix = csr_array((values, (rows, columns)), (len(self._rows), len(gain)), np.float64)
        limit = np.array([limit for _, limit in self._rows], np.float64)
        return IntegerProgramme(gain.astype(np.float64), upper.astype(np.float64), integer, matrix, limit)

    def _cost(self, key: LineKey, completes: date | None) -> int:
        return line_cost(self._plant, self._plant.lines[key], completes, self._last)

    def _variable(self, upper: int, gain: int = 0, *, integer: bool = True) -> int:
        self._variables.append((gain, upper, integer))
        return len(self._variables) - 1

    def _at_most(self, terms: Iterable[tuple[int, int]], limit: int) -> None:
        self._rows.append((list(terms), limit))

    def _upper(self, variable: int) -> int:
        return self._variables[variable][1]

    def _add_firing(self, firing: Firing) -> None:
        """A variable for each piece's load, and one for all that has been fired of it so far."""
        loads: dict[Piece, int] = {}
        for piece in self._plant.pieces:
            most = self._obtainable(piece, firing.start.date())
            if most and (not firing.hours or piece.stands(firing.hours)):
                loads[piece], total = self._variable(most), self._variable(most, integer=False)
                before = [(self._fired[piece.piece], -1)] if piece.piece in self._fired else []
                self._at_most([(total, 1), (loads[piece], -1), *before], 0)
                self._fired[piece.piece] = total
        self._add_room(layout_of(self._plant, firing.kiln), loads)
        self._add_colours(loads)
        if not firing.hours:
            self._add_hours(loads)

    def _obtainable(self, piece: Piece, day: date) -> int:
        """The most unfired pieces that there can have been by this day, and that the orders can use."""
        useful = ceil(max(0, self._wanted[piece.piece] - piece.stock) / piece.good)
        arrived = (row for row in self._plant.arrivals if row.piece == piece.piece and row.date <= day)
        casting = 0 if piece.cast_days is None else max(0, (day - self._day).days - piece.cast_days + 1)
        cast = casting * (useful if piece.casts_per_day is None else piece.casts_per_day)
        return useful and min(useful, piece.pending + sum(row.quantity for row in arrived) + cast)

    def _add_room(self, layout: Layout, loads: dict[Piece, int]) -> None:
        """The pieces of each shape flow into the pools that they fit."""

        def room_for(box: Box, pool: _Pool) -> int:
            return (box[0] + layout.gap_mm) * (box[1] + layout.gap_mm) if pool.is_deck else 1

        room, grams = Counter[_Pool](), Counter[str]()
        for car in layout.cars:
            grams[car.car_type] += car.max_grams
            for name, box in (car.compartments | car.decks).items():
                pool = _Pool(car.car_type, box, name in car.decks)
                room[pool] += room_for(box, pool)
        shapes: defaultdict[object, list[Piece]] = defaultdict(list)
        for piece in loads:
            shapes[piece.box, piece.grams, piece.upright].append(piece)
        filled, carried = defaultdict[_Pool, Terms](list), defaultdict[str, Terms](list)
        for pieces in shapes.values():
            shape, terms = pieces[0], [(loads[piece], 1) for piece in pieces]
            for pool in room:
                if shape.fits_deck(pool.box) if pool.is_deck else shape.fits(pool.box):
                    flow = self._variable(room[pool] // room_for(shape.box, pool), integer=False)
                    terms.append((flow, -1))
                    filled[pool].append((flow, room_for(shape.box, pool)))
                    carried[pool.car_type].append((flow, shape.grams))
            self._at_most(terms, 0)
        for pool, terms in filled.items():
            self._at_most(terms, room[pool])
        for car_type, terms in carried.items():
            self._at_most(terms, grams[car_type])
        self._at_most(((load, piece.mm3) for piece, load in loads.items()), layout.max_mm3)

    def _add_colours(self, loads: dict[Piece, int]) -> None:
        pairs = [(row.colour_a, row.colour_b) for row in self._plant.colour_conflicts]
        present = {colour: self._variable(1) for colour in sorted({c for pair in pairs for c in pair})}
        for pair in pairs:
            self._at_most(((present[colour], 1) for colour in pair), 1)
        for piece, load in loads.items():
            if piece.colour in present:
                self._only_with(load, [present[piece.colour]])

    def _add_hours(self, loads: dict[Piece, int]) -> None:
        lengths = {piece.min_hours or 0 for piece in loads}
        if not all(piece.stands(max(lengths)) for piece in loads):
            chosen = {hours: self._variable(1) for hours in sorted(lengths)}
            self._at_most(((variable, 1) for variable in chosen.values()), 1)
            for piece, load in loads.items():
                self._only_with(load, [chosen[hours] for hours in chosen if piece.stands(hours)])

    def _only_with(self, load: int, switches: Sequence[int]) -> None:
        self._at_most([(load, 1), *((switch, -self._upper(load)) for switch in switches)], 0)

    def _add_deliveries(self, day: date, following: date | None) -> None:
        """A binary for each line that would lose by waiting longer: whether it is complete by this day."""
        used: defaultdict[str, Terms] = defaultdict(list)
        for key, needs in self._needs.items():
            if saved := self._cost(key, following) - self._cost(key, day):
                done = self._variable(1, saved)
                if key in self._done:
                    self._at_most([(self._done[key], 1), (done, -1)], 0)
                self._done[key] = done
                for item, count in needs.items():
                    used[item].append((done, count))
        for item, terms in used.items():
            made, of = [], 1
            if item in self._fired:
                good, of = self._plant.piece_by_code[item].good.as_integer_ratio()
                made = [(self._fired[item], -good)]
            self._at_most(
                [*((done, count * of) for done, count in terms), *made], self._plant.stock[item] * of
            )
