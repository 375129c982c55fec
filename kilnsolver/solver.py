"""`solve` and `schedule`: a job in this process, with threads for workers."""

from collections.abc import Callable, Sequence
from threading import Event
from typing import Any

from kilnsolver.course.request import documents_of, firings_for
from kilnsolver.course.state import Course
from kilnsolver.course.threads import Threads
from kilnsolver.evolution.standing import Progress
from kilnsolver.options import Options, ScheduleOptions
from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.model import Firing, Plant


def solve(
    plant: Plant,
    options: Options | None = None,
    *,
    on_progress: Callable[[Firing, Progress], None] | None = None,
    stop: Event | None = None,
    spent: float = 0.0,
) -> list[Plan]:
    """Plan the plant's firings in order of start, each from what the one before leaves.

    `on_progress` hears of each epoch. Setting `stop` ends the current firing with its best plan so
    far and skips the rest. `spent` is the part of the first firing's time limit that is already used.
    """

    def on_epoch(course: Course) -> None:
        if on_progress and course.firing and course.progress:
            on_progress(course.firing, course.progress)

    return run_here(plant, options or Options(), on_epoch, stop, spent)


def schedule(
    plant: Plant,
    options: ScheduleOptions | None = None,
    *,
    kept: Sequence[Plan] = (),
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
    spent: float = 0.0,
) -> Schedule:
    """Plan all firings of the horizon and the casting for them, so that order lines complete on time.

    The loads of the `kept` plans stay as they are. `on_progress` hears of each epoch. Setting `stop` ends
    the search with its best schedule so far. `spent` is the part of the time limit that is already used.
    """

    def on_epoch(course: Course) -> None:
        if on_progress and course.progress:
            on_progress(course.progress)

    return run_here(plant, options or ScheduleOptions(), on_epoch, stop, spent, kept)[0]


def run_here(
    plant: Plant,
    options: Options | ScheduleOptions,
    on_epoch: Callable[[Course], None],
    stop: Event | None,
    spent: float,
    kept: Sequence[Plan] = (),
) -> list[Any]:
    """A job of either kind. Returns its plans, or its one schedule."""
    course, firings = Course(reading_seconds=spent), firings_for(plant, options, kept)
    course.accept(firings, options, kept)
    documents = documents_of(plant, options, firings, kept)
    return Threads(course, documents, stop or Event()).run(on_epoch)
