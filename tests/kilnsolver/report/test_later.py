"""A replan's estimate of the firings after it."""

from kilnsolver.report.findings.firing import reports_of
from kilnsolver.report.findings.later import later_reports
from tests.kilnsolver.scheduling.cases import day, plant_of, scheduled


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
