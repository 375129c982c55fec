"""One run: one island without migration, timed by the processor time of its thread."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter, thread_time
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import BaseModel

from kilnsolver.evolution.codec import Arrays, pack, unpack
from kilnsolver.evolution.rules import ROUNDING
from kilnsolver.firing.search.algorithms import FiringAlgorithm, algorithm_class, variant_for
from kilnsolver.firing.search.paper.evolution import Evolution
from kilnsolver.firing.search.setup import Setup

SLICE_SECONDS = 0.5
"""A worker is free for a real plan again after about this long."""


class Point(NamedTuple):
    generation: int
    seconds: float
    score: float


class Run(BaseModel):
    """As in the paper, the first population is an input: it is generation 0, at 0 seconds."""

    order_list: int
    repeat: int
    bound: float
    bound_seconds: float
    founding_steps: int = 0
    founding_seconds: float = 0.0
    generations: int = 0
    seconds: float = 0.0
    curve: list[Point] = []
    """Each time that the best score rose."""
    finished: bool = False

    @property
    def score(self) -> float:
        return self.curve[-1].score

    def reaching(self, score: float) -> Point | None:
        """The first point with at least this score."""
        return next((point for point in self.curve if point.score >= score - ROUNDING), None)


@dataclass(frozen=True)
class Checkpoint:
    run: Run
    state: Arrays

    def to_bytes(self) -> bytes:
        return pack(run={"json": self.run.model_dump_json().encode()}, state=self.state)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        saved = unpack(data)
        return cls(Run.model_validate_json(saved["run"]["json"]), saved.get("state", {}))


def run_slice(setup: Setup, checkpoint: Checkpoint, seconds: float = SLICE_SECONDS) -> Checkpoint:
    """Take a run further for about `seconds`. Where it is cut into slices does not change its course."""
    deadline = perf_counter() + seconds
    run = checkpoint.run.model_copy(update={"curve": list(checkpoint.run.curve)})
    algorithm = algorithm_class(variant_for(setup))(setup, 0, checkpoint.state)
    while True:
        _step(setup, algorithm, run)
        if run.finished or perf_counter() >= deadline:
            return Checkpoint(run, {} if run.finished else algorithm.state())


def _step(setup: Setup, algorithm: FiringAlgorithm, run: Run) -> None:
    options = setup.options
    # The algorithm is no part of the seed, so the paper's two start from the same population.
    rng = np.random.default_rng(
        [options.seed, run.order_list, run.repeat, run.founding_steps + run.generations]
    )
    if isinstance(algorithm, Evolution) and not run.curve:
        full, took = _timed(algorithm.replenish, rng)
        run.founding_steps += 1
        run.founding_seconds += took
        if not full:
            return
    else:
        run.seconds += _timed(lambda rng: algorithm.evolve(rng, 0.0), rng)[1]
        run.generations += 1

    score = algorithm.best().score
    if not run.curve or score > run.score + ROUNDING:
        run.curve.append(Point(run.generations, round(run.seconds, 6), score))
    run.finished = (
        run.generations == options.generations
        or (options.seconds is not None and run.seconds >= options.seconds)
        or options.rules().close_enough(score, run.bound)
    )


def _timed(step: Callable[[np.random.Generator], Any], rng: np.random.Generator) -> tuple[Any, float]:
    started = thread_time()
    return step(rng), thread_time() - started
