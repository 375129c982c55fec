"""Branch and bound over colours and firing time, with the pooled programme at each node.

A *recipe* is a set of families that may be loaded. Every feasible load fits the recipe of some node
that was not split, so the largest bound among those nodes holds whenever the search stops.
"""

from math import inf
from time import perf_counter
from typing import NamedTuple

import numpy as np

from kilnsolver.firing.bound.highs import Solver
from kilnsolver.firing.bound.programme import Programme
from kilnsolver.firing.problem.arrays import ROOM, Problem, Slots
from kilnsolver.kernels.arrays import Flags, Floats, Ints

MAX_GUIDES = 4
RIVAL_MARGIN = 0.001
"""Recipes whose bound is within this share of the best one's are worth an island."""
EXACT_SEATS = 700
"""Up to this many (shape, car, size) choices, the exact integer model tightens the bound."""
EXACT_SECONDS = 1.0


class Relaxation(NamedTuple):
    """The bound, and a guide for each promising recipe, best first. There may be no guide."""

    bound: float
    bounds: Floats
    recipes: Flags
    slots: Slots
    units: Ints
    prices: Floats
    deck_prices: Floats


class _Guide(NamedTuple):
    bound: float
    recipe: Flags
    slots: Slots
    units: Ints
    prices: Floats
    deck_prices: Floats


def relax(problem: Problem, seconds: float | None) -> Relaxation:
    """Prove a bound within about `seconds`, or within a fixed amount of work if that is None."""
    tree = _Tree(problem, None if seconds is None else perf_counter() + seconds)
    tree.search()
    guides = sorted(tree.leaves or tree.stopgap, key=lambda guide: -guide.bound)[:MAX_GUIDES]
    bounds, *rest = (np.array([guide[n] for guide in guides]) for n in range(len(_Guide._fields)))
    return Relaxation(problem.base_score + tree.bound, problem.base_score + bounds, *rest)


class _Tree:
    """Bounds in here leave out the problem's base score."""

    def __init__(self, problem: Problem, deadline: float | None) -> None:
        self.problem = problem
        self.linear = Solver(Programme(problem), deadline)
        self.exact: Solver | None = None
        if _is_small(problem):
            soon = None if deadline is None else min(deadline, perf_counter() + EXACT_SECONDS)
            self.exact = Solver(Programme(_unpooled(problem)), soon, integer=True)
        self.leaves: list[_Guide] = []
        self.stopgap: list[_Guide] = []
        """The latest solution with a clash in it. It is the guide if time runs out before any leaf."""
        self._closed = 0.0
        self._open = [(self.linear.programme.plain_bound(), np.ones(problem.clashes.shape[2], np.bool_))]

    @property
    def bound(self) -> float:
        return max([self._closed, *(bound for bound, _ in self._open)])

    def search(self) -> None:
        while self._open and not self.linear.spent:
            best = max((leaf.bound for leaf in self.leaves), default=-inf)
            cutoff = best - RIVAL_MARGIN * abs(best + self.problem.base_score)
            self._open.sort(key=lambda node: node[0])
            if self._open[-1][0] <= cutoff:
                break
            self._closed = max(self._closed, self._plunge(*self._open.pop(), cutoff))

    def _plunge(self, bound: float, recipe: Flags, cutoff: float) -> float:
        """Split a node until no clash is left, following the side in heavier use. Returns the last bound."""
        while True:
            answer = self.linear.solve(recipe, cutoff)
            bound = min(bound, answer.bound)
            if answer.x is None or bound <= cutoff:
                return bound
            programme, x = self.linear.programme, answer.x
            prices = programme.prices(answer.duals), programme.deck_prices(answer.duals)
            clash = self._worst_clash(programme.family_loads(x))
            if clash is None and self.exact and not self.exact.spent:
                whole = self.exact.solve(recipe)
                bound = min(bound, whole.bound)
                if whole.x is not None:
                    programme, x = self.exact.programme, whole.x
                    clash = self._worst_clash(programme.family_loads(x))
            guide = _Guide(bound, recipe, *programme.rounded(x), *prices)
            if clash is None:
                self.leaves.append(guide)
                return bound
            self.stopgap = [guide]
            lighter, heavier = clash
            self._open.append((bound, recipe & ~heavier))
            recipe = recipe & ~lighter

    def _worst_clash(self, loads: Floats) -> Flags | None:
        """The two sides, lighter first, of the clash that these loads per family break the most."""
        sides = self.problem.clashes @ loads
        if not len(sides) or sides.min(axis=1).max() < 1e-6:
            return None
        worst = sides.min(axis=1).argmax()
        return self.problem.clashes[worst, np.argsort(sides[worst])]


def _is_small(problem: Problem) -> bool:
    pieces = problem.pieces[problem.pieces["pending"] > 0]
    shapes = np.unique(pieces["grams"] * len(problem.fits) + pieces["kind"])
    cars = np.bincount(problem.cars["pool"])[problem.rooms["pool"]]
    seats = (problem.fits[shapes % len(problem.fits)] @ cars).sum() + len(shapes) * len(problem.decks)
    return bool(seats <= EXACT_SEATS)


def _unpooled(problem: Problem) -> Problem:
    """The same problem with each car a pool of its own, which makes the integer programme exact.

    On decks it is still a relaxation, since it does not place the pieces.
    """
    slots, cars = problem.slots.copy(), problem.cars.copy()
    keys, slots["room"] = np.unique(
        slots["car"] * np.int64(len(problem.rooms)) + slots["room"], return_inverse=True
    )
    car, room = np.divmod(keys, len(problem.rooms))
    rooms = np.zeros(len(keys), ROOM)
    rooms["pool"], cars["pool"] = car, np.arange(len(cars))
    return problem._replace(slots=slots, cars=cars, rooms=rooms, fits=problem.fits[:, room])
