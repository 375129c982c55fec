from random import Random

import pytest

from kilnsolver import InputError, Options, solve
from tests.examples import example

SEARCH = {"generations": 20, "islands": 2}


@pytest.fixture(scope="module")
def morning_plan():
    return solve(example("factory"), Options(firing="F1", **SEARCH))[0]


def without(plant, plan, cracked):
    """The plant once one loaded piece of each of these types has cracked, with no spare for it."""
    pieces = (
        row.model_copy(update={"pending": plan.loaded[row.piece] - 1}) if row.piece in cracked else row
        for row in plant.pieces
    )
    return plant.replace(pieces=tuple(pieces))


def test_an_unchanged_plant_keeps_its_plan(morning_plan):
    (plan,) = solve(example("factory"), Options(previous=morning_plan, **SEARCH))
    assert plan.changes == ()


@pytest.mark.parametrize("seed", range(3))
def test_three_cracked_pieces_change_few_compartments(morning_plan, seed):
    cracked = Random(seed).sample(sorted(morning_plan.loaded), 3)
    (plan,) = solve(
        without(example("factory"), morning_plan, cracked), Options(previous=morning_plan, **SEARCH)
    )
    assert plan.gap <= 0.002
    assert 3 <= len(plan.changes) <= 0.02 * 960
    assert set(cracked) <= {change.before for change in plan.changes}


def test_locked_cars_stay_while_a_waiting_order_is_forced_in_and_a_piece_kept_out(morning_plan):
    plant = example("factory")
    order = next(
        line.order
        for line in plant.orders
        if line.key not in morning_plan.delivered
        and line.item in plant.piece_by_code
        and line.quantity <= plant.piece_by_code[line.item].pending - morning_plan.loaded[line.item]
    )
    banned = morning_plan.placements[-1].piece
    options = Options(
        previous=morning_plan, lock_cars=range(1, 9), require=[order], exclude=[banned], **SEARCH
    )
    (plan,) = solve(plant, options)
    assert min(change.car for change in plan.changes) > 8
    assert order in {delivery.order for delivery in plan.deliveries}
    assert banned not in {row.piece for row in plan.placements if row.car > 8}
    assert plan.bound < morning_plan.bound


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"require": ["SO-1"]}, "the free cars cannot take all the pieces"),
        (
            {"require": ["SO-2", "SO-3"]},
            r"\(green\).*\(white\) cannot share|\(white\).*\(green\) cannot share",
        ),
        ({"require": ["SO-2"], "exclude": ["LID"]}, "LID is needed, but is excluded"),
        ({"require": ["SO-7"]}, "no order SO-7"),
        ({"exclude": ["BOWLS"]}, "Did you mean BOWL"),
        ({"lock_cars": [1]}, "only when replanning"),
    ],
)
def test_an_impossible_restriction_is_explained(options, message):
    with pytest.raises(InputError, match=message):
        solve(example("tiny"), Options(firing="F1", generations=4, **options))


def test_a_car_cannot_be_locked_with_a_piece_that_is_gone_or_if_it_does_not_exist():
    plan = solve(example("tiny"))[0]
    with pytest.raises(InputError, match="rule 5: 2 of BOWL are loaded, but 1 are pending"):
        solve(without(example("tiny"), plan, ["BOWL"]), Options(previous=plan, lock_cars=[1, 2]))
    with pytest.raises(InputError, match="has cars 1 to 2"):
        solve(example("tiny"), Options(previous=plan, lock_cars=[3]))
