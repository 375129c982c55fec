"""The rules of one load: room, colours and hours."""

from collections import Counter, defaultdict
from typing import NamedTuple

from benchmarks.schedule.peer.programme import Programme, Term
from kilnsolver import Plant
from kilnsolver.plant.layout import Layout, layout_of
from kilnsolver.plant.model import Box, Firing, Piece

Loads = list[tuple[Piece, int]]
"""Each piece with the variable for its count. A piece may be there twice, the second time to be refired."""


class _Pool(NamedTuple):
    """The like compartments, or the like decks, of all cars of one type."""

    car_type: str
    box: Box
    is_deck: bool


def add_load_rules(programme: Programme, plant: Plant, firing: Firing, loads: Loads) -> None:
    _add_room(programme, layout_of(plant, firing.kiln, firing.cars), loads)
    _add_colours(programme, plant, loads)
    if not firing.hours:
        _add_hours(programme, loads)


def _add_room(programme: Programme, layout: Layout, loads: Loads) -> None:
    """The pieces of each shape flow into the pools that they fit."""

    def room_for(box: Box, pool: _Pool) -> int:
        return (box[0] + layout.gap_mm) * (box[1] + layout.gap_mm) if pool.is_deck else 1

    room, grams = Counter[_Pool](), Counter[str]()
    for car in layout.cars:
        grams[car.car_type] += car.max_grams
        for name, box in (car.compartments | car.decks).items():
            pool = _Pool(car.car_type, box, name in car.decks)
            room[pool] += room_for(box, pool)
    shapes: defaultdict[object, Loads] = defaultdict(list)
    for piece, load in loads:
        shapes[piece.box, piece.grams, piece.upright].append((piece, load))
    filled, carried = defaultdict[_Pool, list[Term]](list), defaultdict[str, list[Term]](list)
    for alike in shapes.values():
        shape, terms = alike[0][0], list[Term]((load, 1) for _, load in alike)
        for pool in room:
            if shape.fits_deck(pool.box) if pool.is_deck else shape.fits(pool.box):
                flow = programme.variable(room[pool] // room_for(shape.box, pool), integer=False)
                terms.append((flow, -1))
                filled[pool].append((flow, room_for(shape.box, pool)))
                carried[pool.car_type].append((flow, shape.grams))
        programme.at_most(terms, 0)
    for pool, terms in filled.items():
        programme.at_most(terms, room[pool])
    for car_type, terms in carried.items():
        programme.at_most(terms, grams[car_type])
    programme.at_most(((load, piece.mm3) for piece, load in loads), layout.max_mm3)


def _add_colours(programme: Programme, plant: Plant, loads: Loads) -> None:
    pairs = [(row.colour_a, row.colour_b) for row in plant.colour_conflicts]
    present = {colour: programme.variable(1) for colour in sorted({c for pair in pairs for c in pair})}
    for pair in pairs:
        programme.at_most(((present[colour], 1) for colour in pair), 1)
    for piece, load in loads:
        if piece.colour in present:
            programme.only_with(load, [present[piece.colour]])


def _add_hours(programme: Programme, loads: Loads) -> None:
    lengths = {piece.min_hours or 0 for piece, _ in loads}
    if not all(piece.stands(max(lengths)) for piece, _ in loads):
        chosen = {hours: programme.variable(1) for hours in sorted(lengths)}
        programme.at_most(((variable, 1) for variable in chosen.values()), 1)
        for piece, load in loads:
            programme.only_with(load, [chosen[hours] for hours in chosen if piece.stands(hours)])
