"""An island's individuals. A newcomer competes with the one most like it, so that they stay unlike."""

from typing import Self

import numpy as np

from kilnsolver.evolution.codec import Arrays
from kilnsolver.scheduling.annealing.individual import Individual


class Population:
    def __init__(self, members: list[Individual]) -> None:
        self.members = members
        """The best first."""

    def add(self, newcomer: Individual, size: int) -> None:
        members = self.members
        if any(member.merit == newcomer.merit for member in members):
            return
        if len(members) >= size:
            worse = [member for member in members if member.merit < newcomer.merit]
            if not worse:
                return
            nearest = min(worse, key=lambda member: np.count_nonzero(member.stage != newcomer.stage))
            members = [member for member in members if member is not nearest]
        self.members = sorted([*members, newcomer], key=lambda member: -member.merit)[:size]

    def parents(self, rng: np.random.Generator) -> tuple[Individual, Individual]:
        """Two members, the better first. They are the same only if there is no other."""
        first, second = sorted(rng.choice(len(self.members), 2, replace=len(self.members) < 2))
        return self.members[first], self.members[second]

    def state(self) -> Arrays:
        return {
            f"{number}.{name}": value
            for number, member in enumerate(self.members)
            for name, value in vars(member).items()
        }

    @classmethod
    def from_state(cls, state: Arrays) -> Self:
        members: dict[int, Arrays] = {}
        for key, value in state.items():
            number, _, name = key.partition(".")
            if name:
                members.setdefault(int(number), {})[name] = value
        return cls([Individual(**values) for _, values in sorted(members.items())])  # type: ignore[arg-type]
