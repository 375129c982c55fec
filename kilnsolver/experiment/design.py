"""What an experiment runs: each contender, several times, on each order list."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from importlib.metadata import version
from typing import NamedTuple

import numpy as np

from kilnsolver.errors import InputError
from kilnsolver.experiment.orders import random_orders
from kilnsolver.firing.problem.build import require_compartments
from kilnsolver.firing.search.setup import Setup, prepare
from kilnsolver.options import Options
from kilnsolver.plant.model import Firing, Plant

MAX_TRIALS = 100_000


class Trial(NamedTuple):
    contender: str
    order_list: int
    repeat: int
    """Both count from 1."""


@dataclass(frozen=True)
class Experiment:
    plant: Plant
    firing: Firing
    contenders: Mapping[str, Options]
    """By name. They share the objective, the weights and the seed."""
    lists: int
    repeats: int

    def __post_init__(self) -> None:
        if self.lists < 2:
            raise InputError("option --lists: the statistics need at least 2 order lists")
        if self.repeats < 1:
            raise InputError("option --runs: give at least 1")
        if (count := self.lists * self.repeats * len(self.contenders)) > MAX_TRIALS:
            raise InputError(f"this would take {count:,} runs, and an experiment may have {MAX_TRIALS:,}")
        for name in ("previous", "lock_cars", "require"):
            if getattr(self.options, name):
                raise InputError(f"option {name}: it has no meaning on random order lists")
        for options in self.contenders.values():
            require_compartments(self.plant, [self.firing], options)

    @property
    def options(self) -> Options:
        return next(iter(self.contenders.values()))

    @cached_property
    def trials(self) -> list[Trial]:
        """List by list, with the contenders in turn, so that a change in the machine's load hits them all."""
        return [
            Trial(contender, order_list, repeat)
            for order_list in range(1, self.lists + 1)
            for repeat in range(1, self.repeats + 1)
            for contender in self.contenders
        ]

    def setup(self, order_list: int) -> Setup:
        """The problem and the bound for one order list. No clock is involved, so they are repeatable."""
        rng = np.random.default_rng([self.options.seed, order_list])
        plant = self.plant.replace(orders=random_orders(self.plant, self.firing.start.date(), rng))
        return prepare(
            plant, self.firing, self.options.model_copy(update={"generations": 1, "time_limit": None})
        )

    def key(self, trial: Trial) -> str:
        """Names all that the run depends on. An experiment with more lists or runs finds it again."""
        return f"{self._digests[trial.contender]}-{trial.order_list}-{trial.repeat}"

    @cached_property
    def _digests(self) -> dict[str, str]:
        shared = version("kilnsolver") + self.plant.model_dump_json() + self.firing.model_dump_json()
        ground = sha256(shared.encode()).hexdigest()
        return {
            name: sha256(
                (ground + options.model_dump_json(exclude={"firing", "date"}, exclude_defaults=True)).encode()
            ).hexdigest()[:20]
            for name, options in self.contenders.items()
        }
