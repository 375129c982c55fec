"""What the search benchmarks share: the settings, one timed run, and a Markdown table."""

import gc
import resource
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from math import inf
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

import kilnsolver

T = TypeVar("T")
SEEDS = range(1, 6)
SETTINGS: dict[str, dict[str, Any]] = {
    "orders": {},
    "fill": {"weights": (1, 1, 1)},
    "paper": {"objective": "paper"},
}


class Run(NamedTuple):
    trace: list[tuple[float, float]]
    """Seconds, and the best score by then."""
    bound: float
    seconds: float

    @property
    def score(self) -> float:
        return self.trace[-1][1] if self.trace else 0.0

    def seconds_to(self, score: float) -> float:
        return next((seconds for seconds, reached in self.trace if reached >= score), inf)


def run_ours(folder: Path, options: dict[str, Any]) -> tuple[list[Run], float]:
    """Firing F1 once per seed, with reading inside the time limit. Also returns the peak memory in MB."""
    from kilnsolver.course.kinds import warm_up

    warm_up("memetic")
    gc.freeze()
    runs = []
    for seed in SEEDS:
        started = perf_counter()
        plant, chosen = kilnsolver.load_plant(folder), kilnsolver.Options(firing="F1", seed=seed, **options)
        (plan,) = kilnsolver.solve(plant, chosen, spent=perf_counter() - started)
        assert plan.search and plan.bound is not None
        trace = [(sample.seconds, max(sample.scores)) for sample in plan.search.history]
        seconds = perf_counter() - started
        runs.append(Run([*trace, (seconds, plan.score)], plan.bound, seconds))
    return runs, peak_megabytes()


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1024**2 if sys.platform == "darwin" else 1024
    )


def in_new_process(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def percent_short(score: float, bound: float) -> float:
    return max(0.0, 100 * (bound - score) / bound)


def print_row(cells: Iterable[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def print_header(names: Sequence[str]) -> None:
    print_row(names)
    print_row("---" for _ in names)
