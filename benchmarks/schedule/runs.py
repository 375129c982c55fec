"""What these benchmarks share: their plants, and one timed schedule."""

import gc
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

import kilnsolver
from benchmarks.synthetic import FIRST_DAY, FORTNIGHTS, make_scenario
from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.schedule import Schedule


class Timed(NamedTuple):
    schedule: Schedule
    seconds: float
    """From the first byte read until the checked schedule."""


def parser_for(description: str | None, plants: Sequence[str]) -> ArgumentParser:
    parser = ArgumentParser(description=description)
    parser.add_argument(
        "plants", nargs="*", default=plants, help=f"kinds, or folders whose firings start on {FIRST_DAY}"
    )
    return parser


@contextmanager
def plant_folder(name: str, scale: int = 1) -> Iterator[Path]:
    """The folder of that name, or a synthetic plant of that kind."""
    if name not in FORTNIGHTS:
        yield Path(name)
        return
    with TemporaryDirectory() as scratch:
        make_scenario(name, scale=scale).write(folder := Path(scratch, name))
        yield folder


def start_up() -> None:
    """What no time limit pays for: the imports and the kernels."""
    from kilnsolver.course.kinds import warm_up

    warm_up("schedule")
    gc.freeze()


def timed_schedule(folder: Path, **options: Any) -> Timed:
    started = perf_counter()
    plant, chosen = kilnsolver.load_plant(folder), ScheduleOptions(date=FIRST_DAY, **options)
    schedule = kilnsolver.schedule(plant, chosen, spent=perf_counter() - started)
    return Timed(schedule, perf_counter() - started)
