"""A kiln as a few capacities: what a search over many firings needs to know of its cars."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kilnsolver.kernels.arrays import Flags, Floats, Ints
from kilnsolver.plant.layout import Car, Layout
from kilnsolver.plant.model import Box, Piece

FEW_CARS = 3
"""Up to this many, each car's weight limit is kept on its own. Beyond it, like cars share theirs."""

Place = tuple[int, str]
"""A car's position in the kiln, from 0, and the name of one of its compartments or decks."""


@dataclass(frozen=True)
class Rooms:
    """A pool is cars that share their weight limits. A room is a pool's places that take the same pieces.

    The rooms are in order of how few pieces they take, compartments before decks.
    """

    size: Floats
    """What each piece takes of each room: one compartment, or its area with the gap. 0 if it does not fit."""
    space: Floats
    on_decks: Flags
    pool: Ints
    places: tuple[tuple[Place, ...], ...]
    pool_grams: Floats
    pool_cars: Ints


def rooms_of(layout: Layout, pieces: Sequence[Piece]) -> Rooms:
    pools: dict[object, list[Car]] = {}
    for car in layout.cars:
        like = car.number if len(layout.cars) <= FEW_CARS else (car.car_type, car.max_grams)
        pools.setdefault(like, []).append(car)

    gap, fitting = layout.gap_mm, _Fitting(pieces)
    grams = np.array([piece.grams for piece in pieces], np.int64)
    found: dict[tuple[bool, int, int, bytes], list[tuple[Place, float]]] = {}
    for pool, cars in enumerate(pools.values()):
        for on_deck, boxes in ((False, cars[0].compartments), (True, cars[0].decks)):
            for name, box in boxes.items():
                fits = fitting.of(box, on_deck) & (grams <= cars[0].max_grams)
                space = (box[0] + gap) * (box[1] + gap) if on_deck else 1
                room = found.setdefault((on_deck, int(fits.sum()), pool, fits.tobytes()), [])
                room += [((car.number - 1, name), space) for car in cars]

    keys = sorted(found)
    area = np.array([(piece.width_mm + gap) * (piece.depth_mm + gap) for piece in pieces], np.float64)
    size = np.zeros((len(pieces), len(keys)))
    for number, (on_deck, _, _, takes) in enumerate(keys):
        size[:, number] = np.frombuffer(takes, np.bool_) * (area if on_deck else 1)
    return Rooms(
        size=size,
        space=np.array([sum(space for _, space in found[key]) for key in keys], np.float64),
        on_decks=np.array([key[0] for key in keys], np.bool_),
        pool=np.array([key[2] for key in keys], np.int64),
        places=tuple(tuple(sorted(place for place, _ in found[key])) for key in keys),
        pool_grams=np.array([sum(car.max_grams for car in cars) for cars in pools.values()], np.float64),
        pool_cars=np.array([len(cars) for cars in pools.values()], np.int64),
    )


class _Fitting:
    """Which pieces fit a place. Colours share shapes and cars share places, so each pair is tried once."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._samples = {(piece.box, piece.upright): piece for piece in pieces}
        numbers = {shape: number for number, shape in enumerate(self._samples)}
        self._shape = np.array([numbers[piece.box, piece.upright] for piece in pieces], np.int64)
        self._known: dict[tuple[Box, bool], Flags] = {}

    def of(self, box: Box, on_deck: bool) -> Flags:
        if (box, on_deck) not in self._known:
            fits = Piece.fits_deck if on_deck else Piece.fits
            shapes = np.array([fits(piece, box) for piece in self._samples.values()], np.bool_)
            self._known[box, on_deck] = shapes[self._shape]
        return self._known[box, on_deck]
