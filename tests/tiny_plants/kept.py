"""A random load that the planner has approved."""

from collections import Counter
from itertools import product
from random import Random

from kilnsolver.plan.score import scored_plan
from tests.tiny_plants.loads import loads_of
from tests.tiny_plants.works import firings_of, kiln_of


def kept_load(plant, seed):
    """An approved plan for the first firing that is not called off, of pieces that are waiting."""
    firing = firings_of(plant)[0]
    fires, ways = kiln_of(plant, firing).fires, []
    for load, placements in loads_of(plant, firing).items():
        for again in product(
            *(range(min(n, p.repaired) + 1) for p, n in zip(plant.pieces, load, strict=True))
        ):
            if {"first": not any(again), "refire": again == load, "both": True}[fires]:
                ways += [_refiring(plant, placements, again)] * _waits(plant, load, again)
    return scored_plan(plant, firing, Random(seed).choice(ways), {})


def _waits(plant, load, again):
    """Whether the glazed pieces and the bodies cover the load's first firings."""
    bodies = Counter()
    for piece, n, refires in zip(plant.pieces, load, again, strict=True):
        bodies[piece.body] += max(0, n - refires - piece.pending)
    return bodies <= Counter({row.body: row.pending for row in plant.bodies})


def _refiring(plant, placements, again):
    left, marked = {piece.piece: n for piece, n in zip(plant.pieces, again, strict=True)}, []
    for row in placements:
        left[row.piece] -= 1
        marked.append(row.model_copy(update={"refire": True}) if left[row.piece] >= 0 else row)
    return marked
