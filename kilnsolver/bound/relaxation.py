"""Branch and bound over colours and firing time, with the pooled programme at each node.

A *recipe* is a set of families that may be loaded. Every feasible load fits the recipe of some node
that was not split, so the largest bound among those nodes holds whenever the search stops.
"""

from heapq import heappop, heappush
from itertools import count
from math import inf
from time import perf_counter
from typing import NamedTuple

import numpy as np

from kilnsolver.bound.highs import Answer, Solver
from kilnsolver.bound.programme import Programme
from kilnsolver.problem.arrays import ROOM, Flags, Floats, Ints, Problem, Slots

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
    room_prices: Floats
    gram_prices: Floats
    mm3_prices: Floats


class _Guide(NamedTuple):
    bound: float
    recipe: Flags
    slots: Slots
    units: Ints
    room_prices: Floats
    gram_prices: Floats
    mm3_price: float


def relax(problem: Problem, seconds: float | None) -> Relaxation:
    """Prove a bound within about `seconds`, or within a fixed amount of work if that is None."""
    deadline = None if seconds is None else perf_counter() + seconds
    bound, guides = _Tree(problem, deadline).search()
    guides = sorted(guides, key=lambda guide: -guide.bound)[:MAX_GUIDES]
    columns = [np.array([guide[n] for guide in guides]) for n in range(len(_Guide._fields))]
    return Relaxation(problem.base_score + bound, problem.base_score + columns[0], *columns[1:])


class _Tree:
    def __init__(self, problem: Problem, deadline: float | None) -> None:
        self.problem = problem
        self.linear = Solver(Programme(problem), deadline)
        self.exact: Solver | None = None
        if _is_small(problem):
            soon = None if deadline is None else min(deadline, perf_counter() + EXACT_SECONDS)
            self.exact = Solver(Programme(_unpooled(problem)), soon, integer=True)

    def search(self) -> tuple[float, list[_Guide]]:
        """Plunge from the best open node, always keeping the side of a clash that the solution uses more."""
        everything = np.ones(self.problem.clashes.shape[2], np.bool_)
        numbers = count()
        waiting = [(-self.linear.programme.plain_bound(), next(numbers), everything)]
        closed, guides = 0.0, list[_Guide]()
        unfinished = None
        while waiting and not self.linear.spent:
            cutoff = max((guide.bound for guide in guides), default=-inf)
            cutoff -= RIVAL_MARGIN * abs(cutoff + self.problem.base_score)
            if -waiting[0][0] <= cutoff:
                break
            negated, _, recipe = heappop(waiting)
            bound = -negated
            while True:
                guide, clash = self._visit(recipe, bound, cutoff)
                bound = guide.bound if isinstance(guide, _Guide) else guide
                if clash is None:
                    break
                unfinished = guide
                lighter, heavier = clash
                heappush(waiting, (-bound, next(numbers), recipe & ~heavier))
                recipe = recipe & ~lighter
            closed = max(closed, bound)
            if isinstance(guide, _Guide):
                guides.append(guide)
        if not guides and isinstance(unfinished, _Guide):
            guides.append(unfinished)
        return max([closed, *(-negated for negated, _, _ in waiting)]), guides

    def _visit(self, recipe: Flags, bound: float, cutoff: float) -> tuple[_Guide | float, Flags | None]:
        answer = self.linear.solve(recipe, cutoff)
        bound = min(bound, answer.bound)
        if answer.x is None or bound <= cutoff:
            return bound, None
        programme, x = self.linear.programme, answer.x
        prices = programme.prices(answer.duals)
        clash = self._worst_clash(programme.family_loads(x))
        if clash is None and self.exact and not self.exact.spent:
            whole: Answer = self.exact.solve(recipe)
            bound = min(bound, whole.bound)
            if whole.x is not None:
                programme, x = self.exact.programme, whole.x
                clash = self._worst_clash(programme.family_loads(x))
        return _Guide(bound, recipe, *programme.rounded(x), *prices), clash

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
    return bool((problem.fits[shapes % len(problem.fits)] @ cars).sum() <= EXACT_SEATS)


def _unpooled(problem: Problem) -> Problem:
    """The same problem with each car a pool of its own, which makes the integer programme exact."""
    slots, cars = problem.slots.copy(), problem.cars.copy()
    keys, slots["room"] = np.unique(
        slots["car"] * np.int64(len(problem.rooms)) + slots["room"], return_inverse=True
    )
    car, room = np.divmod(keys, len(problem.rooms))
    rooms = np.zeros(len(keys), ROOM)
    rooms["pool"], cars["pool"] = car, np.arange(len(cars))
    return problem._replace(slots=slots, cars=cars, rooms=rooms, fits=problem.fits[:, room])
