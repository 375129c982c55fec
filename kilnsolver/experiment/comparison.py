"""The paper's section 5: its memetic algorithm against its genetic one, with our default beside them."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from kilnsolver.errors import InputError
from kilnsolver.experiment import statistics
from kilnsolver.experiment.conduct import Results
from kilnsolver.experiment.design import Experiment
from kilnsolver.experiment.report import Findings, Table, charts_of, limits_of
from kilnsolver.experiment.run import Run
from kilnsolver.experiment.statistics import LEVEL, NEARLY, list_means, nearly_final
from kilnsolver.options import Options

MEMETIC, GENETIC, DEFAULT = "paper-memetic", "paper-genetic", "memetic"


def contenders(options: Options, default_seconds: float) -> dict[str, Options]:
    """The paper knew no bound, so its two stop early only on a proven optimum."""
    if not 0 <= default_seconds <= 86_400:
        raise InputError("option --default-time-limit: give 0 to 86400 seconds")
    named = {name: options.model_copy(update={"algorithm": name, "gap": 0.0}) for name in (MEMETIC, GENETIC)}
    if default_seconds:
        own = {"algorithm": DEFAULT, "generations": None, "time_limit": default_seconds}
        named[DEFAULT] = options.model_copy(update=own)
    return named


def findings(experiment: Experiment, results: Results) -> Findings:
    return Findings(
        title="Comparison",
        verdicts=_verdicts(results),
        tables=[_quality(experiment, results), _speed(results), _catching_up(results)],
        # A generation of the default is quite another amount of work.
        charts=charts_of({name: results[name] for name in (MEMETIC, GENETIC)}, results),
        appendix=[_per_list(results)],
        files={},
    )


def _verdicts(results: Results) -> list[str]:
    def judged(p: float) -> str:
        return f"p = {p:.2g}: {'a' if p < LEVEL else 'no'} significant difference at the {LEVEL:.0%} level"

    memetic, genetic = statistics.scores(results[MEMETIC]), statistics.scores(results[GENETIC])
    anova, difference = statistics.anova(memetic, genetic), statistics.paired(memetic, genetic)
    return [
        f"One-way ANOVA of {MEMETIC} and {GENETIC} on the mean score per order list: "
        + (
            f"F(1, {2 * len(memetic) - 2}) = {anova.f:.2f}, {judged(anova.p)}."
            if anova
            else "not defined, because the scores do not vary."
        ),
        f"Paired t test, {MEMETIC} minus {GENETIC} on the same lists: {difference.mean:+.6f} "
        f"± {difference.margin:.6f} (95% interval), {judged(difference.p)}.",
    ]


def _quality(experiment: Experiment, results: Results) -> Table:
    def row(name: str, form: str, measure: Callable[[Run], float]) -> list[str]:
        return [name, *(format(list_means(runs, measure).mean(), form) for runs in results.values())]

    worst = (max(statistics.gap(run) for row in runs for run in row) for runs in results.values())
    return Table(
        "Final score",
        f"Means over all runs. The paper's two have a population of {experiment.options.paper.population:,} "
        f"and stop at the first of: {limits_of(experiment.options)}."
        + (
            f" The default, {DEFAULT}, builds its own start and stops at the first of: "
            f"{limits_of(experiment.contenders[DEFAULT])}."
            if DEFAULT in results
            else ""
        ),
        [
            ["", *results],
            row("Score", ".6f", lambda run: run.score),
            row("Gap to the proven bound", ".3%", statistics.gap),
            ["Largest gap", *(f"{gap:.3%}" for gap in worst)],
            row("Generations", ".1f", lambda run: run.generations),
            row("Seconds", ".3f", lambda run: run.seconds),
            ["Seconds before the search", *(_before(name, runs) for name, runs in results.items())],
        ],
    )


def _before(name: str, runs: statistics.Runs) -> str:
    if name == DEFAULT:
        return f"{list_means(runs, lambda run: run.bound_seconds).mean():.3f} (bound)"
    return f"{list_means(runs, lambda run: run.founding_seconds).mean():.3f} (GRASP)"


def _speed(results: Results) -> Table:
    generations = (list_means(runs, lambda run: nearly_final(run).generation) for runs in results.values())
    seconds = (list_means(runs, lambda run: nearly_final(run).seconds) for runs in results.values())
    return Table(
        "Reaching 99% of its own final score",
        "The mean, and in brackets the lowest and the highest mean of an order list.",
        [
            ["", *results],
            ["Generations", *(_spread(means, ".1f") for means in generations)],
            ["Seconds", *(_spread(means, ".3f") for means in seconds)],
        ],
    )


def _catching_up(results: Results) -> Table:
    total = sum(map(len, results[GENETIC]))
    rows: list[Sequence[str]] = [["Target", "Runs that reach it", "Generations", "Seconds"]]
    for target, share in (("99% of its final score", NEARLY), ("Its final score", 1.0)):
        reached = [row for row in statistics.catching_up(results[GENETIC], results[MEMETIC], share) if row]
        generations = [np.mean([point.generation for point in row]) for row in reached]
        seconds = [np.mean([point.seconds for point in row]) for row in reached]
        count = f"{sum(map(len, reached))} of {total}"
        rows.append([target, count, _spread(generations, ".1f"), _spread(seconds, ".3f")])
    return Table(
        f"What {GENETIC} needs to match {MEMETIC}",
        "Each run is set against the memetic run from the same first population. "
        "Runs that never reach the target are left out of the means.",
        rows,
    )


def _per_list(results: Results) -> Table:
    bounds = list_means(results[MEMETIC], lambda run: run.bound)
    columns = zip(bounds, *map(statistics.scores, results.values()), strict=True)
    return Table(
        "Mean score per order list",
        "The paper's fitness is this score times the number of cars.",
        [
            ["Order list", "Bound", *results],
            *([str(n), *(f"{score:.6f}" for score in row)] for n, row in enumerate(columns, 1)),
        ],
    )


def _spread(means: ArrayLike, form: str) -> str:
    values = np.asarray(means)
    if not values.size:
        return "-"
    return f"{values.mean():{form}} ({values.min():{form}} to {values.max():{form}})"
