"""Moving pieces, as they stand, into the empty compartments and decks of another firing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import ge
from typing import NamedTuple

from kilnsolver.plan.model import Placement, Plan
from kilnsolver.plant.layout import Layout
from kilnsolver.plant.model import Box, Piece, Plant


class Lot(NamedTuple):
    """What moves as one: a compartment's piece, or the needed pieces of a deck, as they stand."""

    placements: list[Placement]
    deck: Box | None
    gap_mm: int
    last: int
    """The position of the last firing that is early enough."""


@dataclass(frozen=True)
class EmptyPlaces:
    """What a firing could still take without lasting longer."""

    hours: float | None
    gap_mm: int
    colours: frozenset[str]
    mm3: int
    grams: dict[int, int]
    empty: dict[tuple[bool, Box], list[tuple[int, str]]]
    """The cars and names of the empty places, by whether they are decks, and their size."""

    @staticmethod
    def of(plant: Plant, layout: Layout, plan: Plan) -> "EmptyPlaces":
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
        return EmptyPlaces(plan.hours, layout.gap_mm, colours, mm3, grams, dict(sorted(empty.items())))

    def taking(self, plant: Plant, lot: Lot) -> tuple["EmptyPlaces", list[Placement]] | None:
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

    def _sizes_for(self, lot: Lot, pieces: Sequence[Piece]) -> Iterator[tuple[bool, Box]]:
        for is_deck, box in self.empty:
            if lot.deck is None:
                if not is_deck and pieces[0].fits(box):
                    yield is_deck, box
            elif is_deck and self.gap_mm <= lot.gap_mm and all(map(ge, box, lot.deck)):
                yield is_deck, box
