"""The memetic algorithm over whole schedules. One generation breeds and anneals one child."""

from dataclasses import replace

import numpy as np

from kilnsolver.evolution.arrays import Ints
from kilnsolver.evolution.codec import Arrays
from kilnsolver.schedule.annealing.improver import E, Effort, Improver
from kilnsolver.schedule.annealing.individual import Genes, Individual, blank
from kilnsolver.schedule.memetic.crossover import cross
from kilnsolver.schedule.memetic.population import Population
from kilnsolver.schedule.problem.demand import wanted_in_all
from kilnsolver.schedule.problem.supply import thrifty_supply
from kilnsolver.schedule.setup import Setup

SIZE = int(E("SIZE", 3))
HEAT = (E("H0", 0.5), E("H1", 0.05))
"""A child's first temperature, at the start of the search and at its end."""
MOVES_PER_LINE = E("MPL", 100)
GENERATION_SECONDS = (0.03, E("GS", 0.15))
GENERATIONS_WANTED = E("GW", 60)
SECONDS_PER_MOVE = (1e-6, 0.15e-6)
"""Roughly: for any move, and for each column. It only sizes the generations."""
LATE_FOCUS = int(E("LF", 3))
DIFFERENT_FOCUS = int(E("DF", 3))
REMEMBERED = 0.7
"""The share of its multipliers that an island keeps in each generation."""
SETTLING_GENERATIONS = 12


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
            problem = problem._replace(supply=self._thrifty)
        improver = Improver(problem, setup.bill, rng)
        genes, focus = self._breed(rng)
        heat = E("H0", 0.5) * (E("H1", 0.05) / E("H0", 0.5)) ** done
        effort = Effort(self._moves(), heat, focus)

        promoted = rng.choice(focus, rng.integers(3)) if len(focus) else None
        draft = improver.open(genes, self._multipliers, promoted)
        improver.sweep(draft, improver.most_pressing(np.flatnonzero(draft.stage == len(problem.columns))))
        learnt = improver.anneal(draft, effort)
        self._population.add(improver.close(draft, effort), int(E("SIZE", 3)))
        self._multipliers = REMEMBERED * self._multipliers + (1 - REMEMBERED) * learnt
        self._generations += 1

    def receive(self, elite: Individual) -> None:
        self._population.add(elite, int(E("SIZE", 3)))

    def best(self) -> Individual:
        return replace(self._population.members[0], settled=self._generations >= SETTLING_GENERATIONS)

    def state(self) -> Arrays:
        own = {"multipliers": self._multipliers, "generations": np.array(self._generations)}
        return self._population.state() | own

    def _breed(self, rng: np.random.Generator) -> tuple[Genes, Ints]:
        """A child's genes, and the lines on which to work."""
        setup, problem = self._setup, self._setup.problem
        lines = np.arange(len(problem.lines))
        if not self._generations:
            return setup.earlier or (setup.by_due_date if self._island % 2 else blank(problem)), lines
        mother, father = self._population.parents(rng)
        child: Genes = mother
        focus = [lines, *[np.flatnonzero(mother.costs(problem))] * LATE_FOCUS]
        if setup.options.crossover and father is not mother:
            child = cross(mother, father, rng)
            if rng.random() < E("XP", 1):
                differ = np.flatnonzero(mother.costs(problem) != father.costs(problem))
                focus += [differ] * int(E("DF", 3))
                if E("ONLY", 0) and len(differ):
                    focus = [differ, rng.choice(lines, int(len(differ) * E("ONLY", 0)) + 1)]
            else:
                child = mother
        return child, np.concatenate(focus)

    def _moves(self) -> int:
        options, problem = self._setup.options, self._setup.problem
        shortest, longest = 0.01, E("GS", 0.15)
        seconds = min(max((options.seconds or options.usual_seconds) / GENERATIONS_WANTED, shortest), longest)
        each = SECONDS_PER_MOVE[0] + SECONDS_PER_MOVE[1] * len(problem.columns)
        return int(min(MOVES_PER_LINE * len(problem.lines), seconds / each))
