"""From a plant's tables to one firing's `Problem`."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from kilnsolver.errors import InputError
from kilnsolver.firing.problem.arrays import CAR, EMPTY, PIECE, ROOM, SLOT, Problem
from kilnsolver.firing.problem.demand import Demand
from kilnsolver.kernels.arrays import Flags, Ints, Records
from kilnsolver.loading.clashes import barred_by, clashes_among, find_clashes
from kilnsolver.loading.decks.arrays import DECK, POSITION, fits_deck
from kilnsolver.options import Options
from kilnsolver.plan.loadable import Loadable
from kilnsolver.plan.model import Placement, Plan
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
    loadable = Loadable(plant, firing, options.previous, options.lock_cars).count
    real["pending"] = [
        loadable(piece.piece) if _allowed(piece, firing, options) else 0 for piece in plant.pieces
    ]
    real["family"], clashes = find_clashes(plant.pieces, plant.colour_conflicts, bool(firing.hours))
    demand.describe(pieces)

    going_in = layout_of(plant, firing.kiln, firing.cars)
    free, earlier = free_cars(going_in.cars, options), _earlier(plant.pieces, options.previous)
    slots, rooms, cars, room_boxes = _compartments(free, earlier)
    decks, previous_positions = _decks(free, earlier)
    max_mm3 = going_in.max_mm3 - int(aboard @ real["mm3"])
    fits = np.zeros((len(pieces), len(rooms)), np.bool_)
    fits[: len(real)] = _fits(plant.pieces, boxes, room_boxes) & _carried(real, rooms, cars)
    all_boxes = np.pad(boxes, [(0, len(pieces) - len(real)), (0, 0)], constant_values=1)
    first_of_kind, pieces["kind"] = _distinct_rows(np.hstack([fits, all_boxes]) if len(decks) else fits)

    on_decks = _most_on_decks(all_boxes, pieces["grams"], decks, cars, layout.gap_mm)
    real["pending"] -= aboard
    pieces["pending"] = np.clip(pieces["pending"], 0, len(slots) * fits.any(axis=1) + on_decks)
    pieces["pending"] *= pieces["mm3"] <= max_mm3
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
        fits=fits[first_of_kind],
        decks=decks,
        gap=layout.gap_mm,
        boxes=all_boxes,
        previous_positions=previous_positions,
        clashes=clashes_among(clashes, pieces["family"][pieces["pending"] > 0]),
        max_mm3=max_mm3,
        base_score=demand.base_score + float(aboard @ real["gain"]),
        stay_bonus=STAY_SHARE / layout.scored_compartments if options.previous else 0.0,
    )


def require_compartments(plant: Plant, firings: Iterable[Firing], options: Options) -> None:
    """Refuse the paper's algorithms in a kiln with decks."""
    for kiln in dict.fromkeys(firing.kiln for firing in firings) if options.algorithm != "memetic" else ():
        if layout_of(plant, kiln).deck_count:
            raise InputError(
                f"the paper's algorithm {options.algorithm} loads only compartments and kiln {kiln} has "
                "decks, so use the default algorithm, memetic"
            )


def free_cars(cars: Sequence[Car], options: Options) -> list[Car]:
    """The cars that the search loads. Their compartments and decks, in order, are the problem's."""
    locked = set(options.lock_cars)
    return [car for car in cars if car.number not in locked]


def deck_names(cars: Sequence[Car]) -> list[tuple[int, str]]:
    return [(car.number, name) for car in cars for name in car.decks]


def locked_placements(options: Options) -> list[Placement]:
    locked = set(options.lock_cars)
    return [row for row in options.previous.placements if row.car in locked] if options.previous else []


def _allowed(piece: Piece, firing: Firing, options: Options) -> bool:
    return piece.piece not in options.exclude and (firing.hours is None or piece.stands(firing.hours))


def _earlier(pieces: Sequence[Piece], previous: Plan | None) -> list[tuple[Placement, int]]:
    """The earlier plan's placements, each with its piece's index, if the plant still has that piece."""
    if not previous:
        return []
    index = {piece.piece: n for n, piece in enumerate(pieces)}
    return [(row, index[row.piece]) for row in previous.placements if row.piece in index]


def _compartments(
    free: list[Car], earlier: list[tuple[Placement, int]]
) -> tuple[Records, Records, Records, list[Box]]:
    """The slots, rooms and cars, and each room's size."""
    types = sorted({(car.max_grams, car.car_type) for car in free})
    pools = {key: n * min(len(types), MAX_POOLS) // len(types) for n, key in enumerate(types)}
    previous = {(row.car, row.compartment): piece for row, piece in earlier}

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


def _decks(free: list[Car], earlier: list[tuple[Placement, int]]) -> tuple[Records, Records]:
    """The decks, and the earlier plan's positions that lie on them."""
    decks = [(n, *box) for n, car in enumerate(free) for box in car.decks.values()]
    numbers = {place: n for n, place in enumerate(deck_names(free))}
    positions = [
        (piece, deck, row.x_mm, row.y_mm, row.turned)
        for row, piece in earlier
        if (deck := numbers.get((row.car, row.compartment))) is not None
        and row.x_mm is not None
        and row.y_mm is not None
        and 0 <= row.x_mm < decks[deck][1]
        and 0 <= row.y_mm < decks[deck][2]
    ]
    return np.array(decks, DECK), np.array(positions, POSITION)


def _most_on_decks(boxes: Ints, grams: Ints, decks: Records, cars: Records, gap: int) -> Ints:
    """How many of each piece the decks could hold, going by area alone."""
    most = np.zeros(len(boxes), np.int64)
    sizes = zip(
        decks[["width", "depth", "height"]].tolist(), cars["limit"][decks["car"]].tolist(), strict=True
    )
    for (deck, limit), count in Counter(sizes).items():
        by_area = (deck[0] + gap) * (deck[1] + gap) // (boxes[:, :2] + gap).prod(axis=1)
        most += count * by_area * (fits_deck(boxes, deck) & (grams <= limit))
    return most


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


def _distinct_rows(matrix: Records) -> tuple[Ints, list[int]]:
    """The first of each distinct row, and which of them each is. Much faster than `np.unique(axis=0)`."""
    numbers: dict[bytes, int] = {}
    which = [numbers.setdefault(row.tobytes(), len(numbers)) for row in matrix]
    return np.unique(which, return_index=True)[1], which
