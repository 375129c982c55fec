import csv
import json
import signal

import pytest

from kilnui.cli import main
from tests.examples import EXAMPLES
from tests.harness import wait_until

TINY = str(EXAMPLES / "tiny")
SMALL = ["--lists", "3", "--runs", "2", "--generations", "3", "--population", "4"]


def outcomes(folder):
    with (folder / "runs.csv").open() as file:
        return [(row["contender"], row["score"], row["generations"]) for row in csv.DictReader(file)]


def test_compare_gives_the_same_runs_on_workers_as_here(service, tmp_path, capsys):
    command = ["compare", TINY, *SMALL, "--default-time-limit", "0", "--out"]
    assert main([*command, str(tmp_path / "here"), "--local"]) == 0
    assert "ANOVA" in capsys.readouterr().out
    done = service.run(*command, tmp_path / "there")
    assert done.returncode == 0, done.stderr
    assert outcomes(tmp_path / "there") == outcomes(tmp_path / "here")
    assert len(outcomes(tmp_path / "here")) == 12


def test_compare_resumes_after_ctrl_c_and_adds_the_default(site, capsys):
    out = site.folder / "comparison"
    command = ["compare", TINY, *SMALL, "--out", str(out), "--local"]
    process = site.start(*command, "--lists", 5000, "--default-time-limit", 0)
    wait_until(lambda: (out / "journal.jsonl").read_text().count("\n") >= 20)
    process.send_signal(signal.SIGINT)
    assert process.wait() == 1 and "The same command resumes" in site.log

    assert main([*command, "--default-time-limit", "0.05"]) == 0
    assert "12 of 18 runs are already in" in capsys.readouterr().err
    assert {row[0] for row in outcomes(out)} == {"paper-memetic", "paper-genetic", "memetic"}


def test_plan_accepts_what_calibrate_writes(tmp_path):
    out = ["--local", "--out", str(tmp_path)]
    assert main(["calibrate", TINY, *SMALL, "--algorithm", "paper-genetic", "--grid", "alpha=0,1", *out]) == 0
    settings = ["--settings", str(tmp_path / "settings.toml")]
    assert main(["plan", TINY, *settings, "--firing", "F1", "--generations", "2", *out]) == 0
    assert json.loads((tmp_path / "F1.json").read_text())["search"]["algorithm"] == "paper-genetic"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare", TINY, "--lists", "1"], "at least 2 order lists"),
        (["compare", TINY, "--runs", "0"], "--runs"),
        (["compare", TINY, "--lists", "999999"], "may have 100,000"),
        (["compare", TINY, "--default-time-limit", "nan"], "--default-time-limit"),
        (["compare", TINY, "--population", "1"], "paper.population"),
        (["compare", TINY, "--firing", "F9"], "no firing F9"),
        (["calibrate", TINY, "--algorithm", "tabu"], "algorithm"),
        (["calibrate", "nowhere"], "nowhere"),
    ],
)
def test_bad_input_is_refused_before_any_run(arguments, message, tmp_path, capsys):
    assert main([*arguments, "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
