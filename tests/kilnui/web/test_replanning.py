"""What a replan from the page starts from, on plants with the whole process."""

import pytest

from kilnsolver import InputError, Options, solve
from kilnsolver.plan.walk import steps
from kilnui.web.forms.replanning import broken_of, undisturbed_cars, without_broken
from tests.kilnsolver.flow.chance import chance_schedule
from tests.kilnsolver.flow.pottery import F1, PLANT, plan_of
from tests.tiny_plants import DAY, tiny_plant


def test_a_broken_piece_is_a_repaired_one_only_if_the_load_has_no_other():
    load = plan_of(0, "WHITE WHITE* BONE*")
    assert broken_of(load, ["WHITE"]) == ({"WHITE": 1}, {})
    assert broken_of(load, ["WHITE", "WHITE", "BONE"]) == ({"WHITE": 1}, {"WHITE": 1, "BONE": 1})


def test_a_broken_piece_costs_a_glazed_one_and_then_a_body():
    left = without_broken(PLANT, F1, ["WHITE", "WHITE"])
    assert (left.pieces[0].pending, left.bodies[0].pending) == (0, 2)
    assert undisturbed_cars(left, F1, (4,), ()) == (1, 4)
    with pytest.raises(InputError, match="BONE is named 4 times, but 3 are pending"):
        without_broken(PLANT, F1, ["BONE"] * 4)


@pytest.mark.parametrize("seed", range(20))
def test_any_firing_is_planned_again_after_a_piece_has_broken(seed):
    plant = tiny_plant(seed, process=True)
    for step in steps(plant, chance_schedule(plant, DAY, seed)):
        broken = [row.piece for row in step.plan.placements[:1]]
        left = without_broken(step.plant, step.plan, broken)
        locked = undisturbed_cars(left, step.plan, (), ())
        (plan,) = solve(left, Options(previous=step.plan, lock_cars=locked, generations=2, islands=1))
        assert {row for row in step.plan.placements if row.car in locked} <= set(plan.placements)
        assert len({row.car for row in step.plan.placements} - set(locked)) <= len(broken)
