"""The statistics and the reports, on runs small enough to work out by hand."""

import csv
import tomllib
from dataclasses import replace

import numpy as np
import pytest

from kilnsolver import InputError, Options
from kilnsolver.experiment import calibration, comparison, statistics
from kilnsolver.experiment.report import files_of
from kilnsolver.experiment.run import Run


def run(*curve):
    generations, seconds, _ = curve[-1]
    return Run(
        order_list=1,
        repeat=1,
        bound=1,
        bound_seconds=0,
        generations=generations,
        seconds=seconds,
        curve=curve,
    )


def ending_at(*scores):
    return [[run((0, 0, 0.1), (10, 1, score))] * 2 for score in scores]


def test_the_anova_and_the_paired_test_agree_with_a_calculation_by_hand():
    first, second = np.array([2.0, 4, 6]), np.array([1.0, 2, 3])
    # Between the groups 6 on 1 degree of freedom, and within them 10 on 4.
    assert statistics.anova(first, second) == pytest.approx((2.4, 0.1963), abs=1e-4)
    # The differences are 1, 2 and 3, and t(0.975, 2) is 4.3027.
    assert statistics.paired(first, second) == pytest.approx((2, 4.3027 / 3**0.5, 0.0742), abs=1e-4)


def test_scores_that_do_not_vary_give_no_nan():
    same, varied = np.ones(3), np.array([1.0, 2, 3])
    assert statistics.anova(same, same) is None
    assert statistics.anova(varied, varied) == pytest.approx((0, 1))
    assert statistics.paired(varied, varied) == (0, 0, 1)
    assert statistics.paired(varied + 1, varied) == (1, 0, 0)


def test_the_mean_curve_holds_each_runs_best_until_it_improves():
    runs = [[run((0, 0, 0.2), (2, 1, 0.4)), run((0, 0, 0.4), (3, 2, 0.8))]]
    curve = np.array(statistics.mean_curve(runs, "generation"))
    assert curve == pytest.approx(np.array([(0, 0.3), (1, 0.3), (2, 0.4), (3, 0.6)]))
    assert statistics.mean_curve(runs, "seconds")[-1] == pytest.approx((2, 0.6))


def test_the_comparison_reports_speed_and_runs_that_never_catch_up(experiment):
    memetic = run((0, 0, 0.5), (4, 0.4, 0.795), (8, 0.8, 0.8))
    late, never = run((0, 0, 0.5), (20, 1, 0.793), (50, 3, 0.8)), run((0, 0, 0.5), (10, 2, 0.6))
    results = {"paper-memetic": [[memetic] * 2] * 3, "paper-genetic": [[late, never]] * 2 + [[never] * 2]}
    quality, speed, catching_up = comparison.findings(experiment, results).tables
    assert quality.rows[2:4] == [
        ["Gap to the proven bound", "20.000%", "33.333%"],
        ["Largest gap", "20.000%", "40.000%"],
    ]
    assert speed.rows[1] == ["Generations", "4.0 (4.0 to 4.0)", "13.3 (10.0 to 15.0)"]
    assert [row[1:3] for row in catching_up.rows[1:]] == [
        ["2 of 6", "20.0 (20.0 to 20.0)"],
        ["2 of 6", "50.0 (50.0 to 50.0)"],
    ]


def test_the_files_hold_every_run_and_keep_names_as_text(experiment):
    results = {"paper-memetic": ending_at(0.5, 0.7, 0.9), "paper-genetic": ending_at(0.49, 0.691, 0.889)}
    files = files_of(experiment, results, comparison.findings(experiment, results), "<b>plant\udcff")
    page, rows = files["report.html"].decode(), list(csv.DictReader(files["runs.csv"].decode().splitlines()))
    assert "&lt;b&gt;plant" in page and "<b>" not in page
    assert page.count("<svg") == 2 and "0 of 6" in page
    assert page.index("no significant difference") < page.index("a significant difference")
    assert len(rows) == 12
    assert [rows[-1][name] for name in ("contender", "order_list", "run", "score")] == [
        *("paper-genetic", "3", "2", "0.889")
    ]


def test_calibration_ranks_with_uncertainty_and_writes_the_best(experiment):
    grid = calibration.contenders(experiment.options, ["alpha=0.1,0.2,0.3"])
    results = {
        "alpha=0.1": ending_at(0.4, 0.501, 0.6),
        "alpha=0.2": ending_at(0.5, 0.6, 0.7),
        "alpha=0.3": ending_at(0.52, 0.55, 0.7),
    }
    findings = calibration.findings(replace(experiment, contenders=grid), results)
    assert [(row[0], row[5]) for row in findings.tables[0].rows[1:]] == [
        ("alpha=0.2", "-"),
        ("alpha=0.3", "no"),
        ("alpha=0.1", "yes"),
    ]
    settings = tomllib.loads(findings.files["settings.toml"].decode())
    assert settings.pop("format") == 1
    assert Options.parse(settings) == Options(
        algorithm="paper-memetic", paper={"population": 4, "alpha": 0.2}
    )


def test_a_grid_is_every_combination_once():
    grid = calibration.contenders(
        Options(algorithm="paper-memetic"), ["k=1,2", "search-rate=.1, 0.10", "k=3"]
    )
    assert list(grid) == [f"k={k} search_rate=0.1" for k in (1, 2, 3)]


@pytest.mark.parametrize(
    ("algorithm", "axes", "message"),
    [
        ("paper-memetic", ["alfa=1"], "no parameter 'alfa'"),
        ("paper-genetic", ["neighbours=5"], "no parameter 'neighbours'"),
        ("paper-memetic", ["alpha"], "give values"),
        ("paper-memetic", ["alpha=0.1,2"], "paper.alpha"),
        ("paper-memetic", [f"{name}={'1,' * 40}1" for name in ("k", "patience")], "1,681 combinations"),
        ("memetic", [], "say which values"),
    ],
)
def test_a_bad_grid_is_refused(algorithm, axes, message):
    with pytest.raises(InputError, match=message):
        calibration.contenders(Options(algorithm=algorithm), axes)
