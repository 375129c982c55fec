"""From a plant's tables to one firing's `Problem`."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from kilnsolver.evolution.arrays import Flags, Records
from kilnsolver.firing.problem.arrays import CAR, EMPTY, PIECE, ROOM, SLOT, Problem
from kilnsolver.firing.problem.demand import Demand
from kilnsolver.loading.clashes import barred_by, clashes_among, find_clashes
from kilnsolver.options import Options
from kilnsolver.plan.model import Placement
from kilnsolver.plant.layout import Car, layout_of
from kilnsolver.plant.model import Box, Firing, Piece, Plant
from kilnsolver.plant.netting import TOP_PRIORITY

# Pooling by type keeps the relaxation tight, but its size grows with pools x shapes.
# Past this many types, those with the nearest weight limits share a pool.
MAX_POOLS = 6
# A compartment changes only for a gain of at least this share of what a full compartment can score.
STAY_SHARE = 0.15


def build_problem(plant: Plant, firing: Firing, options: Options) -> Problem:
    layout, shares = layout_of(plant, firing.kiln), options.shares
    locked = Counter(row.piece for row in locked_placements(options))
    point = shares.demand / (TOP_PRIORITY * layout.scored_compartments)
    demand = Demand(plant, firing, options, locked, point)

    pieces = np.zeros(demand.leaf_count, PIECE)
    real = pieces[: len(plant.pieces)]
    boxes = np.array([piece.box for piece in plant.pieces], np.int64).reshape(-1, 3)
    aboard = np.array([locked.get(piece.piece, 0) for piece in plant.pieces], np.int64)
    real["grams"] = [piece.grams for piece in plant.pieces]
    real["mm3"] = boxes.prod(axis=1)
    real["gain"] = (
        shares.volume * real["mm3"] / layout.max_mm3 + shares.weight * real["grams"] / layout.max_grams
    )
    real["pending"] = [piece.pending if _allowed(piece, firing, options) else 0 for piece in plant.pieces]
    real["family"], clashes = find_clashes(plant.pieces, plant.colour_conflicts, bool(firing.hours))
    demand.describe(pieces)

    slots, rooms, cars, room_boxes = _kiln(plant, free_cars(layout.cars, options), options)
    max_mm3 = layout.max_mm3 - int(aboard @ real["mm3"])
    fits = np.zeros((len(pieces), len(rooms)), np.bool_)
    fits[: len(real)] = _fits(plant.pieces, boxes, room_boxes) & _carried(real, rooms, cars)
    kinds, pieces["kind"] = _distinct_rows(fits)

    real["pending"] = np.clip(real["pending"] - aboard, 0, len(slots))
    pieces["pending"] *= fits.any(axis=1) & (pieces["mm3"] <= max_mm3)
    pieces["pending"] *= ~barred_by(clashes, real["family"][aboard > 0])[pieces["family"]]

    return Problem(
        pieces=pieces,
        items=demand.items,
        parts=demand.parts,
        wants=demand.wants,
        nodes=demand.nodes,
        users=demand.users,
        tiers=demand.tiers,
        slots=slots,
        rooms=rooms,
        cars=cars,
        fits=kinds,
        clashes=clashes_among(clashes, pieces["family"][pieces["pending"] > 0]),
        max_mm3=max_mm3,
        base_score=demand.base_score + float(aboard @ real["gain"]),
        stay_bonus=STAY_SHARE / layout.scored_compartments if options.previous else 0.0,
    )


def free_cars(cars: Sequence[Car], options: Options) -> list[Car]:
    """The cars that the search loads. Their compartments, in order, are the problem's slots."""
    locked = set(options.lock_cars)
    return [car for car in cars if car.number not in locked]


def locked_placements(options: Options) -> list[Placement]:
    locked = set(options.lock_cars)
    return [row for row in options.previous.placements if row.car in locked] if options.previous else []


def _allowed(piece: Piece, firing: Firing, options: Options) -> bool:
    return piece.piece not in options.exclude and (firing.hours is None or piece.stands(firing.hours))


def _kiln(plant: Plant, free: list[Car], options: Options) -> tuple[Records, Records, Records, list[Box]]:
    """The slots, rooms and cars, and each room's size."""
    types = sorted({(car.max_grams, car.car_type) for car in free})
    pools = {key: n * min(len(types), MAX_POOLS) // len(types) for n, key in enumerate(types)}
    previous = {}
    if options.previous:
        index = {piece.piece: n for n, piece in enumerate(plant.pieces)}
        previous = {(r.car, r.compartment): index.get(r.piece, EMPTY) for r in options.previous.placements}

    rooms: dict[tuple[int, Box], int] = {}
    slots: list[tuple[int, int, int]] = []
    cars = []
    for n, car in enumerate(free):
        pool = pools[car.max_grams, car.car_type]
        cars.append((car.max_grams, pool, len(slots), len(slots) + len(car.compartments)))
        slots += (
            (n, rooms.setdefault((pool, box), len(rooms)), previous.get((car.number, name), EMPTY))
            for name, box in car.compartments.items()
        )
    sizes = np.array([(pool, np.prod(box)) for pool, box in rooms], ROOM)
    return np.array(slots, SLOT), sizes, np.array(cars, CAR), [box for _, box in rooms]


def _fits(pieces: Sequence[Piece], boxes: Records, room_boxes: list[Box]) -> Flags:
    """Rule 2 for every piece and room."""

    def on_its_base(sides: Records) -> Records:
        return np.column_stack([np.sort(sides[:, :2]), sides[:, 2]])

    rooms = np.array(room_boxes, np.int64).reshape(-1, 3)
    upright = np.array([piece.upright for piece in pieces], np.bool_)
    standing = (on_its_base(boxes)[:, None] <= on_its_base(rooms)).all(axis=2)
    turned = (np.sort(boxes)[:, None] <= np.sort(rooms)).all(axis=2)
    return np.where(upright[:, None], standing, turned)


def _carried(pieces: Records, rooms: Records, cars: Records) -> Flags:
    """Whether some car of each room's pool can bear each piece."""
    strongest = np.zeros(MAX_POOLS, np.int64)
    np.maximum.at(strongest, cars["pool"], cars["limit"])
    return pieces["grams"][:, None] <= strongest[rooms["pool"]]


def _distinct_rows(matrix: Flags) -> tuple[Flags, list[int]]:
    """The distinct rows, and which of them each row is. Several times faster than `np.unique(axis=0)`."""
    numbers: dict[bytes, int] = {}
    which = [numbers.setdefault(row.tobytes(), len(numbers)) for row in matrix]
    return matrix[np.unique(which, return_index=True)[1]], which
