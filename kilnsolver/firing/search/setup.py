"""What all the islands of a firing share. It is made once, before the first epoch."""

from dataclasses import dataclass
from time import perf_counter
from typing import Self

from kilnsolver.evolution.codec import pack, unpack
from kilnsolver.firing.bound.relaxation import Relaxation, relax
from kilnsolver.firing.problem.arrays import Problem
from kilnsolver.firing.problem.build import build_problem
from kilnsolver.options import Options
from kilnsolver.plant.model import Firing, Plant

BOUND_SHARE = 0.5
"""The most of the remaining time that the bound may take."""


@dataclass(frozen=True)
class Setup:
    problem: Problem
    relaxation: Relaxation
    options: Options

    @property
    def bound(self) -> float:
        return self.relaxation.bound

    def to_bytes(self) -> bytes:
        return pack(
            problem=self.problem._asdict(),
            relaxation=self.relaxation._asdict(),
            options={"json": self.options.model_dump_json().encode()},
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        saved = unpack(data)
        options = Options.model_validate_json(saved["options"]["json"])
        return cls(Problem(**saved["problem"]), Relaxation(**saved["relaxation"]), options)


def prepare(plant: Plant, firing: Firing, options: Options, spent: float = 0.0) -> Setup:
    """Build the problem and prove its bound. `spent` is the part of the time limit already used."""
    started = perf_counter() - spent
    problem = build_problem(plant, firing, options)
    seconds = (
        None if options.seconds is None else BOUND_SHARE * (options.seconds - (perf_counter() - started))
    )
    return Setup(problem, relax(problem, seconds), options)
