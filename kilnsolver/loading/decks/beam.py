"""Beam search over skylines, which chooses the pieces for one deck and places them.

A node is a partial layout. Its children each stand one more piece in its narrowest valley, or across that
valley and the steps beside it. Nodes compete with those that have used up about as much of the deck: such
a *stage* keeps its best few. A node's promise is the appeal of its pieces, plus the worth of the area and
weight that it leaves, less the waste that its skyline foretells.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from kilnsolver.evolution.arrays import Ints, Records, record
from kilnsolver.evolution.jit import inline
from kilnsolver.loading.decks.candidates import Candidates, next_appeal, strain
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
"""Those that can wait at once. They are used in turn."""
MAX_NODES = 300_000
SPANS = 3
"""The most steps that a piece may stand across."""

_NODE = record(
    appeal="f8",
    grams="i8",  # still allowed
    mm3="i8",
    mark="i8",  # a hash of its pieces
    parent="i4",
    pieces="i4",
    steps="i4",
    stance="i4",  # of its last piece
    x="i4",
    y="i4",
)
_CHILD = record(promise="f8", appeal="f8", parent="i4", stance="i4", x="i4", y="i4")
_STAGE = record(count="i8", least="f8")


class Beam(NamedTuple):
    """Scratch space. The caller writes the skyline of node ROOT."""

    nodes: Records
    skylines: Records
    stages: Records
    waiting: Records
    """For each stage, a heap of children with the least promising on top."""
    seen: Ints


def new_beam(widest: int, most_pieces: int) -> Beam:
    """Room for a beam this wide, or as wide as MAX_NODES allows. Most of it is never touched."""
    stages = STAGES + most_pieces
    widest = max(1, min(widest, MAX_NODES // stages))
    nodes = widest * stages + 1
    return Beam(
        nodes=np.empty(nodes, _NODE),
        skylines=np.empty((nodes, ROW), STEP),
        stages=np.zeros(STAGES, _STAGE),
        waiting=np.empty((STAGES, widest), _CHILD),
        seen=np.zeros(1 << (8 * widest).bit_length(), np.int64),
    )


@inline
def search(supply: Supply, load: Load, candidates: Candidates, beam: Beam, width: int, salt: int) -> int:
    """The node with the best layout. `salt` keeps this search's hashes apart from earlier ones'."""
    terms, nodes = candidates.terms[0], beam.nodes
    root, deck = nodes[ROOT], load.decks[terms.deck]
    root.appeal, root.pieces, root.mark = 0.0, 0, salt
    root.grams, root.mm3 = load.spare_grams[deck.car], load.totals[0].spare_mm3
    most = -inf
    best = stage = last_stage = node = current = np.int64(ROOT)
    while True:
        if _is_new(beam, node):
            row = nodes[node]
            merit = merit_of(terms, row.appeal, row.grams)
            if merit > most:
                best, most = node, merit
            if deck.count + row.pieces < load.spots.shape[1]:
                _move(supply, candidates, nodes, current, node)
                current = node
                last_stage = max(last_stage, _expand(supply, load, candidates, beam, node, stage, width))
            node += 1
        while stage <= last_stage and not beam.stages[stage % STAGES].count:
            stage += 1
        if stage > last_stage:
            break
        waiting = beam.stages[stage % STAGES]
        waiting.count -= 1
        _make(supply, candidates, beam, beam.waiting[stage % STAGES, waiting.count], node)
    _move(supply, candidates, nodes, current, np.int64(ROOT))
    return best


@inline
def merit_of(terms: Any, appeal: float, grams: int) -> float:
    """Of a finished layout that leaves this much weight to the car's other decks."""
    return appeal + terms.per_gram * grams - strain(terms, terms.car_area, grams)


@inline
def _make(supply: Supply, candidates: Candidates, beam: Beam, child: Any, node: int) -> None:
    row, parent, stance = beam.nodes[node], beam.nodes[child.parent], candidates.stances[child.stance]
    row.parent, row.stance, row.x, row.y = child.parent, child.stance, child.x, child.y
    row.appeal, row.pieces = child.appeal, parent.pieces + 1
    row.grams = parent.grams - supply.shapes[stance.shape].grams
    row.mm3 = parent.mm3 - supply.shapes[stance.shape].mm3
    row.mark = parent.mark + _mixed(stance.shape + 1)
    top, along = child.y + stance.along, candidates.terms[0].along
    if along - top < candidates.stances[0].across:
        top = along
    old, new = beam.skylines[child.parent], beam.skylines[node]
    row.steps = cover(old, np.int64(parent.steps), new, np.int64(child.x), child.x + stance.across, top)


@inline
def _mixed(number: int) -> int:
    number *= 0x2545F4914F6CDD1D
    return (number ^ number >> 29) * 0x3C6EF372FE94F82B


@inline
def _is_new(beam: Beam, node: int) -> bool:
    """False if a recent node has the same pieces under the same skyline."""
    mark = beam.nodes[node].mark
    for step in beam.skylines[node][: beam.nodes[node].steps]:
        mark += _mixed(-1 - (step.x << 16) - step.y)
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
        shape = candidates.stances[row.stance].shape
        supply.shapes[shape].taken += -1 if leaving else 1
        candidates.appeal[shape] = next_appeal(supply, np.int64(shape))
        old, new = (row.parent, new) if leaving else (old, row.parent)


@inline
def _expand(
    supply: Supply, load: Load, candidates: Candidates, beam: Beam, node: int, stage: int, width: int
) -> int:
    """Queue a node's children. Returns the latest stage that got one."""
    row, skyline, terms = beam.nodes[node], beam.skylines[node], candidates.terms[0]
    K = candidates.K
    narrowest, unfilled = candidates.stances[0].across, candidates.unfilled
    per_mm2, along = K[0] * terms.per_mm2, terms.along
    per_stage = 1 / max(K[8] * terms.side**2, terms.open_area / (STAGES - 4))
    ledge, slope = K[1] * terms.side**2, K[2] * terms.side
    flat = K[3] * terms.side**2
    last_stage, steps, work = stage, np.int64(row.steps), 150

    fitted = False
    while not fitted:
        valley = narrowest_valley(skyline, steps)
        if valley == NO_VALLEY:
            break
        if steps > MAX_STEPS or skyline[valley + 1].x - skyline[valley].x < narrowest:
            steps = fill_in(skyline, steps, valley)
            continue

        area, foretold = 0, 0.0
        for n in range(steps):
            y, length = skyline[n].y, skyline[n + 1].x - skyline[n].x
            wall = min(left_of(skyline, steps, n), skyline[n + 1].y)
            area += length * (along - y)
            foretold += K[4] * length * unfilled[along - y] + _step_loss(
                skyline[n + 1].y, y, along, flat, slope, ledge
            )
            if wall > y and n != valley:
                foretold += K[5] * unfilled[length] * min(wall - y, terms.side)

        first = end = valley
        level, number = skyline[valley].y, 0
        for _ in range(SPANS):
            left, right = skyline[first].x, skyline[end + 1].x
            left_wall, right_wall = left_of(skyline, steps, first), skyline[end + 1].y
            left_loss = _step_loss(left_wall, level, along, flat, slope, ledge)
            right_loss = _step_loss(right_wall, level, along, flat, slope, ledge)
            base = (
                row.appeal + per_mm2 * (area - foretold + left_loss + right_loss) + terms.per_gram * row.grams
            )
            below = unfilled[along - level]
            while number < terms.count and candidates.stances[number].across <= right - left:
                stance = candidates.stances[number]
                number += 1
                appeal, top = candidates.appeal[stance.shape], level + stance.along
                shape = supply.shapes[stance.shape]
                if appeal <= 0 or top > along or shape.grams > row.grams or shape.mm3 > row.mm3:
                    continue
                fitted = True
                footprint, rest = stance.across * stance.along, right - left - stance.across
                later = max(stage + 1, int((terms.open_area - area + footprint) * per_stage))
                waiting = beam.stages[later % STAGES]
                least = waiting.least if waiting.count == width else -inf
                promise = base + appeal - terms.per_gram * shape.grams
                promise -= per_mm2 * (footprint + K[4] * stance.across * (unfilled[along - top] - below))
                if promise <= least:
                    continue

                if along - top < narrowest:
                    top = along
                to_left = _step_loss(left_wall, top, along, flat, slope, ledge)
                to_right = _step_loss(right_wall, top, along, flat, slope, ledge)
                if rest < narrowest:
                    at_left = right_wall < left_wall
                    loss = to_left + to_right + rest * max(0, min(top, left_wall, right_wall) - level)
                else:
                    left_first = to_left + right_loss
                    right_first = to_right + left_loss
                    at_left = left_first < right_first or (
                        left_first == right_first and left_wall >= right_wall
                    )
                    wall = min(top, right_wall if at_left else left_wall)
                    loss = min(left_first, right_first) + _step_loss(top, level, along, flat, slope, ledge)
                    loss += K[5] * unfilled[rest] * min(max(0, wall - level), terms.side)
                if first != end:
                    at_left = first == valley
                promise -= per_mm2 * loss
                promise -= strain(terms, area - footprint + terms.car_area, row.grams - shape.grams)
                if promise > least:
                    child = _make_way(beam.waiting[later % STAGES], waiting, width, promise)
                    child.promise, child.appeal, child.parent = promise, row.appeal + appeal, node
                    child.stance, child.y = number - 1, level
                    child.x = left if at_left else right - stance.across
                    waiting.least = beam.waiting[later % STAGES, 0].promise
                    last_stage = max(last_stage, later)
                    work += 20

            raised = min(left_wall, right_wall)
            waste = (raised - level) * (right - left)
            if (
                not fitted
                or raised == along
                or raised < level
                or waste > K[15] * terms.side**2
                or number == terms.count
            ):
                break
            area -= waste
            foretold -= left_loss + right_loss + K[4] * (right - left) * (below - unfilled[along - raised])
            first, end, level = first - (left_wall == raised), end + (right_wall == raised), raised
        work += 50 + 4 * number
        if not fitted:
            steps = fill_in(skyline, steps, valley)
    row.steps = steps
    load.totals[0].work += work
    return last_stage


@inline
def _step_loss(one: int, other: int, along: int, flat: float, slope: float, most: float) -> float:
    if one == other or max(one, other) == along:
        return 0.0
    return flat + min(most, slope * abs(one - other))


@inline
def _make_way(heap: Records, stage: Any, width: int, promise: float) -> Any:
    """The place in a stage's heap for a child of this promise. A full heap loses its least."""
    if stage.count < width:
        place = stage.count
        stage.count += 1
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
