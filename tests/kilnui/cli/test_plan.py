"""`kilnsolver plan`, with no set-up."""

import json
import os
import pty
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from kilnsolver import load_plant
from kilnsolver.plan.storage import read_plan
from tests.examples import EXAMPLES, changed
from tests.harness import COMMAND, faults_of, free_port, wait_until

TINY = EXAMPLES / "tiny"
ENDLESS = [EXAMPLES / "workshop", "--algorithm", "paper-genetic", "--gap", 0, "--time-limit", 600]


@pytest.fixture
def local(command):
    def run(*arguments):
        status, out, err = command("plan", *arguments, "--local", "--generations", 20)
        assert status == 0, err
        return out

    return run


@pytest.fixture
def scratch(site):
    """The folder for the command's temporary files."""
    (site.folder / "tmp").mkdir()
    return site.folder / "tmp"


def test_plan_starts_a_server_and_workers_and_leaves_nothing_behind(site, scratch):
    for name in ("tasks.py", "config.py", "workers.py", "celeryconfig.py"):
        (site.folder / name).write_text("raise SystemExit('a file of the user was imported')")
    other_application = {"CELERY_BROKER_URL": "memory://", "TMPDIR": str(scratch)}
    done = site.run("plan", TINY, "--generations", 20, env=other_application)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("F1  kiln K1, 2027-03-01 06:00\n  score 1.0438645")
    assert "(5 of 6), 70% of volume, 98% of weight\n  can ship: 2 units, 0 whole order lines" in done.stdout
    assert (site.folder / done.stdout.splitlines()[-1].removeprefix("Report: ")).exists()
    assert not faults_of(load_plant(TINY), [read_plan(site.folder / f"plans/F{n}.json") for n in (1, 2)])
    assert site.processes() == [] and list(scratch.iterdir()) == [] and not site.data_dir.exists()


@pytest.mark.parametrize("where", [[], ["--local"]])
def test_ctrl_c_on_a_terminal_writes_the_best_plan_so_far(site, scratch, where):
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [COMMAND, "plan", *map(str, ENDLESS), *where],
        env=site.environment | {"TMPDIR": str(scratch), "TERM": "xterm"},
        cwd=site.folder,
        stdout=terminal,
        stderr=terminal,
        process_group=0,
    )
    os.close(terminal)
    shown = b""
    try:
        while b"score" not in shown:
            shown += os.read(screen, 4096)
        os.killpg(process.pid, signal.SIGINT)
        while b"Report" not in shown:
            shown += os.read(screen, 4096)
        assert process.wait(30) == 0
    finally:
        process.kill()
        os.close(screen)
    assert "━".encode() in shown and b"Traceback" not in shown
    assert [read_plan(path).search.stopped_by for path in site.folder.glob("plans/*.json")] == ["interrupt"]
    assert site.processes() == [] and list(scratch.iterdir()) == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_start_up_leaves_nothing_behind(site, scratch, number):
    process = site.start("plan", *ENDLESS, env={"TMPDIR": str(scratch)})
    wait_until(lambda: len(site.processes()) >= 5)
    process.send_signal(number)
    assert process.wait(30) == 1
    assert site.processes() == [] and list(scratch.iterdir()) == [] and "Traceback" not in site.log


def test_help_imports_nothing_heavy():
    probe = "import sys, kilnui.cli; kilnui.cli.main(['--help']); print(*sys.modules, file=sys.stderr)"
    modules = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True).stderr.split()
    assert "typer" in modules and not {"numpy", "numba", "pydantic", "celery", "redis", "rich"} & set(modules)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--weights", "1,2"], "give three numbers"),
        (["--objective", "profit"], "objective"),
        (["--time-limit", "nan"], "time_limit"),
        (["--date", "1/3/27"], "--date"),
        (["--firing", "F3"], "no firing F3"),
        (["--lock-cars", "8-1"], "runs backwards"),
        (["--lock-cars", "1-999999999"], "such as 1-8,12"),
        (["--lock-cars", "1"], "--from"),
        (["--from", "nothing.json"], "nothing.json: No such file"),
        (["--settings", TINY / "pieces.csv"], "not valid TOML"),
        (["--language", "fr"], "language"),
        (["--out", TINY / "pieces.csv" / "x"], "is a file"),
        (["--islands", "many"], "--islands"),
    ],
)
def test_a_mistake_gets_status_2_and_its_cause(command, tmp_path, arguments, cause):
    status, out, err = command("plan", TINY, *arguments)
    assert (status, out) == (2, "") and cause in err
    assert list(tmp_path.iterdir()) == []


def test_flags_override_the_settings_file(local):
    Path("options.toml").write_text('format = 1\nobjective = "paper"\nseed = 5\n')
    local(TINY, "--settings", "options.toml", "--seed", 6)
    plan = read_plan(Path("plans/F1.json"))
    assert (plan.objective, plan.search.seed) == ("paper", 6)


def test_a_later_firing_is_replanned_after_the_earlier_one_with_its_own_weights(local, command):
    local(TINY, "--weights", "2,1,1")
    out = local(
        TINY, "--after", "plans/F1.json", "--from", "plans/F2.json", "--lock-cars", "1-2", "--out", "new"
    )
    first, second, again = (
        read_plan(Path(name)) for name in ("plans/F1.json", "plans/F2.json", "new/F2.json")
    )
    assert (again.placements, again.weights) == (second.placements, second.weights)
    assert "changed: 0 compartments" in out and not faults_of(load_plant(TINY), [first, again])

    local(TINY, "--after", "plans/F1.json", "--out", "rest")
    assert [path.name for path in Path("rest").glob("*.json")] == ["F2.json"]
    Path("forged.json").write_text(json.dumps(first.model_dump(mode="json") | {"score": 0.1}))
    status, _, err = command("plan", TINY, "--after", "forged.json")
    assert status == 2 and "forged.json: the score is" in err


def test_a_hostile_name_stays_text_and_writes_nothing_outside(local, tmp_path):
    plant = load_plant(TINY)
    firing = plant.firings[0].model_copy(update={"firing": "../[red]\x1b[2J"})
    Path("plant.json").write_text(plant.replace(firings=(firing,)).model_dump_json())
    out = local("plant.json")
    assert "../[red]" in out and "\x1b" not in out
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plans", "plant.json"]


def test_submit_says_when_no_service_runs(command):
    status, out, err = command("submit", TINY)
    assert (status, out) == (1, "") and "kilnsolver up" in err


@pytest.mark.parametrize("listening", [False, True], ids=["refused", "silent"])
def test_submit_fails_within_ten_seconds_when_the_server_is_unreachable(command, monkeypatch, listening):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        port = mute.getsockname()[1] if listening else free_port()
        monkeypatch.setenv("KILN_REDIS_URL", f"redis://:hunter2@127.0.0.1:{port}/0")
        started = time.monotonic()
        status, out, err = command("submit", TINY)
    assert time.monotonic() - started < 10
    assert (status, out) == (1, "") and f"redis://127.0.0.1:{port}/0" in err and "hunter2" not in err


def test_a_wrong_password_is_named_but_not_shown(site):
    site.redis_server()
    wrong = site.given["redis_url"].replace("s3cret", "hunter2")
    refused = site.run("worker", env={"KILN_REDIS_URL": wrong})
    assert refused.returncode == 1 and "password" in refused.stderr and "hunter2" not in refused.stderr


def test_a_kiln_with_decks_is_full_by_their_area(local):
    deck = {"car_type": "small", "deck": "D", "width_mm": 900, "depth_mm": 900, "height_mm": 500}
    Path("plant.json").write_text(changed("tiny", compartments=[], decks=[deck]).model_dump_json())
    out = local("plant.json", "--firing", "F1")
    pieces = len(read_plan(Path("plans/F1.json")).placements)
    assert pieces and f"of deck area ({pieces} pieces)" in out and "compartments" not in out
