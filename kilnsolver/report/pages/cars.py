"""The picture of a car: each compartment from the side, to scale, with its piece."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations
from math import ceil, sqrt

from markupsafe import Markup

from kilnsolver.plant.layout import Car
from kilnsolver.plant.model import Box, OrderLine, Piece
from kilnsolver.report.findings.firing import FiringReport


@dataclass(frozen=True)
class Slot:
    name: str
    piece: Piece | None
    line: OrderLine | None
    changed: bool
    drawing: Markup


@dataclass(frozen=True)
class LoadedCar:
    car: Car
    slots: list[Slot]
    locked: bool

    @property
    def pieces(self) -> list[Piece]:
        return [slot.piece for slot in self.slots if slot.piece]

    @property
    def grams(self) -> int:
        return sum(piece.grams for piece in self.pieces)

    @property
    def columns(self) -> int:
        """On paper: the fewest that keep the compartments wider than high on one upright page."""
        return min(8, max(2, ceil(sqrt(len(self.slots) / 3.2))))


def loaded_cars(report: FiringReport) -> list[LoadedCar]:
    plan, pieces = report.plan, report.plant.piece_by_code
    held = {
        (row.car, row.compartment): (pieces[row.piece], line)
        for row, line in zip(plan.placements, report.destinations, strict=True)
    }
    changed = {(row.car, row.compartment) for row in plan.changes or ()}
    cars = []
    for car in report.layout.cars:
        scale = max((max(box) for box in car.compartments.values()), default=1)
        slots = []
        for name, box in car.compartments.items():
            piece, line = held.get((car.number, name), (None, None))
            drawing = _drawing(scale, box, piece and piece.box)
            slots.append(Slot(name, piece, line, (car.number, name) in changed, drawing))
        cars.append(LoadedCar(car, slots, car.number in plan.restrictions.locked_cars))
    return cars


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
