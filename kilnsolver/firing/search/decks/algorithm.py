"""How a child is made in a kiln with decks: some of its parent's cars are packed again."""

import numpy as np

from kilnsolver.firing.problem.arrays import EMPTY
from kilnsolver.firing.search.algorithms import Elite
from kilnsolver.firing.search.breeding import Breeding
from kilnsolver.firing.search.decks.compartments import compartment_loader
from kilnsolver.firing.search.decks.costs import costs_of
from kilnsolver.firing.search.decks.crossover import cross
from kilnsolver.firing.search.decks.loader import DeckLoader
from kilnsolver.firing.search.generations import Generations
from kilnsolver.firing.search.setup import Setup
from kilnsolver.kernels.arrays import Flags, Ints
from kilnsolver.loading.decks import packing

FIRST_WORK = 20.0
LEAST_WORK, MOST_WORK = 12.0, 120.0
"""The packer's effort for one child, summed over its decks: about milliseconds."""
SHUNNED = 3
WORK_PER_PAIR = 0.05
"""No child gets more for each pair of pieces that can be loaded, so tiny firings are quick."""


class DeckMemetic(Generations):
    @classmethod
    def compile(cls, setup: Setup) -> None:
        packing.warm_up()
        super().compile(setup)

    def _founded(self, origin: Elite, source: int | None, rng: np.random.Generator) -> Elite:
        # A guide places no piece on decks, so only its recipe says which families it uses there.
        used = self._used_by(origin) if source is None else self.relaxation.recipes[source]
        recipe, guide = self._recipe(used, False, rng)
        loader, decks = self._loader(recipe, guide, rng), np.arange(len(self.problem.decks))
        effort = self._effort(FIRST_WORK, decks)
        if len(origin.positions):
            # What the packer moves for new units may not pay, so try the earlier load without any too.
            changed = loader.repack(origin, decks, effort, afresh=False)
            loader.shunned[:] = True
            load = max(loader.repack(origin, decks, 0, afresh=False), changed, key=lambda load: load.merit)
        else:
            load = loader.dive(origin, decks, effort)
        return self._with_compartments(loader, load, origin.units, recipe, guide, rng)

    def _child(self, breeding: Breeding, parent: Elite, rng: np.random.Generator) -> Elite:
        problem, load = self.problem, parent
        recipe, guide = self._recipe(self._used_by(parent), breeding is Breeding.MUTATE, rng)
        loader = self._loader(recipe, guide, rng)
        if breeding is Breeding.CROSS:
            positions, free = cross(loader, parent, self.population.select(rng, besides=parent), rng)
            load = parent._replace(positions=positions)
        else:
            cars = self._cars_to_pack(loader, parent, rng)
            # The packer's annealing finds its own few decks, and has more choice among all.
            everywhere = breeding is Breeding.REPACK and rng.random() < 0.5
            free = np.flatnonzero(np.isin(problem.decks["car"], cars) | everywhere)
            if breeding is Breeding.MUTATE:
                load = self._mutated(loader, parent, cars, rng)

        work = LEAST_WORK * (MOST_WORK / LEAST_WORK) ** rng.random()
        if len(free) and breeding is Breeding.REPACK:
            load = loader.repack(load, free, self._effort(work, free), afresh=False)
        elif len(free):
            load = loader.dive(load, free, self._effort(work / 2, free))
        return self._with_compartments(loader, load, load.units, recipe, guide, rng)

    def _mutated(self, loader: DeckLoader, parent: Elite, cars: Ints, rng: np.random.Generator) -> Elite:
        """The parent without what is in these cars' compartments, and without some of its units.

        A few wants are shunned altogether, since a unit that looks good may have pieces that find no place.
        """
        slots = np.where(np.isin(self.problem.slots["car"], cars), EMPTY, parent.slots)
        wants = len(parent.units)
        loader.shunned = rng.random(wants) < min(0.5, SHUNNED / max(1, wants))
        kept = (rng.random(wants) < rng.random()) & ~loader.shunned
        return parent._replace(slots=slots, units=parent.units * kept)

    def _used_by(self, load: Elite) -> Flags:
        return self.recipes.used_by(np.concatenate([load.slots, load.positions["offer"]]))

    def _loader(self, recipe: Flags, guide: int | None, rng: np.random.Generator) -> DeckLoader:
        return DeckLoader(self.problem, recipe, costs_of(self.problem, self.relaxation, guide), rng)

    def _cars_to_pack(self, loader: DeckLoader, load: Elite, rng: np.random.Generator) -> Ints:
        """From one to all, the wasteful ones more likely; and those with pieces outside the recipe."""
        waste, positions = loader.waste_per_car(load), load.positions
        rank = (waste + 0.2 * waste.mean() + 1e-9) * rng.random(len(waste))
        count = int(len(waste) ** rng.random() + rng.random())
        barred = self.problem.decks["car"][positions["deck"][loader.most[positions["offer"]] == 0]]
        return np.union1d(np.argsort(-rank)[:count], barred)

    def _effort(self, work: float, decks: Ints) -> float:
        pieces = float(self.problem.pieces["pending"].sum())
        return min(work, WORK_PER_PAIR * pieces**2 / 2) / len(decks) * self.parameters.local_search

    def _with_compartments(
        self,
        decks: DeckLoader,
        load: Elite,
        units: Ints,
        recipe: Flags,
        guide: int | None,
        rng: np.random.Generator,
    ) -> Elite:
        """Make the compartments feasible around the decks as they are loaded, and improve them."""
        if not len(self.problem.slots):
            return load
        prices = None if guide is None else self.relaxation.prices[guide]
        loader = compartment_loader(self.problem, load.positions, prices)
        loader.start(recipe, rng)
        loader.take_over(load.slots, units)
        loader.repair()
        loader.complete(0.0)
        best = loader.result()
        if self.parameters.local_search:
            loader.educate(rng.random() < 0.5, self.demand_share, learn_prices=guide is None)
            loader.complete(0.0)
            best = max(best, loader.result(), key=lambda load: load.merit)
        return decks.settled(best.slots, load.positions, best.units)
