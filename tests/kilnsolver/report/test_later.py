"""A replan's estimate of the firings after it."""

from collections import Counter

from kilnsolver.plan.chain import firing_of
from kilnsolver.plan.checker import broken_load, broken_placing
from kilnsolver.report import render
from kilnsolver.report.findings.firing import reports_of
from kilnsolver.report.findings.later import later_reports
from tests.kilnsolver.report.cases import any_schedule, plan_of
from tests.kilnsolver.scheduling.cases import day, plant_of, scheduled
from tests.tiny_plants import tiny_plant


def test_later_loads_keep_the_casts_and_arrivals_that_they_count_on():
    firings = [{"firing": f"F{n}", "kiln": "K", "start": f"{day(n)}T06:00"} for n in range(4)]
    pieces = {"NOW": {"pending": 2}, "CAST": {"cast_days": 3}, "DRYING": {}}
    arrivals = [{"piece": "DRYING", "quantity": 4, "date": day(2)}]
    orders = [("NOW", 2, 0), ("DRYING", 4, 2), ("CAST", 5, 3)]
    plant = plant_of(pieces, orders, firings=firings, arrivals=arrivals)
    first, *later = scheduled(plant).plans
    reports = later_reports(plant, reports_of(plant, [first]), later)
    assert [dict(report.plan.loaded) for report in reports] == [{}, {"DRYING": 4}, {"CAST": 5}]
    assert [sum(report.plan.delivered.values()) for report in reports] == [0, 4, 5]


def test_with_the_whole_process_a_replan_keeps_its_lists_and_later_kilns_get_only_what_they_fire():
    carried = Counter()
    for seed in range(150):
        plant = tiny_plant(seed, process=True)
        first, *later = any_schedule(plant, seed).plans
        own = plan_of(plant, first.placements, firing_of(plant, first))
        if not later or broken_load(plant, firing_of(plant, first), own.placements):
            continue
        [report] = reports_of(plant, [own])
        glazed = {code: n - plant.piece_by_code[code].pending for code, n in first_firings(own).items()}
        assert plant.arrivals or report.to_glaze == +Counter(glazed)
        assert render(plant, [own], later=later)
        for earlier in (later, []):
            for estimate in later_reports(plant, [report], earlier):
                assert broken_placing(plant, estimate.firing, estimate.plan.placements) == []
                rows = estimate.plan.placements if earlier else ()
                carried.update((row.refire, bool(plant.piece_by_code[row.piece].body)) for row in rows)
    assert len(carried) == 4


def first_firings(plan):
    return Counter(row.piece for row in plan.placements if not row.refire)
