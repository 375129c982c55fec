"""Does this load fit, and where? One answer for compartments, decks and cars with both."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Ints, Records, record
from kilnsolver.loading import compartments
from kilnsolver.loading.compartments import BAY, EMPTY, SLOT, Shelves
from kilnsolver.loading.decks.arrays import DECK, OFFER, POSITION
from kilnsolver.loading.decks.layouts import Layouts
from kilnsolver.loading.decks.packing import pack
from kilnsolver.loading.decks.spreading import spread
from kilnsolver.loading.rooms import rooms_of
from kilnsolver.plan.model import Placement
from kilnsolver.plant.layout import Layout
from kilnsolver.plant.model import Piece

PLACED = record(piece="i8", place="i8", x="i8", y="i8", turned="?")
"""A load is an array of these. Places are numbered room by room, so the compartments come first."""
NOTHING = np.zeros(0, PLACED)
PRESSING = 2.0
"""The least urgency of a wish that must not be given up to leave other pieces where they were."""


class Before(NamedTuple):
    load: Records
    stay: float
    """What a piece gains by standing on a deck as it did, in usual pieces of urgency 1."""


AFRESH = Before(NOTHING, 0.0)


class Loader:
    """One kiln, and the pieces that it may be given. The repaired ones are numbered after the unfired."""

    def __init__(self, layout: Layout, unfired: Sequence[Piece], repaired: Sequence[Piece] = ()) -> None:
        pieces, self._unfired = [*unfired, *repaired], len(unfired)
        self.layout, self.pieces, self.rooms = layout, pieces, rooms_of(layout, pieces)
        self.grams = np.array([piece.grams for piece in pieces], np.int64)
        self.mm3 = np.array([piece.mm3 for piece in pieces], np.int64)
        self._places = [place for room in self.rooms.places for place in room]
        self.room_of = np.repeat(np.arange(len(self.rooms.places)), [len(room) for room in self.rooms.places])
        self._car_of = np.array([car for car, _ in self._places], np.int64)
        self._slots = layout.compartment_count
        self._decks = np.array(
            [(car, *layout.cars[car].decks[name]) for car, name in self._places[self._slots :]], DECK
        )
        self._layouts = Layouts()

    @cached_property
    def numbers(self) -> dict[tuple[str, bool], int]:
        """Of each piece, by its code and whether it is repaired."""
        return {(piece.piece, number >= self._unfired): number for number, piece in enumerate(self.pieces)}

    def fill(self, wishes: Records, effort: float, seed: int = 0, before: Before = AFRESH) -> Records:
        """A load of these wishes, which are in order of urgency and can share a firing.

        `effort` is about the milliseconds for each deck. Where they can, pieces stand as they did `before`.
        """
        load = self._fill(wishes, effort, seed, before)
        if not self._slots or not len(before.load):
            return load
        # Now that the pieces are known, those that were there before take their old compartments first.
        left = np.bincount(load["piece"], minlength=len(self.pieces))
        old = before.load[before.load["place"] < self._slots]
        old = old[_rank_among_like(old["piece"]) < left[old["piece"]]]
        # If the rest then find no way in, more and more cars are loaded afresh.
        worth, afresh = self._worth(load, wishes), 0
        while afresh < len(self.layout.cars):
            steady = self._fill(wishes, effort, seed, before, old[self._car_of[old["place"]] >= afresh])
            if self._worth(steady, wishes) >= worth:
                return steady
            afresh = 2 * afresh or 1
        return load

    def placements(self, load: Records) -> list[Placement]:
        """The load in the plant's words, car by car."""
        placements = []
        order = np.lexsort((load["x"], load["y"], self._crew_order[load["place"]]))
        for piece, place, x, y, turned in load[order].tolist():
            (car, name), code = self._places[place], self.pieces[piece].piece
            position = {"x_mm": x, "y_mm": y, "turned": turned} if place >= self._slots else {}
            refire = piece >= self._unfired
            placements.append(Placement(car=car + 1, compartment=name, piece=code, refire=refire, **position))
        return placements

    def load_of(self, placements: Iterable[Placement]) -> Records:
        """Those of the placements whose piece and place still exist."""
        pieces, places = self.numbers, self._place_numbers
        return np.array(
            [
                (pieces[row.piece, row.refire], place, row.x_mm or 0, row.y_mm or 0, bool(row.turned))
                for row in placements
                if (row.piece, row.refire) in pieces
                and (place := places.get((row.car - 1, row.compartment))) is not None
            ],
            PLACED,
        )

    def spread_out(self, load: Records, before: Records = NOTHING) -> Records:
        """The load with each deck's spare room shared among its pieces, unless they stand as `before`."""
        settled = np.intersect1d(load, before)["place"]
        moving = (load["place"] >= self._slots) & ~np.isin(load["place"], settled)
        if not moving.any():
            return load
        positions = self._positions(load[moving], load["piece"][moving])
        moved = spread(self._decks, self.layout.gap_mm, self._offers, positions)
        return np.concatenate([load[~moving], self._placed(moved, moved["offer"])])

    def _fill(
        self, wishes: Records, effort: float, seed: int, before: Before, staying: Records = NOTHING
    ) -> Records:
        shelves, left = self._empty_shelves(), wishes.copy()
        if len(staying):
            content = np.full(self._slots, EMPTY)
            content[staying["place"]] = staying["piece"]
            compartments.restore(shelves, content)
            left["count"] -= _taken(wishes, shelves.content[shelves.content != EMPTY])

        # Pieces meant for compartments are known to fit together, and the cars level best heaviest first.
        meant = np.flatnonzero((left["room"] >= 0) & (left["room"] < len(shelves.free)))
        self._shelve(shelves, left, meant[np.argsort(-self.grams[left["piece"][meant]], kind="stable")])
        on_decks = NOTHING
        if len(self._decks) and len(wishes):
            on_decks = self._pack(shelves, left, effort, seed, before)
        self._shelve(shelves, left, np.flatnonzero(left["count"]))
        shelved = np.zeros(np.count_nonzero(shelves.content != EMPTY), PLACED)
        shelved["place"] = np.flatnonzero(shelves.content != EMPTY)
        shelved["piece"] = shelves.content[shelved["place"]]
        return np.concatenate([shelved, on_decks])

    def _shelve(self, shelves: Shelves, wishes: Records, chosen: Ints) -> None:
        if self._slots:
            placed = np.zeros(len(chosen), np.int64)
            compartments.fill(shelves, wishes[chosen], placed)
            wishes["count"][chosen] -= placed

    def _pack(self, shelves: Shelves, wishes: Records, effort: float, seed: int, before: Before) -> Records:
        gap, offers = self.layout.gap_mm, self._offers[wishes["piece"]]
        area = (offers["width"] + gap) * (offers["depth"] + gap)
        offers["count"], offers["value"] = wishes["count"], wishes["urgency"] * area
        old = before.load[before.load["place"] >= self._slots]
        start = self._positions(old, _wish_of(wishes, old["piece"])) if len(old) else None
        spare, stay = (shelves.spare_grams, int(shelves.spare_mm3[0])), before.stay * float(area.mean())
        positions = pack(self._decks, *spare, gap, offers, effort, seed, self._layouts, start, stay)
        load = self._placed(positions, wishes["piece"][positions["offer"]])
        wishes["count"] -= np.bincount(positions["offer"], minlength=len(wishes))
        np.subtract.at(shelves.spare_grams, self._car_of[load["place"]], self.grams[load["piece"]])
        shelves.spare_mm3[0] -= self.mm3[load["piece"]].sum()
        return load

    def _worth(self, load: Records, wishes: Records) -> float:
        """Of the most urgent wishes only. The others are not worth moving pieces for."""
        taken = _taken(wishes, load["piece"])
        return float(taken @ (wishes["urgency"] * (wishes["urgency"] >= PRESSING)))

    def _positions(self, load: Records, offers: Ints) -> Records:
        positions = np.zeros(len(load), POSITION)
        positions["offer"], positions["deck"] = offers, load["place"] - self._slots
        positions[["x", "y", "turned"]] = load[["x", "y", "turned"]]
        return positions

    def _placed(self, positions: Records, pieces: Ints) -> Records:
        load = np.zeros(len(positions), PLACED)
        load["piece"], load["place"] = pieces, positions["deck"] + self._slots
        load[["x", "y", "turned"]] = positions[["x", "y", "turned"]]
        return load

    def _empty_shelves(self) -> Shelves:
        slots, bays, first_bay, bay_of = self._bays
        rooms = len(first_bay) - 1
        return Shelves(
            slots=slots,
            bays=bays.copy(),
            first_bay=first_bay,
            bay_of=bay_of,
            fits=np.ascontiguousarray(self.rooms.size[:, :rooms] > 0),
            grams=self.grams,
            mm3=self.mm3,
            content=np.full(self._slots, EMPTY),
            spare_grams=np.array([car.max_grams for car in self.layout.cars], np.int64),
            spare_mm3=np.array([min(self.layout.max_mm3, 2**62)]),
            free=np.bincount(slots["room"], minlength=rooms),
            movable=np.zeros((rooms, rooms), np.int64),
            too_heavy=np.full(rooms, 2**62),
            came_from=np.zeros(rooms, np.int64),
            queue=np.zeros(rooms, np.int64),
        )

    @cached_property
    def _bays(self) -> tuple[Records, Records, Ints, Ints]:
        slots = np.zeros(self._slots, SLOT)
        slots["car"], slots["room"] = self._car_of[: self._slots], self.room_of[: self._slots]
        keys = slots["room"] * len(self.layout.cars) + slots["car"]
        _, first, bay_of, sizes = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        bays = np.zeros(len(first), BAY)
        bays["car"], bays["first"], bays["end"], bays["free"] = (
            slots["car"][first],
            first,
            first + sizes,
            sizes,
        )
        rooms = np.count_nonzero(~self.rooms.on_decks)
        return slots, bays, np.searchsorted(slots["room"][first], np.arange(rooms + 1)), bay_of

    @cached_property
    def _offers(self) -> Records:
        return np.array([(*piece.box, piece.grams, 0, 0) for piece in self.pieces], OFFER)

    @cached_property
    def _place_numbers(self) -> dict[tuple[int, str], int]:
        return {place: number for number, place in enumerate(self._places)}

    @cached_property
    def _crew_order(self) -> Ints:
        cars = self.layout.cars
        in_order = [(car.number - 1, name) for car in cars for name in (*car.compartments, *car.decks)]
        return np.argsort([self._place_numbers[place] for place in in_order])


def _rank_among_like(values: Ints) -> Ints:
    """For each value, how many equal ones come before it."""
    order = np.argsort(values, kind="stable")
    rank = np.empty(len(values), np.int64)
    rank[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return rank


def _wish_of(wishes: Records, pieces: Ints) -> Ints:
    """The wish that each piece meets, if a type's earlier wishes are met first. -1 if there is none left."""
    order = np.argsort(wishes["piece"], kind="stable")
    kinds, ends = wishes["piece"][order], np.cumsum(wishes["count"][order])
    first = np.append(0, ends)[np.searchsorted(kinds, pieces)]
    found = np.searchsorted(ends, first + _rank_among_like(pieces), side="right")
    return np.where(np.append(kinds, -1)[found] == pieces, np.append(order, -1)[found], -1)


def _taken(wishes: Records, pieces: Ints) -> Ints:
    """How many of each wish these pieces meet."""
    return np.bincount(_wish_of(wishes, pieces) + 1, minlength=len(wishes) + 1)[1:]
