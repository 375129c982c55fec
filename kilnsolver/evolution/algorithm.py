"""What an island asks of the algorithm that evolves it."""

from typing import Protocol, Self, TypeVar

import numpy as np

from kilnsolver.evolution.codec import Arrays


class Elite(Protocol):
    """An island's best solution, in the form in which it migrates.

    It may also have a `bound` on the score of all solutions, which its island has proved, and `settled`,
    which is False while the search is still worth its time although the score is within the gap.
    """

    @property
    def score(self) -> float:
        """What the gap is measured on. `Rules.minimise` says which way is better."""

    @property
    def merit(self) -> float:
        """Elites are ranked by this, the highest first."""

    def to_bytes(self) -> bytes: ...

    @classmethod
    def from_bytes(cls, data: bytes) -> Self: ...


E = TypeVar("E", bound=Elite)


class Algorithm(Protocol[E]):
    """It is made anew for each epoch, from the `state` that it gave after the last, or an empty one."""

    def evolve(self, rng: np.random.Generator, done: float) -> None:
        """Run one generation. The first also founds the population.

        `done` says how far the search is towards its limit, from 0 to 1, so that the algorithm can cool.
        Without a time limit it follows from the number of the generation alone.
        """

    def receive(self, elite: E) -> None:
        """Take in another island's best solution."""

    def best(self) -> E:
        """The best solution so far. Called after every generation, so it must be cheap."""

    def state(self) -> Arrays:
        """All that is needed to carry on exactly as if there had been no pause."""
