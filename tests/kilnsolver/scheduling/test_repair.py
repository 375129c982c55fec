"""The crossover, and what makes a valid draft of its children."""

from dataclasses import replace

import numpy as np
import pytest

from kilnsolver.scheduling.annealing.individual import SEATS, Genes
from kilnsolver.scheduling.annealing.repair import harden
from kilnsolver.scheduling.memetic.crossover import children
from kilnsolver.scheduling.problem.arrays import by_firing
from tests.kilnsolver.scheduling import twin
from tests.kilnsolver.scheduling.drafts import PLANTS, assert_valid, improver_of, parent, setup_of, stirred


def broods():
    """For each plant and both orders of two parents: its setup, the mother, the father and their children."""
    for seed, process in PLANTS:
        setup = setup_of(seed, process)
        one, other = parent(setup, 1), parent(setup, 2)
        for mother, father in ((one, other), (other, one)):
            yield (
                setup,
                mother,
                father,
                children(setup.problem, mother, father, 3, np.random.default_rng(seed)),
            )


def random_genes(problem, rng):
    """Genes that keep no rule."""
    (columns, levels), lines = problem.ends.shape, len(problem.lines)
    seats = np.zeros(25, SEATS)
    for name, end in zip(SEATS.names, (len(problem.pieces), columns, problem.takes.shape[2], 4), strict=True):
        seats[name] = rng.integers(end, size=len(seats))
    return Genes(
        stage=rng.integers(columns + 1, size=lines),
        spared=problem.lines["fragile"] & (rng.random(lines) < 0.5),
        level=rng.integers(levels, size=columns),
        seats=seats,
        casts=rng.integers(6, size=problem.moulds.shape),
    )


def is_crossed(child, mother, father, stretch):
    """Whether the child has the father's stretch and the lines that touch it, and nothing else of his."""
    for line, stages in enumerate(zip(mother.stage, father.stage, strict=True)):
        giver = father if any(stage in stretch for stage in stages) else mother
        if (child.stage[line], child.spared[line]) != (giver.stage[line], giver.spared[line]):
            return False
    givers = [father if column in stretch else mother for column in range(len(child.level))]
    seats = [
        row for at, giver in enumerate(givers) for row in giver.seats[giver.seats["column"] == at].tolist()
    ]
    levels = [giver.level[at] for at, giver in enumerate(givers)]
    return (sorted(child.seats.tolist()), child.level.tolist()) == (sorted(seats), levels)


def test_a_child_has_a_stretch_in_which_its_father_does_better_and_its_mothers_rest():
    mixed = 0
    for setup, mother, father, brood in broods():
        stages, gains = len(mother.level) + 1, mother.costs(setup.problem) - father.costs(setup.problem)
        stretches = [range(first, end) for end in range(stages + 1) for first in range(end)]
        better = [
            one
            for one in stretches
            if gains[np.isin(mother.stage, one) | np.isin(father.stage, one)].sum() > 0
        ]
        assert len(brood) <= 3
        for child in brood:
            assert any(is_crossed(child, mother, father, stretch) for stretch in better)
            assert np.array_equal(child.casts, mother.casts)
            mixed += (child.stage != mother.stage).any() and (child.stage != father.stage).any()
    assert mixed >= 20


def test_a_father_who_is_nowhere_better_has_no_children():
    setup = setup_of(1, True)
    mother = parent(setup, 1)
    assert children(setup.problem, mother, mother, 3, np.random.default_rng(0)) == []


def test_any_child_is_assembled_into_a_valid_draft():
    mended = 0
    for number, (setup, _, _, brood) in enumerate(broods()):
        for child in brood:
            draft = improver_of(setup, number).open(child, setup.multipliers)
            assert_valid(setup.problem, draft, f"brood {number}")
            mended += not np.array_equal(draft.fired, child.fired(setup.problem))
    assert mended >= 20


@pytest.mark.parametrize(("seed", "process"), PLANTS)
def test_random_genes_are_assembled_into_a_valid_draft_and_hardened(seed, process):
    setup, rng = setup_of(seed, process), np.random.default_rng(seed)
    for attempt in range(3):
        draft = improver_of(setup, seed).open(random_genes(setup.problem, rng))
        assert_valid(setup.problem, draft, f"assembled, attempt {attempt}")
        harden(setup.problem, draft)
        assert_valid(setup.problem, draft, f"hardened, attempt {attempt}")


def test_hardening_brings_every_kiln_and_shop_within_its_capacity():
    kilns = shops = 0
    for seed, process in PLANTS:
        setup = setup_of(seed, process)
        problem, first_shop = setup.problem, by_firing(setup.problem, setup.problem.capacity).size
        # The draft is made for three times the room that there is.
        roomy = replace(setup, problem=problem._replace(capacity=3 * problem.capacity))
        draft = improver_of(setup, seed).open(parent(roomy, seed))
        over = twin.overfull(problem, draft)
        kilns += any(resource < first_shop for resource in over)
        shops += any(resource >= first_shop for resource in over)
        harden(problem, draft)
        assert twin.overfull(problem, draft) == [], f"seed {seed}"
        assert_valid(problem, draft, f"seed {seed}")
    assert min(kilns, shops) >= 5


def test_hardening_leaves_a_draft_that_fits_as_it_is():
    for seed, process in PLANTS:
        setup = setup_of(seed, process)
        draft = stirred(setup, seed)
        harden(setup.problem, draft)
        before = twin.copy_of(draft)
        harden(setup.problem, draft)
        assert twin.changed_since(before, draft) == [], f"seed {seed}"
