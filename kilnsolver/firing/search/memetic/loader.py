"""The Python face of the kernels: one workspace, and the steps that make a feasible child in it."""

import numpy as np

from kilnsolver.firing.problem.arrays import EMPTY, Problem, Slots, split_prices, tier_rows
from kilnsolver.firing.search.algorithms import Elite
from kilnsolver.firing.search.memetic.annealing import Cooling, anneal
from kilnsolver.firing.search.memetic.construction import adopt, fill, serve
from kilnsolver.firing.search.memetic.cooling import repacking, reselection, worth_of
from kilnsolver.firing.search.memetic.crossover import inherit, waste_per_car
from kilnsolver.firing.search.memetic.move_candidates import Focus, margins, new_focus_space
from kilnsolver.firing.search.memetic.weight_repair import level, new_swap_space, shed
from kilnsolver.firing.search.memetic.workspace import clear, new_workspace
from kilnsolver.kernels.arrays import Flags, Floats, Ints
from kilnsolver.kernels.random_numbers import new_dice

LEVELLING_PATIENCE = 300


class Loader:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.work = problem, new_workspace(problem)
        self._swap_space, self._focus_space = new_swap_space(problem), new_focus_space(problem)
        self._tier_want, _, self._tier_end, self._tier_value = tier_rows(problem.wants, problem.tiers)
        # A piece's size is the share that it takes of the slots, the weight and the volume together.
        self._size = (
            1 / max(1, len(problem.slots))
            + problem.pieces["grams"] / max(1, problem.cars["limit"].sum())
            + problem.pieces["mm3"] / max(1, problem.max_mm3)
        )
        item_size = np.pad(self._size, (0, len(problem.items) - len(problem.pieces)))
        self._want_size = np.add.reduceat(item_size[problem.nodes], problem.wants["first_node"])

    @property
    def prices(self) -> Floats:
        return np.concatenate([self.work.room_prices, self.work.gram_prices, self.work.totals["mm3_price"]])

    @prices.setter
    def prices(self, prices: Floats) -> None:
        work = self.work
        work.room_prices[:], work.gram_prices[:], work.totals["mm3_price"] = split_prices(
            self.problem, prices
        )

    def start(self, recipe: Flags, rng: np.random.Generator) -> None:
        """Begin a child with an empty kiln."""
        self._rng, self._dice = rng, new_dice(rng)
        clear(self.problem, self.work, recipe)

    def cross(self, parent: Slots, mate: Slots) -> Slots:
        """Load the least wasteful cars of both. Returns what the parent has on the cars still empty."""
        waste = np.concatenate([waste_per_car(self.problem, self.work, slots) for slots in (parent, mate)])
        rank = (waste + 0.1 * waste.mean() + 1e-15) * (1 + self._rng.random(len(waste)))
        taken = np.zeros(len(self.problem.cars), np.bool_)
        inherit(self.problem, self.work, np.stack([parent, mate]), np.argsort(rank), taken)
        return np.where(taken[self.problem.slots["car"]], EMPTY, parent)

    def take_over(self, slots: Slots, units: Ints) -> None:
        """Load what is possible of these slots, then complete as many of these units as possible."""
        adopt(self.problem, self.work, slots)
        wants = np.flatnonzero(units)
        serve(self.problem, self.work, wants, units[wants], False, self._dice)

    def repair(self) -> None:
        """Bring every car within its limit."""
        level(self.problem, self.work, self._swap_space, LEVELLING_PATIENCE, self._dice)
        shed(self.problem, self.work, self._dice)

    def complete(self, noise: float) -> None:
        """GRASP: add whole units, then single pieces, by value for their size times a random factor."""

        def best_first(merits: Floats) -> Ints:
            return np.argsort(-merits * (1 + noise * self._rng.random(len(merits))))

        order = best_first(self._tier_value / self._want_size[self._tier_want])
        serve(self.problem, self.work, self._tier_want[order], self._tier_end[order], True, self._dice)
        fill(self.problem, self.work, best_first(self.work.tally["next_gain"][:-1] / self._size))

    def educate(self, reselect: bool, demand_share: float, learn_prices: bool) -> None:
        """The local search: choose the whole load afresh, or repack a few cars at a time."""
        problem, rng = self.problem, self._rng
        worth = worth_of(problem, demand_share, self.result().slots)
        self.improve(
            reselection(problem, worth, learn_prices, rng) if reselect else repacking(problem, worth, rng)
        )
        self.repair()

    def improve(self, cooling: Cooling) -> None:
        """Anneal, with moves drawn from the most marginal pieces and wants. Cars may end overweight."""
        problem, work = self.problem, self.work
        of_pieces, of_wants = np.empty(len(problem.pieces)), np.empty(len(problem.wants))
        margins(problem, work, of_pieces, of_wants)
        pieces = np.argsort(of_pieces)[: min(cooling.breadth, int(np.count_nonzero(work.tally["most"])))]
        pieces = np.append(pieces, np.full(1 + len(pieces) // 8, EMPTY))
        focus = Focus(pieces[:0], pieces, np.argsort(of_wants)[: cooling.breadth])
        slots, units = np.empty(len(problem.slots), np.int32), np.empty_like(work.units)
        anneal(problem, work, cooling, focus, self._focus_space, slots, units, self._dice)

    def result(self) -> Elite:
        slots, merit = self.work.slots["piece"].copy(), float(self.work.totals["merit"][0])
        stayed = int(np.count_nonzero(slots == self.problem.slots["previous"]))
        return Elite(slots, self.work.units.copy(), merit - self.problem.stay_bonus * stayed, merit)
