"""Ranking a grid of parameter values, and the settings file of the best."""

import json
from collections.abc import Mapping, Sequence
from itertools import product
from math import prod
from typing import Any

from kilnsolver.errors import InputError
from kilnsolver.experiment import statistics
from kilnsolver.experiment.conduct import Results
from kilnsolver.experiment.design import Experiment
from kilnsolver.experiment.report import Findings, Table, charts_of, limits_of
from kilnsolver.options import Options
from kilnsolver.parameters import MEMETIC_ONLY

SETTINGS = "settings.toml"
MAX_COMBINATIONS = 1000
CHARTED = 5

# Each holds the paper's values, and one on either side.
USUAL_GRIDS = {
    "paper-memetic": ("mutation_rate=0.03,0.06,0.12", "search_rate=0.025,0.05,0.1"),
    "paper-genetic": ("mutation_rate=0.035,0.07,0.14", "kept_share=0.05,0.1,0.2"),
}


def contenders(options: Options, axes: Sequence[str]) -> dict[str, Options]:
    """The options for each combination of values. An axis is a text such as `alpha=0.2,0.4`."""
    table, base = _table_of(options), options.model_dump()
    grid = _grid(options, axes or USUAL_GRIDS.get(options.algorithm, ()))
    if (count := prod(map(len, grid.values()))) > MAX_COMBINATIONS:
        raise InputError(f"option --grid: it has {count:,} combinations, and may have {MAX_COMBINATIONS:,}")
    named = {}
    for values in product(*grid.values()):
        # Stopping at a gap would make the best combinations all look alike.
        own = {table: base[table] | dict(zip(grid, values, strict=True)), "gap": 0}
        contender = Options.parse(base | own)
        parameters = _parameters(contender)
        named[" ".join(f"{name}={json.dumps(parameters[name])}" for name in grid)] = contender
    return named


def findings(experiment: Experiment, results: Results) -> Findings:
    scores = {name: statistics.scores(runs) for name, runs in results.items()}
    ranking = sorted(results, key=lambda name: -round(float(scores[name].mean()), 9))
    best, rivals = ranking[0], 0
    rows = [["Parameters", "Rank", "Score", "Gap", "Behind the best", "Clearly", "Seconds"]]
    for rank, name in enumerate(ranking, 1):
        behind = statistics.paired(scores[best], scores[name])
        clearly = behind.p < statistics.LEVEL
        rivals += rank > 1 and not clearly
        rows.append(
            [
                name,
                str(rank),
                f"{scores[name].mean():.6f}",
                f"{statistics.list_means(results[name], statistics.gap).mean():.3%}",
                "-" if rank == 1 else f"{behind.mean:.6f} ± {behind.margin:.6f}",
                "-" if rank == 1 else "yes" if clearly else "no",
                f"{statistics.list_means(results[name], lambda run: run.seconds).mean():.3f}",
            ]
        )
    verdicts = [f"The best mean score of {experiment.options.algorithm} came from {best}."]
    if len(ranking) > 1:
        verdicts.append(f"These runs cannot tell it from {rivals} of the other {len(ranking) - 1}.")
    note = (
        f"Runs stop at the first of: {limits_of(experiment.options)}. The distance from the best is "
        "paired by order list. Its 95% interval is not widened for the number of combinations."
    )
    leaders = {name: results[name] for name in ranking[:CHARTED]}
    return Findings(
        title="Calibration",
        verdicts=verdicts,
        tables=[Table("Ranking", note, rows)],
        charts=charts_of(leaders, leaders),
        appendix=[],
        files={SETTINGS: _settings_file(experiment.contenders[best]).encode()},
    )


def _grid(options: Options, axes: Sequence[str]) -> dict[str, list[str]]:
    known = [
        name
        for name in _parameters(options)
        if options.algorithm != "paper-genetic" or name not in MEMETIC_ONLY
    ]
    choice = f"{options.algorithm} has {', '.join(known)}"
    if not axes:
        raise InputError(f"option --grid: say which values to try, as NAME=A,B,C. {choice}")
    grid: dict[str, list[str]] = {}
    for axis in axes:
        name, _, text = axis.partition("=")
        name, values = name.strip().replace("-", "_"), [value.strip() for value in text.split(",")]
        if name not in known:
            raise InputError(f"option --grid: there is no parameter {name!r}. {choice}")
        if not all(values):
            raise InputError(f"option --grid: give values, as in {name}=A,B,C, not {axis!r}")
        grid.setdefault(name, []).extend(values)
    return grid


def _table_of(options: Options) -> str:
    return "memetic" if options.algorithm == "memetic" else "paper"


def _parameters(options: Options) -> Mapping[str, Any]:
    return getattr(options, _table_of(options)).model_dump()


def _settings_file(options: Options) -> str:
    # JSON writes numbers and booleans as TOML does.
    values = (
        f"{name} = {json.dumps(value)}" for name, value in _parameters(options).items() if value is not None
    )
    return "\n".join(
        [
            f"# Calibrated under the objective {options.objective}, for plan --settings.",
            "format = 1",
            f'algorithm = "{options.algorithm}"',
            "",
            f"[{_table_of(options)}]",
            *values,
            "",
        ]
    )
