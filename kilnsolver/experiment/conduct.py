"""Making an experiment's missing runs, several at a time."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import groupby, islice
from threading import Event
from time import thread_time

from kilnsolver.errors import KilnError
from kilnsolver.experiment.design import Experiment, Trial
from kilnsolver.experiment.journal import Journal
from kilnsolver.experiment.run import Checkpoint, Run
from kilnsolver.firing.search.setup import Setup

Slicer = Callable[[Setup, Checkpoint], Checkpoint]
"""Takes a run a little further, here or on a worker. It may return it unchanged."""

Results = dict[str, list[list[Run]]]
"""Per contender: [order list][repeat]."""


def missing_trials(experiment: Experiment, journal: Journal) -> list[Trial]:
    return [trial for trial in experiment.trials if experiment.key(trial) not in journal.runs]


def conduct(
    experiment: Experiment,
    journal: Journal,
    slicer: Slicer,
    lanes: int,
    stop: Event,
    on_progress: Callable[[int], None] = lambda finished: None,
) -> None:
    """Add runs to the journal until none is missing or `stop` is set. A failure sets `stop` too."""

    def complete(setup: Setup, run: Run) -> Run:
        checkpoint = Checkpoint(run, {})
        while not (checkpoint.run.finished or stop.is_set()):
            checkpoint = slicer(setup, checkpoint)
        return checkpoint.run

    missing = missing_trials(experiment, journal)
    finished, waiting = len(experiment.trials) - len(missing), _starts(experiment, missing)
    running: dict[Future[Run], Trial] = {}
    with ThreadPoolExecutor(lanes, "experiment") as threads:
        try:
            while True:
                on_progress(finished)
                # One more than can run, so that the lanes stay busy while the next bound is proved.
                for trial, setup, run in islice(waiting, 0 if stop.is_set() else lanes + 1 - len(running)):
                    running[threads.submit(complete, setup, run)] = trial
                if not running:
                    return
                for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                    trial, run = running.pop(future), future.result()
                    if run.finished:
                        journal.add(experiment.key(trial), run)
                        finished += 1
        except BaseException:
            stop.set()
            raise


def results_of(experiment: Experiment, journal: Journal) -> Results:
    if missing := missing_trials(experiment, journal):
        total = len(experiment.trials)
        raise KilnError(
            f"stopped after {total - len(missing)} of {total} runs. The same command resumes from there"
        )
    results: Results = {name: [[] for _ in range(experiment.lists)] for name in experiment.contenders}
    for trial in experiment.trials:
        results[trial.contender][trial.order_list - 1].append(journal.runs[experiment.key(trial)])
    return results


def _starts(experiment: Experiment, trials: list[Trial]) -> Iterator[tuple[Trial, Setup, Run]]:
    """The bounds are proved here, because a worker could not put one aside for a real plan."""
    for order_list, group in groupby(trials, lambda trial: trial.order_list):
        started = thread_time()
        setup = experiment.setup(order_list)
        took = thread_time() - started
        for trial in group:
            run = Run(order_list=order_list, repeat=trial.repeat, bound=setup.bound, bound_seconds=took)
            yield trial, replace(setup, options=experiment.contenders[trial.contender]), run
