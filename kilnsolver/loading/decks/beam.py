"""Beam search over skylines, which chooses the pieces for one deck and places them.

A node is a partial layout. Its children each stand one more piece in its narrowest valley. Nodes compete
with those that have used up about as much of the deck: such a *stage* keeps its most promising few.
A node's promise is the appeal of its pieces, plus the worth of the area and the weight that it leaves,
less the waste that its skyline foretells.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Ints, Records, record
from kilnsolver.kernels.jit import as_int, inline, routine
from kilnsolver.loading.decks.candidates import Candidates, merit_of, next_appeal, strain
from kilnsolver.loading.decks.load import Load
from kilnsolver.loading.decks.skyline import (
    MAX_STEPS,
    NO_VALLEY,
    ROW,
    STEP,
    cover,
    fill_in,
    left_of,
    narrowest_valley,
)
from kilnsolver.loading.decks.supply import Supply

ROOT = 0
STAGES = 64
"""Those that can wait at once. Their heaps are used in turn."""
MAX_NODES = 300_000
YIELD = 0.975
"""The share of the open area that will be covered in the end."""
# A ledge in the skyline wastes some area however low it is, more as it grows, and no more once it is high
# enough to be a wall for other pieces. In typical pieces' areas, and sides.
LEAST_LEDGE, MOST_LEDGE, LEDGE_SLOPE = 0.003, 0.025, 0.1

_NODE = record(
    appeal="f8",
    grams="i8",  # still allowed
    mm3="i8",
    mark="i8",  # a hash of its pieces
    steps="i8",
    parent="i8",
    pieces="i4",
    stance="i4",  # of its last piece
    x="i4",
    y="i4",
)
_CHILD = record(promise="f8", appeal="f8", parent="i4", stance="i4", x="i4", y="i4")


class Beam(NamedTuple):
    """Scratch space. The caller writes the skyline of node ROOT, and its number of steps."""

    nodes: Records
    skylines: Records
    heaps: Records
    """For each stage, the children that wait, with the least promising on top."""
    waiting: Ints
    """How many each heap holds."""
    seen: Ints


def new_beam(widest: int, most_pieces: int) -> Beam:
    """Room for a beam this wide, or as wide as MAX_NODES allows. Most of it is never touched."""
    stages = STAGES + most_pieces
    widest = max(1, min(widest, MAX_NODES // stages))
    nodes = widest * stages + 2
    return Beam(
        nodes=np.empty(nodes, _NODE),
        skylines=np.empty((nodes, ROW), STEP),
        heaps=np.empty((STAGES, widest), _CHILD),
        waiting=np.zeros(STAGES, np.int64),
        seen=np.zeros(1 << (8 * widest).bit_length(), np.int64),
    )


@inline
def width_for(candidates: Candidates, beam: Beam, work: float) -> int:
    """The width at which a search takes about this much work."""
    terms = candidates.terms[0]
    stages = 1 + terms.open_area / terms.side**2
    return max(1, min(int(work / (stages * (900 + 6 * terms.count))), beam.heaps.shape[1]))


@routine
def search(supply: Supply, load: Load, candidates: Candidates, beam: Beam, width: int, salt: int) -> int:
    """The node with the best layout. `salt` keeps this search's hashes apart from earlier ones'."""
    terms, nodes = candidates.terms[0], beam.nodes
    root, deck = nodes[ROOT], load.decks[terms.deck]
    root.appeal, root.pieces, root.mark = 0.0, 0, salt
    root.grams, root.mm3 = load.spare_grams[deck.car], load.totals[0].spare_mm3
    most = -inf
    best = stage = last_stage = node = current = as_int(ROOT)
    while True:
        if _is_new(beam, node):
            merit = merit_of(terms, nodes[node].appeal, nodes[node].grams)
            if merit > most:
                best, most = node, merit
            if deck.count + nodes[node].pieces < load.spots.shape[1]:
                _move(supply, candidates, nodes, current, node)
                current = node
                last_stage = max(last_stage, _expand(supply, load, candidates, beam, node, stage, width))
            node += 1
        while stage <= last_stage and not beam.waiting[stage % STAGES]:
            stage += 1
        if stage > last_stage:
            break
        heap = stage % STAGES
        beam.waiting[heap] -= 1
        _make(supply, candidates, beam, beam.heaps[heap, beam.waiting[heap]], node)
    _move(supply, candidates, nodes, current, as_int(ROOT))
    return best


@inline
def _make(supply: Supply, candidates: Candidates, beam: Beam, child: Any, node: int) -> None:
    row, parent, stance = beam.nodes[node], beam.nodes[child.parent], candidates.stances[child.stance]
    row.parent, row.stance, row.x, row.y = child.parent, child.stance, child.x, child.y
    row.appeal, row.pieces = child.appeal, parent.pieces + 1
    row.grams = parent.grams - supply.shapes[stance.shape].grams
    row.mm3 = parent.mm3 - supply.shapes[stance.shape].mm3
    row.mark = parent.mark + _mixed(stance.shape + 1)
    old, new, left = beam.skylines[child.parent], beam.skylines[node], as_int(child.x)
    top = _in_effect(candidates, child.y + stance.along)
    row.steps = cover(old, parent.steps, new, left, left + stance.across, top)


@inline
def _in_effect(candidates: Candidates, top: int) -> int:
    """A piece reaches the deck's end if no other fits behind it."""
    along = candidates.terms[0].along
    return along if along - top < candidates.stances[0].across else top


@inline
def _mixed(number: int) -> int:
    number *= 0x2545F4914F6CDD1D
    return (number ^ number >> 29) * 0x3C6EF372FE94F82B


@inline
def _is_new(beam: Beam, node: int) -> bool:
    """False if a recent node has the same pieces under the same skyline."""
    mark, skyline = beam.nodes[node].mark, beam.skylines[node]
    for n in range(beam.nodes[node].steps):
        mark += _mixed(-1 - (skyline[n].x << 16) - skyline[n].y)
    slot = mark >> 32 & len(beam.seen) - 1
    is_new = beam.seen[slot] != mark
    beam.seen[slot] = mark
    return is_new or node == ROOT


@inline
def _move(supply: Supply, candidates: Candidates, nodes: Records, old: int, new: int) -> None:
    """Give back the pieces of one node and take those of another, as far as their lines differ."""
    while old != new:
        leaving = nodes[old].pieces >= nodes[new].pieces
        row = nodes[old if leaving else new]
        shape = as_int(candidates.stances[row.stance].shape)
        supply.shapes[shape].taken += -1 if leaving else 1
        candidates.appeal[shape] = next_appeal(supply, shape)
        old, new = (row.parent, new) if leaving else (old, row.parent)


@inline
def _expand(
    supply: Supply, load: Load, candidates: Candidates, beam: Beam, node: int, stage: int, width: int
) -> int:
    """Queue a node's children, giving up the valleys that take no piece. Returns their latest stage."""
    row, skyline = beam.nodes[node], beam.skylines[node]
    while True:
        valley = narrowest_valley(skyline, row.steps)
        if valley == NO_VALLEY:
            return stage
        if (
            row.steps <= MAX_STEPS
            and skyline[valley + 1].x - skyline[valley].x >= candidates.stances[0].across
        ):
            latest = _try_pieces(supply, load, candidates, beam, node, valley, stage, width)
            if latest > stage:
                return latest
        row.steps = fill_in(skyline, row.steps, valley)


@inline
def _try_pieces(
    supply: Supply,
    load: Load,
    candidates: Candidates,
    beam: Beam,
    node: int,
    valley: int,
    stage: int,
    width: int,
) -> int:
    """Stand each piece in the valley. Returns the latest stage of those that fit, or else `stage`."""
    row, skyline, terms = beam.nodes[node], beam.skylines[node], candidates.terms[0]
    left, right, level = skyline[valley].x, skyline[valley + 1].x, as_int(skyline[valley].y)
    left_wall, right_wall = as_int(left_of(skyline, row.steps, valley)), as_int(skyline[valley + 1].y)
    area, waste = _outlook(candidates, skyline, row.steps, valley)
    per_mm2, unfilled = YIELD * terms.per_mm2, candidates.unfilled
    base = row.appeal + per_mm2 * (area - waste) + terms.per_gram * row.grams
    per_stage = 1 / max(terms.side**2, terms.open_area / (STAGES - 4))
    along, below, latest, work = terms.along, unfilled[terms.along - level], stage, 600

    for number in range(terms.count):
        stance = candidates.stances[number]
        rest, top = right - left - stance.across, level + stance.along
        if rest < 0:
            break
        work += 9
        appeal, shape = candidates.appeal[stance.shape], supply.shapes[stance.shape]
        if appeal <= 0 or top > along or shape.grams > row.grams or shape.mm3 > row.mm3:
            continue
        footprint = stance.across * stance.along
        later = max(stage + 1, int((terms.open_area - area + footprint) * per_stage))
        heap, latest = later & STAGES - 1, max(latest, later)
        least = beam.heaps[heap, 0].promise if beam.waiting[heap] == width else -inf
        promise = base + appeal - terms.per_gram * shape.grams
        promise -= per_mm2 * (footprint + stance.across * (unfilled[along - top] - below))
        if promise <= least:
            continue
        loss, at_left = _better_side(
            candidates, left_wall, right_wall, level, _in_effect(candidates, top), rest
        )
        promise -= per_mm2 * loss + strain(
            terms, area - footprint + terms.car_area, row.grams - shape.grams + 0.0
        )
        if promise > least:
            child = _make_way(beam, heap, width, promise)
            child.promise, child.appeal, child.parent = promise, row.appeal + appeal, node
            child.stance, child.x, child.y = number, left if at_left else left + rest, level
            work += 50
    load.totals[0].work += work
    return latest


@inline
def _outlook(candidates: Candidates, skyline: Records, steps: int, valley: int) -> tuple[int, float]:
    """The open area, and the waste that is in sight, but for what the sides of this valley cause."""
    terms, unfilled = candidates.terms[0], candidates.unfilled
    area, waste = 0, 0.0
    for n in range(steps):
        y, length, next_y = (
            as_int(skyline[n].y),
            skyline[n + 1].x - skyline[n].x,
            as_int(skyline[n + 1].y),
        )
        area += length * (terms.along - y)
        waste += length * unfilled[terms.along - y]
        if n != valley:
            waste += _gap_loss(candidates, length, min(left_of(skyline, steps, n), next_y) - y)
            waste += _ledge_loss(terms, y, next_y) if n + 1 != valley else 0.0
    return area, waste


@inline
def _better_side(
    candidates: Candidates, left_wall: int, right_wall: int, level: int, top: int, rest: int
) -> tuple[float, bool]:
    """The waste that a piece foretells at the better side of a valley, and whether that is the left."""
    terms = candidates.terms[0]
    to_left, to_right = _ledge_loss(terms, left_wall, top), _ledge_loss(terms, right_wall, top)
    if rest < candidates.stances[0].across:
        return to_left + to_right + rest * (min(top, left_wall, right_wall) - level), left_wall > right_wall
    to_left += _ledge_loss(terms, right_wall, level)
    to_right += _ledge_loss(terms, left_wall, level)
    at_left = to_left < to_right or (to_left == to_right and left_wall >= right_wall)
    beside = _gap_loss(candidates, rest, min(top, right_wall if at_left else left_wall) - level)
    return min(to_left, to_right) + _ledge_loss(terms, top, level) + beside, at_left


@inline
def _gap_loss(candidates: Candidates, length: int, depth: int) -> float:
    return candidates.unfilled[length] * min(max(0, depth), candidates.terms[0].side)


@inline
def _ledge_loss(terms: Any, one: int, other: int) -> float:
    if one == other or max(one, other) == terms.along:
        return 0.0
    return terms.side * min(
        MOST_LEDGE * terms.side, LEAST_LEDGE * terms.side + LEDGE_SLOPE * abs(one - other)
    )


@inline
def _make_way(beam: Beam, which: int, width: int, promise: float) -> Any:
    """The place in a heap for a child of this promise. A full heap loses its least."""
    heap, place = beam.heaps[which], beam.waiting[which]
    if place < width:
        beam.waiting[which] += 1
        while place and heap[(place - 1) >> 1].promise > promise:
            heap[place] = heap[(place - 1) >> 1]
            place = (place - 1) >> 1
        return heap[place]
    place = 0
    while 2 * place + 1 < width:
        lower = 2 * place + 1
        lower += lower + 1 < width and heap[lower + 1].promise < heap[lower].promise
        if heap[lower].promise >= promise:
            break
        heap[place] = heap[lower]
        place = lower
    return heap[place]
