"""Pieces that a kiln could not take even if it were empty, and why."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum, auto

from kilnsolver.plant.layout import Layout, layout_of
from kilnsolver.plant.model import Piece, Plant
from kilnsolver.plant.netting import net


class Obstacle(StrEnum):
    """In the order in which a piece meets them."""

    NO_FIT = auto()
    """It fits no compartment, and overhangs every deck."""
    TOO_HIGH = auto()
    """It fits no compartment, and the decks that are large enough have too little clear height."""
    TOO_HEAVY = auto()
    """For every car that has a place for it."""
    TOO_BULKY = auto()
    """For the kiln's whole volume."""


@dataclass(frozen=True)
class Misfit:
    piece: Piece
    kiln: str
    obstacle: Obstacle


class Gauge:
    """Tells which pieces an empty kiln can take."""

    def __init__(self, layout: Layout) -> None:
        self._max_mm3 = layout.max_mm3
        self._boxes = {(box, car.max_grams) for car in layout.cars for box in car.compartments.values()}
        self._decks = {(box, car.max_grams) for car in layout.cars for box in car.decks.values()}
        self._known: dict[tuple[object, ...], Obstacle | None] = {}

    def obstacle(self, piece: Piece) -> Obstacle | None:
        shape = piece.box, piece.upright, piece.weight_kg
        if shape not in self._known:
            self._known[shape] = self._find(piece)
        return self._known[shape]

    def _find(self, piece: Piece) -> Obstacle | None:
        limits = [grams for box, grams in self._boxes if piece.fits(box)]
        limits += [grams for box, grams in self._decks if piece.fits_deck(box)]
        if not limits:
            high = any(piece.fits_deck((*box[:2], piece.height_mm)) for box, _ in self._decks)
            return Obstacle.TOO_HIGH if high else Obstacle.NO_FIT
        if piece.grams > max(limits):
            return Obstacle.TOO_HEAVY
        return Obstacle.TOO_BULKY if piece.mm3 > self._max_mm3 else None


def misfits(plant: Plant, kilns: Collection[str]) -> list[Misfit]:
    """The pending or ordered pieces that none of these kilns can take, once for each kiln."""
    gauges = {kiln: Gauge(layout_of(plant, kiln)) for kiln in kilns}
    wanted: dict[str, int] = {}
    for line in plant.orders:
        wanted[line.item] = wanted.get(line.item, 0) + line.quantity
    needed = net(plant, wanted, plant.stock).missing
    found = []
    for piece in plant.pieces:
        if piece.pending or piece.piece in needed:
            barred = [Misfit(piece, k, why) for k, gauge in gauges.items() if (why := gauge.obstacle(piece))]
            if len(barred) == len(gauges):
                found += barred
    return found
