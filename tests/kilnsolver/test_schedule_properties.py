"""What holds for every schedule, on random plants with every feature."""

from datetime import timedelta
from functools import cache

import pytest

import kilnsolver
from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plant.model import OrderLine
from kilnsolver.scheduling.amend import amend
from kilnsolver.scheduling.due_date import due_date_schedule
from tests.examples import example
from tests.kilnsolver.report.test_dropping import assert_claims_hold
from tests.tiny_plants import DAY, best_cost, kept_load, tiny_plant

LARGER = {"firings": 8, "pieces": 6, "lines": 12}
BOTH_KINDS = pytest.mark.parametrize("process", [False, True], ids=["kiln", "process"])


def scheduled(plant, kept=(), **options):
    chosen = ScheduleOptions(**{"date": DAY, "generations": 10, "islands": 2} | options)
    return kilnsolver.schedule(plant, chosen, kept=kept)


@cache
def larger(seed, process):
    plant = tiny_plant(seed, **LARGER, process=process)
    return plant, scheduled(plant, generations=4)


def loads(schedule):
    return [set(plan.placements) for plan in schedule.plans]


@pytest.mark.parametrize("seed", range(80))
def test_the_search_reaches_the_exhaustive_optimum_and_the_bound_stays_below(seed):
    plant = tiny_plant(seed)
    schedule = scheduled(plant)
    assert broken_schedule(plant, schedule) == []
    assert schedule.bound - 1e-6 <= best_cost(plant) == schedule.cost


@pytest.mark.parametrize("seed", range(100, 130))
def test_a_kept_load_stays_and_the_rest_is_the_best_around_it(seed):
    plant = tiny_plant(seed)
    kept = [kept_load(plant, seed)]
    schedule = scheduled(plant, kept)
    assert broken_schedule(plant, schedule) == []
    assert (schedule.kept, loads(schedule)[0]) == ((0,), set(kept[0].placements))
    assert schedule.bound - 1e-6 <= best_cost(plant, kept) == schedule.cost


def test_with_the_whole_process_the_bound_holds_and_the_optimum_is_nearly_always_reached():
    seeds, missed = [*range(150), *range(200, 250)], []
    for seed in seeds:
        plant = tiny_plant(seed, process=True)
        kept = [kept_load(plant, seed)] if seed >= 200 else []
        schedule, best = scheduled(plant, kept, spares=0, shelf_priority=0), best_cost(plant, kept)
        assert broken_schedule(plant, schedule) == [], f"seed {seed}"
        assert schedule.bound - 1e-6 <= best <= schedule.cost, f"seed {seed}"
        assert [loads(schedule)[at] for at in schedule.kept] == [set(plan.placements) for plan in kept]
        missed += [seed] * (schedule.cost > best)
    assert len(missed) <= 0.05 * len(seeds), missed


@BOTH_KINDS
@pytest.mark.parametrize("seed", range(30))
def test_a_schedule_is_never_worse_than_loading_by_due_date(seed, process):
    plant, schedule = larger(seed, process)
    simple = [due_date_schedule(plant, ScheduleOptions(date=DAY, spares=spares)) for spares in (0, 2)]
    for each in (schedule, *simple):
        assert broken_schedule(plant, each) == []
    assert schedule.cost <= min(schedule.by_due_date.cost, *(each.cost for each in simple))


@pytest.mark.parametrize("seed", range(30))
def test_the_firings_that_are_called_droppable_can_be_dropped(seed):
    assert_claims_hold(*larger(seed, False))


@BOTH_KINDS
@pytest.mark.parametrize("seed", range(20))
def test_a_schedule_that_is_amended_for_a_new_line_is_valid(seed, process):
    plant, before = larger(seed, process)
    line = OrderLine(order="NEW", item=plant.orders[0].item, quantity=2, due=DAY + timedelta(seed % 8))
    plant = plant.replace(orders=(*plant.orders, line))
    for firm in ([], [line.key]):
        assert broken_schedule(plant, amend(plant, before, firm)) == []


@BOTH_KINDS
@pytest.mark.parametrize("seed", range(20))
def test_an_unchanged_plant_keeps_its_loads_unless_the_cost_falls(seed, process):
    plant, before = larger(seed, process)
    after = scheduled(plant, previous=before, seed=2, generations=4)
    assert broken_schedule(plant, after) == []
    assert after.cost < before.cost or (after.cost, loads(after)) == (before.cost, loads(before))


@pytest.mark.parametrize("name", ["palette", "shifts"])
def test_a_small_new_line_leaves_the_first_day_nearly_as_it_was(name):
    plant = example(name)
    before = scheduled(plant, generations=6)
    line = OrderLine(order="NEW", item=plant.orders[0].item, quantity=1, due=DAY + timedelta(8))
    plant = plant.replace(orders=(*plant.orders, line))
    after = scheduled(plant, previous=before, seed=2, generations=2)
    assert broken_schedule(plant, after) == []
    first_day = [n for n, plan in enumerate(before.plans) if plan.start.date() == DAY]
    changed = sum(len(loads(before)[n] - loads(after)[n]) for n in first_day)
    assert changed <= 0.05 * sum(len(loads(before)[n]) for n in first_day)
