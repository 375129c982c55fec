"""What a schedule casts, and when."""

from tests.kilnsolver.scheduling.cases import casts, completions, day, plant_of, scheduled


def test_it_casts_what_the_orders_lack_and_no_more():
    pieces = {"BOWL": {"cast_days": 3, "pending": 2, "stock": 1}, "TANK": {"cast_days": 3}}
    schedule = scheduled(plant_of(pieces, [("BOWL", 10, 5)]))
    assert (casts(schedule), completions(schedule)) == ([("BOWL", 0, 7)], [3])


def test_the_moulds_set_the_pace():
    schedule = scheduled(plant_of({"BOWL": {"cast_days": 2, "casts_per_day": 4}}, [("BOWL", 10, 3)]))
    assert casts(schedule) == [("BOWL", 0, 4), ("BOWL", 1, 4), ("BOWL", 2, 2)]
    assert (completions(schedule), schedule.cost, schedule.gap) == ([4], 20 * 4, 0)


def test_a_line_that_outlasts_the_schedule_keeps_its_moulds_busy():
    schedule = scheduled(plant_of({"BOWL": {"cast_days": 1, "casts_per_day": 2}}, [("BOWL", 99, 60)]), days=4)
    assert (casts(schedule), completions(schedule)) == ([("BOWL", n, 2) for n in range(3)], [None])


def test_nothing_is_cast_for_a_line_that_can_never_be_made():
    bom = [{"parent": "WC", "child": child, "quantity": 1} for child in ("BOWL", "TANK")]
    schedule = scheduled(plant_of({"BOWL": {"cast_days": 1}, "TANK": {}}, [("WC", 5, 30)], bom=bom))
    assert casts(schedule) == []


def test_it_casts_ahead_of_an_arrival_only_to_be_on_time():
    def with_line_due(days):
        arrivals = [{"piece": "BOWL", "quantity": 5, "date": day(8)}]
        return scheduled(plant_of({"BOWL": {"cast_days": 2}}, [("BOWL", 5, days)], arrivals=arrivals))

    assert (casts(with_line_due(8)), with_line_due(8).cost) == ([], 0)
    assert (casts(with_line_due(7)), with_line_due(7).cost) == ([("BOWL", 0, 5)], 0)


def test_a_line_with_no_time_to_cast_again_gets_more_spares():
    def cast_for(days):
        plant = plant_of({"BOWL": {"cast_days": 3, "yield": 0.8}}, [("BOWL", 16, days)], compartments=20)
        return sum(cast.quantity for cast in scheduled(plant, days=4).casts)

    assert 20 < cast_for(13) < cast_for(3) <= 26


def test_no_cast_is_made_before_the_first_day_of_casting():
    schedule = scheduled(plant_of({"BOWL": {"cast_days": 3}}, [("BOWL", 4, 3)]), cast_from=day(1))
    assert (casts(schedule), completions(schedule)) == ([("BOWL", 1, 4)], [4])
