"""The memetic algorithm over whole schedules. One generation breeds and anneals one child."""

from dataclasses import replace

import numpy as np

from kilnsolver.evolution.codec import Arrays
from kilnsolver.kernels.arrays import Ints
from kilnsolver.scheduling.annealing.improver import Effort, Improver
from kilnsolver.scheduling.annealing.individual import Genes, Individual, blank
from kilnsolver.scheduling.memetic.crossover import children
from kilnsolver.scheduling.memetic.population import Population
from kilnsolver.scheduling.problem.demand import wanted_in_all
from kilnsolver.scheduling.problem.supply import thrifty_supply
from kilnsolver.scheduling.setup import Setup

SIZE = 3
HEAT = (0.5, 0.05)
"""A child's first temperature, at the start of the search and at its end."""
MOVES_PER_LINE = 100
LEAST_MOVES = 800
"""With a handful of lines, a better schedule often lies several rare moves away."""
GENERATIONS_WANTED = 60
GENERATION_SECONDS = (0.03, 0.15)
"""A generation is sized for its share of the time limit, but within these."""
SECONDS_PER_MOVE = (1.5e-6, 0.2e-6)
"""Roughly: for any move, and for each column. No clock is read, so the seed decides the result."""
BROOD = 3
PROMISING = 0.1
"""A child that is more than this share behind its mother, once repaired, gives way to her."""
LATE_FOCUS = DIFFERENT_FOCUS = 3
"""Late lines, and those on which child and mother differ, are moved so many more times than the others."""
REMEMBERED = 0.7
"""The share of its multipliers that an island keeps in each generation."""
SETTLING_GENERATIONS = 12
"""The search goes on for so many, even at the lowest cost, to lower the risk."""


class Memetic:
    def __init__(self, setup: Setup, island: int, state: Arrays) -> None:
        self._setup, self._island = setup, island
        self._thrifty = thrifty_supply(setup.problem, wanted_in_all(setup.problem, setup.bill))
        self._population = Population.from_state(state)
        self._multipliers = state.get("multipliers", setup.multipliers)
        self._generations = int(state.get("generations", 0))

    def evolve(self, rng: np.random.Generator, done: float) -> None:
        setup, problem = self._setup, self._setup.problem
        if self._generations % 2 == 0:
            # Only every other child may cast ahead of an arrival, and its merit then pays for that.
            problem = problem._replace(supply=self._thrifty)
        improver = Improver(problem, setup.bill, rng)
        genes, focus = self._breed(improver, rng)
        heat = HEAT[0] * (HEAT[1] / HEAT[0]) ** done
        effort = Effort(self._moves(), heat, focus)

        # A line or two get the assembled stock first, or an open line could never win it.
        promoted = rng.choice(focus, rng.integers(3)) if len(focus) else None
        draft = improver.open(genes, self._multipliers, promoted)
        improver.sweep(draft, improver.most_pressing(np.flatnonzero(draft.stage == len(problem.columns))))
        learnt = improver.anneal(draft, effort)
        self._population.add(improver.close(draft, effort), SIZE)
        self._multipliers = REMEMBERED * self._multipliers + (1 - REMEMBERED) * learnt
        self._generations += 1

    def receive(self, elite: Individual) -> None:
        self._population.add(elite, SIZE)

    def best(self) -> Individual:
        return replace(self._population.members[0], settled=self._generations >= SETTLING_GENERATIONS)

    def state(self) -> Arrays:
        own = {"multipliers": self._multipliers, "generations": np.array(self._generations)}
        return self._population.state() | own

    def _breed(self, improver: Improver, rng: np.random.Generator) -> tuple[Genes, Ints]:
        """A child's genes, and the lines on which to work."""
        setup, problem = self._setup, self._setup.problem
        lines = np.arange(len(problem.lines))
        if not self._generations:
            return setup.earlier or (setup.by_due_date if self._island % 2 else blank(problem)), lines
        mother, father = self._population.parents(rng)
        focus = [lines, *[np.flatnonzero(mother.costs(problem))] * LATE_FOCUS]
        brood = children(problem, mother, father, BROOD, rng) if setup.options.crossover else []
        repaired = (improver.repair(child, self._multipliers) for child in brood)
        child = max(repaired, key=lambda one: one.merit, default=mother)
        if child.merit < mother.merit - PROMISING * abs(mother.merit):
            child = mother
        focus += [np.flatnonzero(mother.costs(problem) != child.costs(problem))] * DIFFERENT_FOCUS
        return child, np.concatenate(focus)

    def _moves(self) -> int:
        options, problem = self._setup.options, self._setup.problem
        shortest, longest = GENERATION_SECONDS
        seconds = min(max((options.seconds or options.usual_seconds) / GENERATIONS_WANTED, shortest), longest)
        each = SECONDS_PER_MOVE[0] + SECONDS_PER_MOVE[1] * len(problem.columns)
        return int(min(max(LEAST_MOVES, MOVES_PER_LINE * len(problem.lines)), seconds / each))
