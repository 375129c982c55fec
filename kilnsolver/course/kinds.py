"""What a kind of job adds to the steps. Each is imported on first use, with its kernels."""

from collections.abc import Callable, Sequence
from functools import cache
from pkgutil import resolve_name
from time import perf_counter
from typing import Any, Protocol, TypeVar

from kilnsolver.course.desk import Desk, Outcome
from kilnsolver.course.state import KindName
from kilnsolver.evolution.algorithm import Algorithm
from kilnsolver.evolution.codec import Arrays
from kilnsolver.evolution.rules import Rules
from kilnsolver.kernels.jit import cache_folder
from kilnsolver.options import Kernels
from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.records import Search

_KINDS = {"plans": "kilnsolver.course.plans:Plans", "schedule": "kilnsolver.course.schedules:Schedules"}

Made = TypeVar("Made", Plan, Schedule)


class Kind(Protocol):
    options_type: type[Any]
    setup_type: type[Any]
    """What all islands share. It has the `options` and a `bound`, and is saved as bytes."""
    elite_type: type[Any]

    def prepare(self, desk: Desk, options: Any, started: float) -> Any:
        """The setup of the next search, or its `Outcome` if there is nothing to search for.

        `started` is the `perf_counter` from which the time limit runs.
        """

    def rules(self, setup: Any) -> Rules: ...

    def algorithm(self, setup: Any) -> Callable[[Any, int, Arrays], Algorithm[Any]]:
        """It is called with the setup, the island's index, and the state to resume from."""

    def finish(self, desk: Desk, setup: Any, elites: Sequence[Any], search: Search) -> Outcome:
        """The verified result."""

    def compile(self, kernels: Any) -> None: ...


@cache
def kind_named(name: KindName) -> Kind:
    return resolve_name(_KINDS[name])()


@cache
def warm_up(kernels: Kernels) -> None:
    """Compile a search's kernels, or load them from the cache, so that no time limit pays for it."""
    kind_named("schedule" if kernels == "schedule" else "plans").compile(kernels)
    (cache_folder(_package(kernels)) / kernels).touch()


def is_compiled(kernels: Kernels) -> bool:
    """Whether `warm_up` will find them in the cache."""
    return (cache_folder(_package(kernels)) / kernels).exists()


def timed(search: Search, make: Callable[[], Made]) -> Made:
    """The result, with the time that it took to make added to its search's."""
    started = perf_counter()
    made = make()
    seconds = search.seconds + perf_counter() - started
    return made.model_copy(update={"search": (made.search or search).model_copy(update={"seconds": seconds})})


def _package(kernels: Kernels) -> str:
    return "scheduling" if kernels == "schedule" else "firing"
