from datetime import timedelta

import pytest

from kilnsolver import Options, load_plant, solve
from kilnsolver.plan.chain import after
from kilnsolver.plan.kept import restate
from tasks.night.approved import standing
from tests.examples import EXAMPLES
from tests.harness import faults_of

TINY = load_plant(EXAMPLES / "tiny")
F1, F2 = TINY.firings
HOUR = timedelta(hours=1)


@pytest.fixture(scope="module")
def plan():
    return solve(TINY, Options(firing="F1", generations=20))[0]


def with_piece(plant, code, **changes):
    pieces = (row.model_copy(update=changes) if row.piece == code else row for row in plant.pieces)
    return plant.replace(pieces=tuple(pieces))


def test_an_approval_stands_until_its_firing_has_ended(plan):
    assert standing(TINY, [plan], F1.start - HOUR).plans == {F1: plan}
    assert standing(TINY, [plan], F1.start + (plan.hours - 1) * HOUR).plans == {F1: plan}
    assert standing(TINY, [plan], F1.start + plan.hours * HOUR).plans == {}


def test_pieces_that_the_files_show_as_fired_are_not_counted_again(plan):
    booked = after(TINY, plan)
    assert standing(booked, [plan], F1.start + HOUR) == (booked, {}, [])
    assert standing(booked.replace(firings=(F2,)), [plan], F1.start - HOUR).plans == {}


def test_the_same_name_on_another_day_is_another_firing(plan):
    tomorrow = TINY.replace(firings=(F1.model_copy(update={"start": F2.start}),))
    assert standing(tomorrow, [plan], F1.start - HOUR).plans == {}


def test_an_approved_load_stays_when_its_pieces_have_left_the_pending_count(plan):
    plant, plans, (warning,) = standing(with_piece(TINY, "BOWL", pending=0), [plan], F1.start - HOUR)
    assert plans == {F1: plan} and "2 of BOWL" in warning
    assert after(plant, restate(plant, F1, plan)).piece_by_code["BOWL"].pending == 0


def test_an_approved_load_that_breaks_a_rule_is_dropped_with_a_warning(plan):
    _, plans, (warning,) = standing(with_piece(TINY, "BOWL", weight_kg=39), [plan], F1.start - HOUR)
    assert plans == {} and "rule 3" in warning


NO_SET_IN_STOCK = tuple(row.model_copy(update={"stock": 0}) for row in TINY.assemblies)


@pytest.mark.parametrize(
    "changed", [TINY.replace(orders=TINY.orders[1:]), TINY.replace(assemblies=NO_SET_IN_STOCK)]
)
def test_the_load_is_kept_and_its_deliveries_follow_the_files(plan, changed):
    assert restate(TINY, F1, plan) is plan
    restated = restate(changed, F1, plan)
    assert restated.placements == plan.placements and restated.deliveries != plan.deliveries
    assert not faults_of(changed, [restated])
