"""The baseline, the limits and the view across the firings."""

from collections import Counter
from datetime import date, datetime

import pytest
from hypothesis import given

from kilnsolver.plan.chain import after, firing_of
from kilnsolver.plan.checker import broken_rules
from kilnsolver.plan.model import CarPrices, Prices, Restrictions
from kilnsolver.report.findings.firing import reports_of
from kilnsolver.report.findings.outlook import Status, outlook
from kilnsolver.report.wording import sentences
from kilnsolver.report.wording.words import words_in
from tests.examples import example
from tests.kilnsolver.report.cases import TINY_BEST, by_due_date, changed, plan_of, planned_plants
from tests.strategies import seeded

TINY = example("tiny")
SAY = words_in("en")


def report_of(plant, load, **fields):
    return reports_of(plant, [plan_of(plant, load, **fields)])[0]


@seeded
@given(planned_plants())
def test_the_baseline_is_feasible_keeps_locked_cars_and_leaves_no_room_unused(case):
    for report in reports_of(*case):
        plant, baseline = report.plant, report.baseline
        firing, locked = firing_of(plant, baseline), baseline.restrictions.locked_cars
        assert broken_rules(plant, firing, baseline) == []
        assert {row for row in baseline.placements if row.car in locked} == {
            row for row in report.plan.placements if row.car in locked
        }
        load = [(row.car, row.compartment, row.piece) for row in baseline.placements]
        for car in (car for car in report.layout.cars if car.number not in locked):
            for more in (
                (car.number, name, code) for name in car.compartments for code in plant.piece_by_code
            ):
                fuller = plan_of(plant, [*load, more], firing, restrictions=baseline.restrictions)
                assert broken_rules(plant, firing, fuller)


def test_the_baseline_is_feasible_on_a_factory():
    plant = example("factory")
    for plan in by_due_date(plant):
        assert broken_rules(plant, firing_of(plant, plan), plan) == []
        assert len(plan.placements) > 900
        plant = after(plant, plan)


def test_the_baseline_serves_the_earliest_due_date_unless_an_order_is_required():
    report = report_of(TINY, TINY_BEST)
    assert report.baseline.loaded == {"BASIN-G": 2}
    assert {key.order: n for key, n in report.baseline.delivered.items()} == {"SO-3": 2, "SO-1": 1}
    assert report.gain == pytest.approx(1.0438645 / (0.9 * 68 / 90 + 0.05 * 0.2 + 0.05 * 28 / 80) - 1)

    required = report_of(TINY, TINY_BEST, restrictions=Restrictions(required_orders=["SO-2"]))
    assert "SO-2" in {key.order for key in required.baseline.delivered}


def test_loaded_pieces_are_pegged_to_the_lines_that_they_complete():
    report = report_of(TINY, TINY_BEST)
    orders = [line and line.order for line in report.destinations]
    # The tank in stock serves the set, so the fired tank and the second bowl go to stock.
    assert orders == ["SO-1", None, "SO-1", None, "SO-1"]


def prices(per_m3=0.0, per_kg=0.0, **compartments):
    return Prices(per_m3=per_m3, cars=[CarPrices(car_type="small", per_kg=per_kg, compartments=compartments)])


@pytest.mark.parametrize(
    ("shadow", "expected"),
    [
        (prices(A=0.2, B=0.01), "The compartments of 400 x 700 x 450 mm (A) limit"),
        (prices(A=0.2, B=0.2, C=0.19), "Compartments of every size"),
        (prices(A=0.01, per_kg=0.01), "The cars' weight limits"),
        (prices(A=0.01, per_m3=1), "The kiln's volume"),
        (None, "The compartments of 400 x 700 x 450 mm (A), 500 x 400 x 400 mm (B) limit"),
    ],
)
def test_the_dearest_resource_is_named_as_the_limit(shadow, expected):
    text = sentences.limit(report_of(TINY, TINY_BEST, prices=shadow), SAY)
    assert text.replace(sentences.TIMES, " x ").replace("\xa0", " ").startswith(expected)


def test_nothing_limits_a_firing_with_room_to_spare():
    assert sentences.limit(report_of(TINY.replace(orders=()), [], prices=prices()), SAY).startswith(
        "Room does not"
    )


def test_one_more_car_is_estimated_from_the_waiting_lines_and_from_the_prices():
    plant = changed(TINY, "kilns", 0, max_volume_m3=1)
    report = report_of(plant, TINY_BEST, prices=prices(A=0.1, per_kg=0.001))
    [extra] = report.extra_cars
    # A basin and a lid complete the third set; the toilet would need the same car's only big compartment.
    assert (extra.units, extra.whole_lines) == (1, 1)
    assert extra.gain == pytest.approx((0.1 + 0.04) / report.plan.score)
    assert sentences.extra_cars(report, SAY)[0].startswith("Estimate: ")


def test_a_line_is_ready_once_its_firing_and_all_earlier_ones_have_ended():
    plant = changed(changed(TINY, "pieces", 4, max_hours=None), "firings", 0, hours=100)
    plant = changed(changed(plant, "orders", 2, due=date(2027, 3, 4)), "orders", 0, quantity=9)
    plant = changed(plant, "orders", 1, due=date(2027, 3, 5))
    first = plan_of(plant, [])
    second = plan_of(after(plant, first), [(1, "B", "BASIN-G"), (2, "B", "BASIN-G")], plant.firings[1])
    reports = reports_of(plant, [first, second])
    assert [report.ready for report in reports] == [datetime(2027, 3, 5, 10)] * 2
    assert [(p.line.order, p.status, p.units, p.days_late) for p in outlook(reports)] == [
        ("SO-1", Status.LATE_OPEN, (1, 0), 1),
        ("SO-3", Status.LATE, (0, 2), 1),
        ("SO-2", Status.OPEN, (0, 0), 0),
    ]


def test_the_outlook_accounts_for_every_delivery():
    plant = example("workshop")
    plans = by_due_date(plant)
    prospects = outlook(reports_of(plant, plans))
    delivered = sum((plan.delivered for plan in plans), Counter())
    assert {p.line.key: sum(p.units) for p in prospects} == {key: delivered[key] for key in plant.lines}
    complete = [p for p in prospects if p.completed_by]
    assert {p.line.key for p in complete} == {
        k for k, line in plant.lines.items() if delivered[k] == line.quantity
    }
    assert {p.status for p in complete} == {Status.LATE, Status.ON_TIME}
    assert all((p.status is Status.LATE) == (p.completed_by.ready.date() > p.line.due) for p in complete)
