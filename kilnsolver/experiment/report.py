"""An experiment's findings as a page, and its runs as a CSV file."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from io import StringIO
from typing import NamedTuple

from markupsafe import Markup

from kilnsolver.experiment import statistics
from kilnsolver.experiment.conduct import Results
from kilnsolver.experiment.design import Experiment
from kilnsolver.options import Options
from kilnsolver.report.pages.chart import line_chart
from kilnsolver.report.pages.templating import environment

PAGE, RUNS = "report.html", "runs.csv"


class Table(NamedTuple):
    title: str
    note: str
    rows: Sequence[Sequence[str]]
    """The first one holds the headings."""


@dataclass(frozen=True)
class Findings:
    title: str
    verdicts: Sequence[str]
    tables: Sequence[Table]
    charts: Mapping[str, Markup]
    appendix: Sequence[Table]
    """Tables for the page only."""
    files: Mapping[str, bytes]
    """Any besides the page and the runs."""


def files_of(
    experiment: Experiment, results: Results, findings: Findings, plant_name: str
) -> dict[str, bytes]:
    template = environment(__package__).get_template("experiment.html")
    page = template.render(experiment=experiment, findings=findings, plant_name=plant_name, runs_file=RUNS)
    return {PAGE: page.encode(errors="replace"), RUNS: _runs_csv(experiment, results), **findings.files}


def charts_of(by_generation: Results, by_time: Results) -> dict[str, Markup]:
    bound = float(statistics.list_means(next(iter(by_time.values())), lambda run: run.bound).mean())
    rule = f"mean bound {bound:.6f}", bound
    generations = {name: statistics.mean_curve(runs, "generation") for name, runs in by_generation.items()}
    seconds = {name: statistics.mean_curve(runs, "seconds") for name, runs in by_time.items()}
    return {
        "Score against generations": line_chart(generations, "Generations", "Mean best score", rule),
        "Score against time": line_chart(seconds, "Processor seconds", "Mean best score", rule),
    }


def limits_of(options: Options) -> str:
    limits = [f"{options.generations:,} generations"] if options.generations else []
    limits += [f"{options.seconds:g} s"] if options.seconds else []
    return ", ".join([*limits, f"a gap of {options.gap:g}"])


def _runs_csv(experiment: Experiment, results: Results) -> bytes:
    rows = []
    for trial in experiment.trials:
        run = results[trial.contender][trial.order_list - 1][trial.repeat - 1]
        nearly = statistics.nearly_final(run)
        rows.append(
            {
                "contender": trial.contender,
                "order_list": trial.order_list,
                "run": trial.repeat,
                "first_score": run.curve[0].score,
                "score": run.score,
                "bound": run.bound,
                "gap": statistics.gap(run),
                "generations": run.generations,
                "seconds": round(run.seconds, 6),
                "generations_to_99": nearly.generation,
                "seconds_to_99": nearly.seconds,
                "founding_seconds": round(run.founding_seconds, 6),
                "bound_seconds": round(run.bound_seconds, 6),
            }
        )
    text = StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
