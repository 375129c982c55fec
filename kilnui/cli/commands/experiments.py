"""`kilnsolver compare` and `kilnsolver calibrate`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kilnui.cli.request import SearchFlags, option, read_request
from kilnui.cli.settings import load_settings, read_options
from kilnui.cli.showing import check_folder
from kilnui.cli.terminal import progress_display, say, say_table, stop_requests, tell

if TYPE_CHECKING:
    from kilnsolver.experiment.conduct import Results, Slicer
    from kilnsolver.experiment.design import Experiment
    from kilnsolver.experiment.journal import Journal
    from kilnsolver.experiment.report import Findings
    from kilnsolver.options import Options

# The limits of the program that the paper's authors wrote.
PAPER_LIMITS = {"generations": 1000, "time_limit": 300}
CALIBRATION_LIMITS = {"generations": 200}

PlantPath = Annotated[
    Path, typer.Argument(metavar="PLANT", help="A folder of CSV files, a workbook or JSON.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="For the results. Runs found here are not repeated.")]
Lists = Annotated[int, typer.Option(metavar="N", help="Random order lists.")]
Runs = Annotated[int, typer.Option(metavar="N", help="Runs of each contender on each list.")]
Generations = Annotated[int | None, option("N", "Per run.")]
TimeLimit = Annotated[float | None, option("S", "Processor seconds per run.")]
Population = Annotated[int | None, option("N", "Of the paper's algorithms. Default: 500.")]
FiringId = Annotated[str | None, option("ID", "The firing to load. Default: the first.")]
Objective = Annotated[str | None, option("NAME", "paper (the default here) or orders.")]
Weights = Annotated[str | None, option("D,V,W", "Of demand, volume and weight in the score.")]
Seed = Annotated[int | None, option("N", "Of the order lists and the runs. Default: 1.")]
SettingsFile = Annotated[Path | None, option("FILE", "Options in TOML. Flags override them.")]
Local = Annotated[bool, typer.Option("--local", help="Use threads in this process, not Celery.")]


def compare(
    plant: PlantPath,
    out: Out = Path("comparison"),
    lists: Lists = 40,
    runs: Runs = 10,
    generations: Generations = None,
    time_limit: TimeLimit = None,
    default_time_limit: Annotated[
        float, typer.Option(metavar="S", help="Per run of the default algorithm. 0 leaves it out.")
    ] = 1.0,
    population: Population = None,
    firing: FiringId = None,
    objective: Objective = None,
    weights: Weights = None,
    seed: Seed = None,
    settings: SettingsFile = None,
    local: Local = False,
) -> None:
    """Repeat the paper's experiment on random order lists.

    Unless given a limit, a run of the paper's algorithms stops at 1000 generations or 300 seconds.
    """
    from kilnsolver.experiment import comparison

    given = {"generations": generations, "time_limit": time_limit, "firing": firing, "seed": seed}
    given |= {"objective": objective, "weights": weights}
    options = _options(PAPER_LIMITS, settings, given, population)
    experiment = _experiment(plant, comparison.contenders(options, default_time_limit), lists, runs)
    _carry_out(experiment, comparison.findings, plant, out, local)


def calibrate(
    plant: PlantPath,
    out: Out = Path("calibration"),
    algorithm: Annotated[
        str | None, option("NAME", "paper-memetic (default), paper-genetic or memetic.")
    ] = None,
    grid: Annotated[list[str] | None, option("NAME=A,B,C", "Values of a parameter. Repeatable.")] = None,
    lists: Lists = 10,
    runs: Runs = 3,
    generations: Generations = None,
    time_limit: TimeLimit = None,
    population: Population = None,
    firing: FiringId = None,
    objective: Objective = None,
    weights: Weights = None,
    seed: Seed = None,
    settings: SettingsFile = None,
    local: Local = False,
) -> None:
    """Rank parameter values, and write the best as a settings file.

    Unless given a limit, a run stops at 200 generations.
    """
    from kilnsolver.experiment import calibration

    given = {"generations": generations, "time_limit": time_limit, "firing": firing, "seed": seed}
    given |= {"objective": objective, "weights": weights, "algorithm": algorithm}
    options = _options(CALIBRATION_LIMITS, settings, given, population)
    experiment = _experiment(plant, calibration.contenders(options, grid or ()), lists, runs)
    _carry_out(experiment, calibration.findings, plant, out, local)


def _options(
    limits: dict[str, int], file: Path | None, flags: dict[str, Any], population: int | None
) -> "Options":
    """The flags, over the settings file, over the paper's setting."""
    from kilnsolver.options import Options

    values = {"objective": "paper", "algorithm": "paper-memetic"} | (read_options(file) if file else {})
    values |= {name: value for name, value in flags.items() if value is not None}
    if not values.keys() & {"generations", "time_limit"}:
        values |= limits
    if population is not None:
        values["paper"] = Options.parse(values).paper.model_dump() | {"population": population}
    return Options.parse(values)


def _experiment(path: Path, contenders: dict[str, "Options"], lists: int, runs: int) -> "Experiment":
    from kilnsolver.experiment.design import Experiment

    request = read_request(SearchFlags(path), next(iter(contenders.values())))
    return Experiment(request.plant, request.firings[0], contenders, lists, runs)


def _carry_out(
    experiment: "Experiment",
    interpret: Callable[["Experiment", "Results"], "Findings"],
    plant: Path,
    out: Path,
    local: bool,
) -> None:
    from kilnsolver.disk import write_files
    from kilnsolver.experiment.conduct import missing_trials, results_of
    from kilnsolver.experiment.journal import Journal
    from kilnsolver.experiment.report import files_of

    check_folder(out)
    journal = Journal(out)
    missing, total = len(missing_trials(experiment, journal)), len(experiment.trials)
    if missing < total:
        tell(f"{total - missing} of {total} runs are already in {journal.path}.")
    if missing:
        _make_runs(experiment, journal, local)
    results = results_of(experiment, journal)
    findings = interpret(experiment, results)
    files = files_of(experiment, results, findings, plant.resolve().name)
    write_files(out, files)

    for table in findings.tables:
        say(table.title)
        say_table(table.rows)
        say()
    for verdict in findings.verdicts:
        say(verdict)
    say(f"Wrote {', '.join(files)} to {out}.")


def _make_runs(experiment: "Experiment", journal: "Journal", local: bool) -> None:
    from kilnsolver.experiment.conduct import conduct

    total = len(experiment.trials)
    with (
        _lanes(experiment, local) as (slicer_until, lanes),
        stop_requests("Stopping. The finished runs are kept.") as stop,
        progress_display() as show,
    ):

        def on_progress(finished: int) -> None:
            show(f"{finished} of {total} runs", finished / total)

        conduct(experiment, journal, slicer_until(stop), lanes, stop, on_progress)


@contextmanager
def _lanes(experiment: "Experiment", local: bool) -> Iterator[tuple[Callable[[Event], "Slicer"], int]]:
    """How to run a slice, given the event that calls it off, and how many can run at once."""
    from kilnsolver.course.kinds import is_compiled, warm_up
    from kilnsolver.experiment.run import run_slice
    from workers import COMPILING

    settings = load_settings()
    contenders = experiment.contenders.values()
    algorithms = sorted({name for options in contenders for name in options.kernels_for(experiment.plant)})
    if not all(map(is_compiled, algorithms)):
        tell(COMPILING)
    # Also with workers: those on this machine then find the kernels in the cache, and keep no plan waiting.
    for algorithm in algorithms:
        warm_up(algorithm)
    if local:
        yield lambda stop: run_slice, settings.processes
        return

    from tasks.experiments import OnWorkers
    from workers.temporary import connect

    with connect(settings, algorithms) as client:
        if not (workers := client.workers()):
            tell("No worker is running, so the runs wait. Start one with: kilnsolver worker")
        # A second slice per process is queued while the first one's answer travels.
        yield lambda stop: OnWorkers(client, stop), 2 * (workers or settings.processes)
