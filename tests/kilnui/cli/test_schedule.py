"""`kilnsolver schedule`, and what the other commands do with schedules."""

import json
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import pytest

from kilnsolver.files import write_plant
from kilnsolver.plan.schedule import Policy
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plan.storage import read_plan, read_schedule
from tests.examples import EXAMPLES, changed, example
from tests.harness import essence

TINY = EXAMPLES / "tiny"
DAY = date(2027, 3, 1)
QUICK = ["--date", DAY, "--generations", 2, "--islands", 2]
MONDAYS = [{"kiln": "K1", "days": "Mon", "time": "06:00"}]
TWO_YEARS_CLOSED = [{"date": DAY + timedelta(weeks=week)} for week in range(110)]


@pytest.fixture
def local(command):
    def run(*arguments):
        status, out, err = command("schedule", *arguments, *QUICK, "--local")
        assert status == 0, err
        return out

    return run


def saved(plant):
    write_plant(plant, Path("plant.json"))
    return "plant.json"


def test_it_speaks_of_lines_and_days_beside_loading_by_due_date(local):
    out, schedule = local(TINY), read_schedule(Path("schedule"))
    rows = {cells[0]: cells[1:] for line in out.splitlines() if (cells := split(line))}
    assert out.startswith("14 days from 2027-03-01: 2 firings") and "3 open order lines" in out
    assert rows["this schedule"] == ["loading by due date"]
    assert rows["cost of lateness"] == [f"{schedule.cost:,}", f"{schedule.by_due_date.cost:,}"]
    # One line was due before the first day.
    assert rows["lines late"][0] == "1"
    assert Path(out.splitlines()[-1].removeprefix("Report: ")).exists()
    assert not broken_schedule(example("tiny"), schedule)


def split(line):
    return [cell.strip() for cell in line.split("  ") if cell.strip()]


def test_without_reports_it_writes_only_json_and_loads_nothing_it_does_not_need(tmp_path):
    probe = "import sys, kilnui.cli; kilnui.cli.main(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"
    arguments = ["schedule", TINY, *QUICK, "--local", "--no-reports", "--out", tmp_path]
    done = subprocess.run([sys.executable, "-c", probe, *map(str, arguments)], capture_output=True, text=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["F1.json", "F2.json", "schedule.json"]
    needless = {"celery", "redis", "jinja2", "xlsxwriter", "kilnsolver.firing.search"}
    assert "numba" in done.stderr.split() and not needless & set(done.stderr.split())


def test_check_accepts_a_schedule_however_it_is_named_and_refuses_a_forged_one(local, command):
    local(TINY, "--no-reports")
    for files in (["schedule/schedule.json"], ["schedule"], sorted(Path("schedule").iterdir())):
        status, out, _ = command("check", TINY, *files)
        assert status == 0 and out.count("valid") == 1 and "1 of 3 order lines late" in out

    path = Path("schedule/schedule.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"cost": 0}))
    status, out, err = command("check", TINY, path)
    assert status == 1 and "cost" in out and "not a valid schedule" in err


def test_it_starts_from_an_earlier_schedule_in_the_folder_that_it_writes_to(local):
    local(TINY, "--no-reports")
    before = read_schedule(Path("schedule"))
    local(TINY, "--no-reports", "--from", "schedule/schedule.json", "--seed", 9)
    after = read_schedule(Path("schedule"))
    assert [plan.placements for plan in after.plans] == [plan.placements for plan in before.plans]
    assert after.search.seed == 9


def test_the_policy_comes_from_the_flags_over_the_settings_file(local):
    Path("options.toml").write_text("spares = 1\ncast_early = 5")
    local(TINY, "--no-reports", "--settings", "options.toml", "--spares", 0, "--shelf-priority", 1.5)
    assert read_schedule(Path("schedule")).policy == Policy(spares=0, cast_early=5, shelf_priority=1.5)


@pytest.mark.parametrize(
    ("tables", "arguments", "cause"),
    [
        ({}, ["--days", 0], "option days"),
        ({}, ["--spares", 6], "option spares"),
        ({}, ["--cast-early", -1], "option cast_early"),
        ({}, ["--shelf-priority", "nan"], "option shelf_priority"),
        ({}, ["--days", 10**9], "days: a schedule covers 1 to 366 days"),
        ({}, ["--date", "2027-04-01"], "firings: none is left from 2027-04-01"),
        ({}, ["--from", "nothing.json"], "nothing.json: No such file"),
        ({}, ["--from", "plant.json"], "plant.json: not a schedule"),
        ({"calendar": [{"kiln": "K1", "days": "daily", "time": f"{h}:00"} for h in range(10, 20)]},
         ["--days", 200], "calendar: 200 days from 2027-03-01 hold more than 1,000 firings"),
        ({"calendar": MONDAYS, "firings": [], "closed": TWO_YEARS_CLOSED},
         [], "calendar: no firing starts"),
        ({"calendar": MONDAYS}, ["--date", "9999-12-31"], "calendar: no firing starts"),
    ],
)  # fmt: skip
def test_a_mistake_gets_status_2_and_its_place_before_any_search(command, tables, arguments, cause):
    status, out, err = command("schedule", saved(changed("tiny", **tables)), "--date", DAY, *arguments)
    assert (status, out) == (2, "") and cause in err
    assert not Path("schedule").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--schedule", "--objective", "paper"], "option --objective is for plans"),
        (["--schedule", "--require", "SO-1"], "option --require is for plans"),
        (["--days", 3], "option --days needs --schedule"),
        (["--cast-early", 0], "option --cast-early needs --schedule"),
    ],
)
def test_submit_refuses_the_options_of_the_other_kind_of_job(command, arguments, cause):
    status, out, err = command("submit", TINY, *arguments)
    assert (status, out) == (2, "") and cause in err


def test_a_queued_schedule_is_that_of_threads_and_its_firings_can_be_approved(service, local):
    # Approvals are by firing, and other tests share the service.
    plant = Path(saved(changed("tiny", firings=[], calendar=MONDAYS))).absolute()
    job = service.run("submit", plant, "--schedule", *QUICK).stdout.strip()
    result = service.run("result", job, "--wait", "--out", Path("queued").absolute())
    assert result.returncode == 0 and "loading by due date" in result.stdout, result.stderr
    local(plant, "--no-reports")
    assert essence([read_schedule(Path("queued"))]) == essence([read_schedule(Path("schedule"))])
    assert Path("queued/schedule.html").exists()

    assert service.run("approve", job, "K1-2027-03-08-0600").returncode == 0
    status = json.loads(service.run("status", job, "--json").stdout)
    assert [plan["approved"] for plan in status["plans"]] == [False, True]
    assert (status["kind"], status["score"]) == ("schedule", status["schedule"]["cost"])
    assert "Mon 2027-03-08 06:00" in service.run("status", job).stdout
    service.run("approve", job, "--undo")


def test_workers_schedule_the_whole_process_as_threads_do_and_by_the_same_policy(service, local):
    asked = [EXAMPLES / "process", "--days", 5, "--no-reports"]
    asked += ["--spares", 1, "--cast-early", 2, "--shelf-priority", 3]
    job = service.run("submit", *asked, "--schedule", *QUICK).stdout.strip()
    result = service.run("result", job, "--wait", "--out", Path("queued").absolute())
    assert result.returncode == 0, result.stderr
    local(*asked)
    queued, here = read_schedule(Path("queued")), read_schedule(Path("schedule"))
    assert essence([queued]) == essence([here])
    assert queued.casts and queued.policy == Policy(spares=1, cast_early=2, shelf_priority=3)


def test_plan_says_once_that_schedule_looks_ahead_if_it_leaves_a_line_late(command):
    assert command("plan", TINY, "--local", "--generations", 2)[2].count("`kilnsolver schedule` looks") == 1
    unhurried = [row.model_dump() | {"due": date(2027, 6, 1)} for row in example("tiny").orders]
    status, _, err = command("plan", saved(changed("tiny", orders=unhurried)), "--local", "--generations", 2)
    assert status == 0 and "schedule" not in err


def test_plan_follows_the_calendar_and_says_once_what_only_a_schedule_uses(command):
    plant = saved(changed("tiny", {"BOWL": {"yield": 0.9}}, firings=[], calendar=MONDAYS))

    def planned(*arguments):
        status, out, err = command("plan", plant, "--local", *QUICK, *arguments)
        assert status == 0 and err.count("only `schedule` uses yield") == 1, err
        return [line.split()[0] for line in out.splitlines() if "kiln K1" in line]

    assert planned() == ["K1-2027-03-01-0600"]
    assert planned("--after", "plans/K1-2027-03-01-0600.json") == ["K1-2027-03-08-0600"]
    assert planned("--firing", "K1-2027-03-22-0600") == ["K1-2027-03-22-0600"]
    assert read_plan(Path("plans/K1-2027-03-22-0600.json")).start.hour == 6
