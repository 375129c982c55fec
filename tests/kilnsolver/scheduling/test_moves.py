"""Each move of the annealer against the twin.

The moves are made through the search's own kernels, one at a time, so that nothing more is compiled.
"""

import numpy as np
import pytest

from kilnsolver.scheduling.annealing.draft import CAST, LEVEL, SEAT, SPARES, STAGE
from kilnsolver.scheduling.annealing.loops import Cooling, Mix, anneal, sweep
from kilnsolver.scheduling.annealing.repair import harden
from tests.kilnsolver.scheduling import twin
from tests.kilnsolver.scheduling.drafts import PLANTS, assert_valid, setup_of, stirred

RETIMING = Mix(*[0.0] * len(Mix._fields))
LINES = {"stage", "seats", "casts"}
MOVES = {
    "retime": (RETIMING, {*LINES, "spared"}, {SEAT, CAST, STAGE, SPARES}),
    "reseat": (RETIMING._replace(reseating=1.0), {"seats", "casts"}, {SEAT, CAST}),
    "recast": (RETIMING._replace(recasting=1.0), {"casts"}, set()),
    "exchange": (RETIMING._replace(exchanging=1.0), LINES, {SEAT, CAST, STAGE}),
    "insist": (RETIMING._replace(insisting=1.0), {*LINES, "spared"}, {SEAT, CAST, STAGE, SPARES}),
    "recolour": (
        RETIMING._replace(recolouring=1.0),
        {*LINES, "spared", "level"},
        {SEAT, CAST, STAGE, SPARES, LEVEL},
    ),
    "hasten": (RETIMING._replace(hastening=1.0), {"stage", "seats", "level"}, {SEAT, STAGE, LEVEL}),
    "improve": (None, {*LINES, "spared"}, {SEAT, CAST, STAGE, SPARES}),
}
"""For each move: its mix, the genes that it must be seen to change, and the changes to be seen undone.

Recasting finds days that are no dearer than those it has left, so it stands.
"""
SELDOM_APPLY = ("reseat", "recast", "hasten")
"""These are tried eight times as often."""
TEMPERATURES = (1e-3, 1e4, 1e-3, 30.0) * 2
"""A cold move is undone if it is worse, and a hot one stands."""
UNWRITTEN = -1


def shake_prices(problem, draft, rng):
    """So that what was cheap is now dear, and there is a reason to move."""
    draft.multiplier[:] = rng.uniform(0, 40, len(draft.multiplier))
    draft.now["stiffness"] = rng.choice([0.5, 5, 50])
    draft.price[:] = twin.prices(problem, draft, draft.used) * problem.unit


def make(move, problem, draft, temperature, rng):
    """Returns the kinds of change that were logged, whether or not they stand."""
    mix, stiffness, lines = MOVES[move][0], float(draft.now[0]["stiffness"]), np.arange(len(draft.stage))
    draft.log["kind"] = UNWRITTEN
    if mix:
        anneal(problem, draft, Cooling(1, (temperature,) * 2, (stiffness,) * 2, 0.0, mix), lines)
    else:
        sweep(problem, draft, rng.choice(lines, 1))
    return set(draft.log["kind"][draft.log["kind"] != UNWRITTEN].tolist())


@pytest.mark.parametrize("strict", [False, True], ids=["soft", "strict"])
@pytest.mark.parametrize("move", MOVES)
def test_a_move_keeps_the_energy_the_arrays_and_the_rules_or_is_undone_without_trace(move, strict):
    changed, undone = set(), set()
    for seed, process in PLANTS:
        setup, rng = setup_of(seed, process), np.random.default_rng(seed)
        problem, draft = setup.problem, stirred(setup, seed)
        if strict:
            harden(problem, draft)
        for step, temperature in enumerate(TEMPERATURES * (8 if move in SELDOM_APPLY else 1)):
            shake_prices(problem, draft, rng)
            was = twin.energy(problem, draft)
            before, where = twin.copy_of(draft), f"seed {seed}, step {step}"
            logged = make(move, problem, draft, temperature, rng)
            if not draft.now[0]["logged"]:
                assert twin.changed_since(before, draft) == [], where
                undone.update(logged)
            changed.update(twin.changed_since(before, draft))
            if logged:
                assert_valid(problem, draft, where)
                energy = twin.energy(problem, draft)
                assert draft.now[0]["energy"] == pytest.approx(energy - was, abs=1e-6), where
                assert move != "improve" or energy <= was + 1e-6, where
    _, genes, kinds = MOVES[move]
    assert genes <= changed <= set(twin.GENES)
    assert undone >= kinds


@pytest.mark.parametrize(("seed", "process"), PLANTS)
def test_a_long_run_of_all_moves_leaves_a_valid_draft(seed, process):
    setup = setup_of(seed, process)
    problem, draft = setup.problem, stirred(setup, seed)
    cooling = Cooling(300, (100.0, 1.0), (1.0, 10.0), 0.1, Mix(*[1 / 7] * len(Mix._fields)))
    for strict in (False, True):
        if strict:
            harden(problem, draft)
        for run in range(3):
            anneal(problem, draft, cooling, np.arange(len(draft.stage)))
            assert_valid(problem, draft, f"run {run}")


@pytest.mark.parametrize(
    ("array", "fault"),
    [
        ("given", "lack piece"),
        ("given", "refires more"),
        ("on_hand", "is short"),
        ("moulds", "the moulds give"),
    ],
)
def test_the_twin_notices_when_less_is_there_than_a_draft_counts_on(array, fault):
    faults = []
    for seed, process in PLANTS:
        setup = setup_of(seed, process)
        less = getattr(setup.problem, array).copy()
        less[: len(setup.problem.colours)] -= 2
        faults += twin.broken(setup.problem._replace(**{array: less}), stirred(setup, seed))
    assert any(fault in found for found in faults)
