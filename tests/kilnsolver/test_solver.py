import subprocess
import sys
from threading import Event

import pytest

import kilnsolver
from benchmarks.synthetic import make_plant
from kilnsolver import InputError, Options, solve
from kilnsolver.course import steps
from kilnsolver.errors import KilnError
from kilnsolver.firing.search import result
from kilnsolver.plan.storage import read_schedule
from tests.examples import changed, example


@pytest.mark.parametrize(("objective", "score"), [("orders", 1.0438645), ("paper", 0.695146)])
def test_the_worked_example_is_solved_and_proven(objective, score):
    first, second = solve(example("tiny"), Options(objective=objective))
    assert first.score == pytest.approx(score, abs=5e-7)
    assert (first.gap, first.search.stopped_by, second.firing) == (0, "gap", "F2")


@pytest.mark.parametrize("kind", ["tight", "mixed"])
@pytest.mark.parametrize("setting", [{}, {"weights": (1, 1, 1)}, {"objective": "paper"}], ids=str)
def test_a_hard_firing_is_proven_within_a_tenth_of_a_percent(kind, setting):
    (plan,) = solve(
        make_plant(kind, seed=7), Options(firing="F1", generations=60, gap=0.001, islands=2, **setting)
    )
    assert plan.gap <= 0.001


def test_the_search_finds_its_own_prices_without_the_relaxation():
    (plan,) = solve(
        example("factory"), Options(firing="F1", generations=150, gap=0.01, islands=2, relaxation=False)
    )
    assert plan.gap <= 0.01


def test_the_seed_decides_the_plan():
    options = {"firing": "F1", "weights": (1, 1, 1), "generations": 4, "gap": 0, "islands": 2}
    first, again, other = (solve(example("factory"), Options(seed=seed, **options))[0] for seed in (1, 1, 2))
    assert first.placements == again.placements != other.placements
    assert first.search.migrations == 2


def test_a_limit_too_short_for_the_bound_still_gives_a_plan_and_a_weaker_bound():
    (hurried,) = solve(example("factory"), Options(firing="F1", time_limit=0.001, islands=1))
    assert 0 < hurried.score < 1.046905 < hurried.bound


def test_stopping_keeps_the_best_plan_so_far_and_skips_later_firings():
    stop = Event()
    options = Options(weights=(1, 1, 1), gap=0, time_limit=600)
    (plan,) = solve(example("factory"), options, on_progress=lambda firing, progress: stop.set(), stop=stop)
    assert plan.search.stopped_by == "interrupt"
    assert plan.placements


def test_nothing_pending_gives_an_empty_plan_that_ships_from_stock():
    plant = example("tiny")
    idle = plant.replace(pieces=tuple(piece.model_copy(update={"pending": 0}) for piece in plant.pieces))
    plan = solve(idle)[0]
    assert (plan.placements, plan.hours, plan.delivered.total(), plan.gap) == ((), None, 1, 0)
    assert "stays empty" in plan.warnings[0]


def test_millions_of_units_ship_from_stock():
    plant = example("tiny")
    plant = plant.replace(
        assemblies=tuple(row.model_copy(update={"stock": 5_000_000}) for row in plant.assemblies),
        orders=(plant.orders[0].model_copy(update={"quantity": 9_000_000}),),
    )
    assert solve(plant, Options(firing="F1", generations=2))[0].delivered.total() == 5_000_003


def test_a_load_that_breaks_a_rule_never_becomes_a_plan(monkeypatch):
    placements = result._placements
    monkeypatch.setattr(result, "_placements", lambda *arguments: placements(*arguments) * 2)
    with pytest.raises(KilnError, match="the checker refused"):
        solve(example("tiny"))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"weights": "1,1"}, "three numbers"),
        ({"weights": "0,0,0"}, "add up to more than 0"),
        ({"time_limit": "nan"}, "option time_limit"),
        ({"firing": "F11"}, "no firing F11. Did you mean F1"),
    ],
)
def test_bad_options_are_explained(values, message):
    with pytest.raises(InputError, match=message):
        solve(example("tiny"), Options.parse(values))


def test_the_library_needs_neither_celery_nor_redis():
    script = (
        "import sys; sys.modules.update(celery=None, redis=None, kombu=None)\n"
        "from kilnsolver import load_plant, solve\n"
        "print(round(solve(load_plant('examples/tiny'))[0].score, 6))"
    )
    assert float(subprocess.check_output([sys.executable, "-c", script])) == pytest.approx(
        1.0438645, abs=1e-6
    )


def test_schedule_stays_the_function_once_the_package_of_that_name_is_imported(tmp_path):
    heard, stop = [], Event()

    def on_progress(progress):
        heard.append(progress.best)
        stop.set()

    options = kilnsolver.ScheduleOptions(date="2027-03-01", days=4, time_limit=600, gap=0)
    made = kilnsolver.schedule(example("palette"), options, on_progress=on_progress, stop=stop)
    assert "kilnsolver.scheduling" in sys.modules and kilnsolver.schedule is kilnsolver.solver.schedule
    assert heard and made.search.stopped_by in ("interrupt", "gap") and made.cost <= made.by_due_date.cost
    (tmp_path / "one.json").write_text(made.model_dump_json())
    assert read_schedule(tmp_path / "one.json") == made


@pytest.mark.parametrize("options", [Options(firing="F1"), kilnsolver.ScheduleOptions(date="2027-03-01")])
def test_all_kernels_are_loaded_before_the_clock_starts(monkeypatch, options):
    deck = {"car_type": "small", "deck": "D", "width_mm": 900, "depth_mm": 900, "height_mm": 500}
    plant, loaded = changed("tiny", decks=[deck]), []

    def clock():
        raise TimeoutError

    monkeypatch.setattr(steps, "warm_up", loaded.append)
    monkeypatch.setattr(steps, "perf_counter", clock)
    with pytest.raises(TimeoutError):
        (solve if isinstance(options, Options) else kilnsolver.schedule)(plant, options)
    assert loaded == (["memetic", "decks"] if isinstance(options, Options) else ["schedule"])
