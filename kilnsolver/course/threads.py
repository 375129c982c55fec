"""The runner on threads. Its values stay in memory, as they are."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from threading import Event, Lock
from time import perf_counter
from typing import Any

from pydantic import BaseModel

from kilnsolver.course.desk import D, W, document_name
from kilnsolver.course.state import Course
from kilnsolver.course.steps import STEPS
from kilnsolver.evolution.codec import StaleState


class Threads:
    """The `Desk` of one job. `documents` are its plant, options and kept loads. Its results join them."""

    def __init__(self, course: Course, documents: Mapping[str, BaseModel], stop: Event) -> None:
        self.course, self._stop = course, stop
        self._documents: dict[str, Any] = dict(documents)
        self._work: dict[str, Any] = {}
        self._committing = Lock()
        self._results: list[Any] = []
        self._prepared = 0.0

    def run(self, on_epoch: Callable[[Course], None]) -> list[Any]:
        """Take the job to its end, and return the result of each search."""
        course = self.course
        with ThreadPoolExecutor(self.lanes(), "island") as threads:
            while stage := course.stage:
                if stage == "evolve":
                    list(threads.map(self._step, course.open_parts))
                else:
                    self._step(0)
                if stage == "prepare":
                    self._prepared = perf_counter()
                elif stage == "migrate":
                    on_epoch(course)
        return self._results

    def plant(self) -> Any:
        return self._documents["plant"]

    def document(self, name: str, kind: type[D]) -> D:
        return self._documents[name]

    def work(self, name: str, kind: type[W]) -> W:
        if name not in self._work:
            raise StaleState(f"no {name} was saved")
        return self._work[name]

    def lanes(self) -> int:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

    def epoch_seconds(self) -> float:
        progress = self.course.progress
        assert progress and progress.began is not None
        return perf_counter() - self._prepared - (progress.seconds - progress.began)

    def halted(self) -> bool:
        return self._stop.is_set() or self.course.arrived

    def _step(self, part: int) -> None:
        course = self.course
        assert course.stage
        outcome = STEPS[course.stage](self, part)
        with self._committing:
            self._work |= outcome.work
            if result := outcome.result:
                self._documents[document_name(result.made, course.position)] = result.made
                self._results.append(result.made)
            course.cancelling = self._stop.is_set()
            outcome.change(course)
