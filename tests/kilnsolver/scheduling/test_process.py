"""Each rule of the process on a plant whose best schedule is worked out by hand.

A line weighs its priority times 10 plus its pieces, and d days late cost 3 + d times that. Day 0 is a Monday.
"""

import pytest

from tests.kilnsolver.scheduling.cases import casts, completions, day, fired, plant_of, scheduled

WEIGHTY = {"customer_priority": 3}
CONTAINER = {"order": "X", "together": True}


def wc_of(*parts):
    return [{"parent": "WC", "child": part, "quantity": 1} for part in parts]


def with_refire_kiln(piece, orders, finish_days=1):
    """K takes first firings and S refires, each once a day."""
    kilns = {"K": "first", "S": "refire"}
    return plant_of(
        {"BOWL": piece},
        orders,
        kilns=[{"kiln": kiln, "fires": fires, "finish_days": finish_days} for kiln, fires in kilns.items()],
        cars=[{"kiln": kiln, "car_type": "C", "count": 1, "max_weight_kg": 1000} for kiln in kilns],
    )


@pytest.mark.parametrize(
    ("moulds", "quantity", "due", "completes", "cost"),
    [(4, 20, 6, [11, 6], 30 * 8), (3, 9, 4, [7, 4], 19 * 6)],
)
def test_two_colours_share_their_bodys_moulds_so_the_lesser_line_waits(
    moulds, quantity, due, completes, cost
):
    plant = plant_of(
        {colour: {"body": "BOWL", "colour": colour} for colour in ("black", "white")},
        [("black", quantity, due), ("white", quantity, due, WEIGHTY)],
        bodies=[{"body": "BOWL", "cast_days": 2, "casts_per_day": moulds}],
    )
    schedule = scheduled(plant)
    assert (completions(schedule), schedule.cost) == (completes, cost)
    assert casts(schedule) == [("BOWL", n, moulds) for n in range(2 * quantity // moulds)]


@pytest.mark.parametrize(
    ("quantity", "green_yield", "batches", "hands", "due", "cost"),
    [(12, 0.75, (8, 4), 16, 2, 34 * 4), (6, 0.5, (6, 4), 12, 1, 22 * 5), (6, 1, (5, 5), 12, 2, 22 * 4)],
)
def test_cracks_and_whole_batches_fill_a_shop_for_two_days(quantity, green_yield, batches, hands, due, cost):
    batch = dict(zip(("BOWL", "TANK"), batches, strict=True))
    casting = {"cast_days": 2, "shop": "bench", "green_yield": green_yield}
    plant = plant_of(
        {code: casting | {"batch": size} for code, size in batch.items()},
        [("WC", quantity, due)],
        compartments=40,
        bom=wc_of(*batch),
        shops=[{"shop": "bench", "casts_per_day": hands}],
    )
    schedule = scheduled(plant)
    assert (completions(schedule), schedule.cost) == ([3], cost)
    assert all(count % batch[code] == 0 for code, _, count in casts(schedule))


@pytest.mark.parametrize(
    ("days", "until", "moulds", "cast_on", "cost"),
    [("Mon-Fri", 3, 4, [0, 1, 4, 7, 8, 9, 10], 38 * 7), ("Mon, Wed, Fri", 2, 5, [0, 4, 7], 25 * 4)],
)
def test_a_shop_casts_only_on_its_days_and_not_while_the_plant_rests(days, until, moulds, cast_on, cost):
    plant = plant_of(
        {"BOWL": {"cast_days": 2, "casts_per_day": moulds, "shop": "bench"}},
        [("BOWL", moulds * len(cast_on), 8)],
        shops=[{"shop": "bench", "days": days}],
        closed=[{"date": day(2), "until": day(until)}],
    )
    schedule = scheduled(plant)
    assert (casts(schedule), schedule.cost) == ([("BOWL", n, moulds) for n in cast_on], cost)


def test_nothing_is_cast_while_the_plant_rests_even_without_a_shop():
    pieces, closed = {"BOWL": {"cast_days": 1, "casts_per_day": 2}}, [{"date": day(0)}, {"date": day(2)}]
    schedule = scheduled(plant_of(pieces, [("BOWL", 6, 3)], closed=closed))
    assert (casts(schedule), completions(schedule)) == ([("BOWL", n, 2) for n in (1, 3, 4)], [5])


@pytest.mark.parametrize(
    ("quantity", "out_until", "completes", "cost"), [(30, 2, 7, 40 * 5), (35, 2, 8, 45 * 6), (10, 1, 4, 0)]
)
def test_moulds_are_out_a_firing_is_called_off_and_the_next_has_one_car(quantity, out_until, completes, cost):
    firings = [{"firing": f"F{n}", "kiln": "K", "start": f"{day(n)}T06:00"} for n in range(14)]
    firings[5]["cars"], firings[6]["cars"] = 0, 1
    plant = plant_of(
        {"BOWL": {"cast_days": 2, "casts_per_day": 40}},
        [("BOWL", quantity, 5)],
        compartments=10,
        cars=[{"kiln": "K", "car_type": "C", "count": 2, "max_weight_kg": 1000}],
        firings=firings,
        closed=[{"date": day(0), "until": day(out_until), "piece": "BOWL"}],
    )
    schedule = scheduled(plant)
    assert (completions(schedule), schedule.cost) == ([completes], cost)


@pytest.mark.parametrize(
    ("pending", "shares", "quantity", "finish_days", "refires", "cost"),
    [(16, (0.75, 0.25, 1), 16, 1, 4, 26 * 4), (20, (0.5, 0.4, 0.5), 14, 2, 8, 24 * 6)],
)
def test_rejects_are_refired_the_day_after_they_are_sorted(
    pending, shares, quantity, finish_days, refires, cost
):
    piece = dict(zip(("yield", "refire", "refire_yield"), shares, strict=True), pending=pending)
    schedule = scheduled(with_refire_kiln(piece, [("BOWL", quantity, 2)], finish_days))
    loads = [
        (plan.kiln, plan.start.date(), len(plan.placements)) for plan in schedule.plans if plan.placements
    ]
    assert loads == [("K", day(0), pending), ("S", day(finish_days + 1), refires)]
    assert (fired(schedule, refire=True), schedule.cost) == ({"BOWL": refires}, cost)


@pytest.mark.parametrize(
    ("first", "arrives", "lead_days", "cost"), [(4, 3, 9, 15 * 5 + 16 * 10), (2, 2, 5, 13 * 4 + 14 * 6)]
)
def test_seats_come_from_stock_then_from_an_arrival_then_from_a_purchase(first, arrives, lead_days, cost):
    plant = plant_of(
        {"BOWL": {"stock": 16}},
        [("WC", first + n, n) for n in range(3)],
        bom=wc_of("BOWL", "SEAT"),
        assemblies=[{"item": "SEAT", "stock": first, "bought": True, "lead_days": lead_days}],
        arrivals=[{"piece": "SEAT", "quantity": first + 1, "date": day(arrives)}],
    )
    schedule = scheduled(plant)
    assert (completions(schedule), schedule.cost) == ([0, arrives, lead_days], cost)


@pytest.mark.parametrize(("quantity", "drying", "cost"), [(4, 2, 2 * 3 * 14 * 5), (6, 3, 2 * 3 * 16 * 6)])
def test_a_container_that_waits_for_its_tanks_leaves_the_bowls_to_a_lesser_line(quantity, drying, cost):
    casting = {"cast_days": drying, "casts_per_day": quantity}
    orders = [(item, quantity, 0, CONTAINER | WEIGHTY) for item in ("BOWL", "TANK")] + [("BOWL", quantity, 0)]
    schedule = scheduled(plant_of({"BOWL": casting | {"stock": quantity}, "TANK": casting}, orders))
    assert (completions(schedule), schedule.cost) == ([drying, drying, 0], cost)


def test_a_container_ships_in_one_firing():
    pieces = {"BOWL": {"stock": 3}, "TANK": {"pending": 3}, "LID": {"cast_days": 4}}
    schedule = scheduled(plant_of(pieces, [(item, 3, 6, CONTAINER) for item in pieces]))
    shipped = [
        (plan.start.date(), row.item, row.quantity) for plan in schedule.plans for row in plan.deliveries
    ]
    assert (sorted(shipped), schedule.from_stock) == ([(day(4), item, 3) for item in sorted(pieces)], ())


def test_an_unordered_body_is_not_glazed():
    pieces = {colour: {"body": "BOWL", "colour": colour} for colour in ("black", "white")}
    plant = plant_of(pieces, [("white", 3, 5)], bodies=[{"body": "BOWL", "pending": 10}])
    assert fired(scheduled(plant)) == {"white": 3}


def test_glazed_ware_goes_before_bodies():
    pieces = {"white": {"body": "BOWL", "pending": 4}, "black": {"body": "BOWL"}}
    bodies = [{"body": "BOWL", "pending": 5, "cast_days": 1}]
    schedule = scheduled(plant_of(pieces, [("white", 6, 0), ("black", 3, 0)], bodies=bodies))
    assert (completions(schedule), casts(schedule), fired(schedule)) == ([0, 0], [], {"white": 6, "black": 3})


@pytest.mark.parametrize(("quantity", "cast"), [(4, 0), (6, 0), (9, 3)])
def test_repaired_pieces_are_refired_before_anything_is_cast_anew(quantity, cast):
    schedule = scheduled(with_refire_kiln({"cast_days": 1, "repaired": 6}, [("BOWL", quantity, 9)]))
    assert (schedule.cost, sum(row.quantity for row in schedule.casts)) == (0, cast)
    assert fired(schedule, refire=True)["BOWL"] >= quantity - cast


REPAIRABLE = {"pending": 16, "yield": 0.75, "refire": 0.25, "refire_yield": 1}


def test_the_rejects_of_a_kept_load_are_refired():
    plant = with_refire_kiln(REPAIRABLE, [("BOWL", 16, 2)])
    schedule = scheduled(plant, scheduled(plant).plans[:1])
    assert (schedule.kept, completions(schedule), fired(schedule, refire=True)) == ((0,), [3], {"BOWL": 4})


def test_a_kept_refire_stays_and_its_pieces_are_not_refired_twice():
    piece = {"repaired": 5, "cast_days": 2}
    kept = [plan for plan in scheduled(with_refire_kiln(piece, [("BOWL", 5, 1)])).plans if plan.placements]
    schedule = scheduled(with_refire_kiln(piece, [("BOWL", 8, 1)]), kept)
    assert [schedule.plans[at].placements for at in schedule.kept] == [kept[0].placements]
    assert (fired(schedule, refire=True), casts(schedule)) == ({"BOWL": 5}, [("BOWL", 0, 3)])
    assert completions(schedule) == [3]


def test_an_earlier_schedules_refires_stay_when_a_line_is_added():
    piece = REPAIRABLE | {"cast_days": 6}
    before = scheduled(with_refire_kiln(piece, [("BOWL", 16, 3)]), spares=0)
    after = scheduled(with_refire_kiln(piece, [("BOWL", 16, 3), ("BOWL", 3, 12)]), previous=before, spares=0)
    assert [plan.placements for plan in after.plans[:8]] == [plan.placements for plan in before.plans[:8]]
    assert (fired(before, refire=True), after.cost, completions(after)[0]) == ({"BOWL": 4}, 0, 3)


def test_the_rejects_of_a_kept_load_and_of_later_firings_add_up():
    piece = {"yield": 0.4, "refire": 0.6, "refire_yield": 1}
    kept = scheduled(plant_of({"A": piece | {"pending": 1}}, [])).plans[:1]
    assert kept[0].loaded == {"A": 1}
    plant = plant_of({"A": piece | {"pending": 2}}, [("A", 1, 2)])
    assert completions(scheduled(plant, kept, spares=0)) == [2]


def test_the_example_of_the_manual():
    pieces = {colour: {"body": "BOWL", "colour": colour, "yield": 0.8} for colour in ("white", "black")}
    bodies = [{"body": "BOWL", "cast_days": 2, "casts_per_day": 12, "batch": 12, "green_yield": 0.9}]
    plant = plant_of(pieces, [("white", 8, 2), ("black", 8, 2)], bodies=bodies)
    plant = plant.replace(
        orders=(plant.orders[0].model_copy(update={"customer_priority": 3}), plant.orders[1])
    )
    schedule = scheduled(plant, spares=0)
    assert casts(schedule) == [("BOWL", 0, 12), ("BOWL", 1, 12)]
    assert [plan.loaded for plan in schedule.plans[2:5]] == [{"white": 10}, {"black": 10}, {}]
    assert (completions(schedule), schedule.cost) == ([2, 3], 18 * 4)
