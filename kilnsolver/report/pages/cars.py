"""The crew's sheets: one for each car with compartments, and one for each layout of a deck."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations
from math import ceil, sqrt

from markupsafe import Markup

from kilnsolver.plan.model import Change
from kilnsolver.plant.layout import Car
from kilnsolver.plant.model import Box, OrderLine, Piece
from kilnsolver.report.findings.load import DeckLayout, LoadReport, Seat
from kilnsolver.report.findings.space.room import Place
from kilnsolver.report.pages.decks import deck_drawing, is_wide
from kilnsolver.report.wording.words import Words, ranges

Changes = dict[Place, list[Change]]


@dataclass(frozen=True)
class Slot:
    name: str
    piece: Piece | None
    line: OrderLine | None
    repaired: bool
    changed: bool
    drawing: Markup
    """From the side, to scale."""


@dataclass(frozen=True)
class CarSheet:
    car: Car
    slots: list[Slot]
    locked: bool
    landscape: bool
    kind = "car"

    @property
    def filled(self) -> int:
        return sum(slot.piece is not None for slot in self.slots)

    @property
    def columns(self) -> int:
        """On paper: the fewest that keep the compartments wider than high on one page."""
        return min(8, max(2, ceil(sqrt(len(self.slots) / (1.6 if self.landscape else 3.2)))))


@dataclass(frozen=True)
class DeckSheet:
    layout: DeckLayout
    drawing: Markup
    wide: bool
    pieces: list[tuple[int, Piece, bool, int]]
    """Each type's number in the drawing, whether those are repaired, and how many stand on the deck."""
    grams: int
    cars: str
    locked: str
    changed: str
    """These three are ranges of cars."""
    kind = "deck"


def sheets_of(load: LoadReport, say: Words) -> list[CarSheet | DeckSheet]:
    """In the order in which the cars need them."""
    locked = set(load.plan.restrictions.locked_cars)
    changed: Changes = {}
    for row in load.plan.changes or ():
        changed.setdefault((row.car, row.compartment), []).append(row)
    sheets: list[CarSheet | DeckSheet] = []
    for car in load.layout.cars:
        if car.compartments:
            slots = _slots(car, load.seats, changed)
            sheets.append(CarSheet(car, slots, car.number in locked, bool(load.layout.deck_count)))
        for name in car.decks:
            layout = load.deck_layouts.get((car.number, name))
            if layout and layout.cars[0] == car.number:
                sheets.append(_deck_sheet(layout, locked, changed, say))
    return sheets


def _slots(car: Car, seats: dict[Place, list[Seat]], changed: Changes) -> list[Slot]:
    scale, slots = max(max(box) for box in car.compartments.values()), []
    for name, box in car.compartments.items():
        held = seats.get((car.number, name))
        piece, line, _, repaired = held[0] if held else (None, None, None, False)
        drawing = _drawing(scale, box, piece and piece.box)
        slots.append(Slot(name, piece, line, repaired, (car.number, name) in changed, drawing))
    return slots


def _deck_sheet(layout: DeckLayout, locked: set[int], changed: Changes, say: Words) -> DeckSheet:
    pieces = {piece.piece: piece for piece, _, _ in layout.standing}
    counts = Counter((piece.piece, repaired) for piece, _, repaired in layout.standing)
    changes = [row for car in layout.cars for row in changed.get((car, layout.deck), ())]
    return DeckSheet(
        layout,
        deck_drawing(layout, {(row.x_mm, row.y_mm) for row in changes if row.after}, say),
        is_wide(layout.box),
        [(mark, pieces[code], again, counts[code, again]) for (code, again), mark in layout.marks.items()],
        sum(piece.grams for piece, _, _ in layout.standing),
        ranges(layout.cars),
        ranges(locked.intersection(layout.cars)),
        ranges(row.car for row in changes),
    )


def lying(piece: Box, room: Box) -> Box:
    """A way round in which the piece fits, on its own base if it can be."""
    turns = (turn for turn in permutations(piece) if all(a <= b for a, b in zip(turn, room, strict=True)))
    width, depth, height = min(turns, key=lambda turn: (turn[2] != piece[2], turn[2]), default=piece)
    return width, depth, height


@lru_cache(maxsize=4096)
def _drawing(scale: int, room: Box, piece: Box | None) -> Markup:
    side = 0 if room[0] >= room[1] else 1
    boxes = [room, lying(piece, room)] if piece else [room]
    paths = "".join(
        f'<path d="M{(scale - box[side]) // 2} {scale}v-{box[2]}h{box[side]}v{box[2]}z"/>' for box in boxes
    )
    return Markup(f'<svg viewBox="0 0 {scale} {scale}" aria-hidden="true">{paths}</svg>')
