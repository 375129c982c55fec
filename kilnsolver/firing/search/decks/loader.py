"""Loading some of a kiln's decks while the rest of the load stays, and scoring the result."""

import numpy as np

from kilnsolver.firing.problem.arrays import EMPTY, Problem, Slots, tier_rows
from kilnsolver.firing.search.algorithms import Elite
from kilnsolver.firing.search.decks.appearance import count_layouts, staying, unevenness
from kilnsolver.firing.search.decks.costs import Costs
from kilnsolver.firing.search.decks.deliveries import RUN, add_units, new_ledger, take_off_units, trade_units
from kilnsolver.firing.search.decks.offers import favouring, runs_for, runs_holding
from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records
from kilnsolver.loading.decks.arrays import OFFER
from kilnsolver.loading.decks.packing import pack

TRADE_ROUNDS = 3
TIDINESS = 1e-10
"""The merit of one layout less, or of one deck's spare room gathered: it only decides between equals."""


class DeckLoader:
    """Loads the families of one recipe. It leaves the compartments as they are, feasible or not."""

    def __init__(self, problem: Problem, recipe: Flags, costs: Costs, rng: np.random.Generator) -> None:
        self.problem, self._costs, self._rng = problem, costs, rng
        self.most = problem.pieces["pending"] * recipe[problem.pieces["family"]]
        self.shunned = np.zeros(len(problem.wants), np.bool_)
        """The wants for which no further pieces are loaded."""

    def dive(self, load: Elite, free: Ints, effort: float) -> Elite:
        """Pack these decks afresh; then the later half of them again, and so on.

        Each packing leaves some units half loaded, and the next is eager to complete them.
        """
        best = load = self.repack(load, free, effort, afresh=True)
        while len(free) > 1:
            free = free[len(free) // 2 :]
            load = self.repack(load, free, effort, afresh=True)
            best = max(best, load, key=lambda load: load.merit)
        return best

    def repack(self, load: Elite, free: Ints, effort: float, afresh: bool) -> Elite:
        """Pack these decks, which are in order, from their present layouts unless `afresh`."""
        problem, costs, is_free = self.problem, self._costs, np.isin(load.positions["deck"], free)
        kept, start = load.positions[~is_free], load.positions[is_free]
        fixed, grams = counts_of(problem, load.slots, kept), spare_grams(problem, load.slots, kept)
        mm3, cars = (
            problem.max_mm3 - int(fixed @ problem.pieces["mm3"]),
            np.unique(problem.decks["car"][free]),
        )
        room = costs.per_deck[free].sum() + costs.per_gram[cars] @ grams[cars] + costs.per_mm3 * mm3
        most = np.maximum(fixed, self.most * costs.on_decks)
        ledger = new_ledger(problem, fixed, most, costs.per_piece, load.units)
        ledger.wants["most"][self.shunned] = 0
        runs, units = runs_for(problem, ledger, room, self._rng)
        if problem.stay_bonus:
            runs = favouring(runs, counts_of(problem, load.slots, load.positions), problem.stay_bonus)

        offers, pieces = np.zeros(len(runs), OFFER), runs["piece"]
        offers["width"], offers["depth"], offers["height"] = problem.boxes[pieces].T
        offers["grams"], offers["count"] = problem.pieces["grams"][pieces], runs["end"] - runs["start"]
        # A piece that scores nothing is still loaded where there is room.
        offers["value"] = runs["value"] + 1e-9 * costs.per_piece[pieces]
        start["deck"], start["offer"] = (
            np.searchsorted(free, start["deck"]),
            runs_holding(runs, start["offer"], fixed),
        )
        decks, seed = problem.decks[free], int(self._rng.integers(2**63))
        packed = pack(
            decks,
            grams,
            mm3,
            problem.gap,
            offers,
            effort,
            seed,
            start=None if afresh else start,
            stay=problem.stay_bonus,
        )
        packed["offer"], packed["deck"] = pieces[packed["offer"]], free[packed["deck"]]
        return self.settled(load.slots, np.concatenate([kept, packed]), units)

    def settled(self, slots: Slots, positions: Records, units: Ints) -> Elite:
        """This load, with the best deliveries that it is found to cover, going from these units."""
        problem, counts = self.problem, counts_of(self.problem, slots, positions)
        ledger = new_ledger(problem, counts, np.maximum(counts, self.most), self._costs.per_piece, units)
        take_off_units(problem, ledger, np.zeros(0, RUN))
        ledger.stock["most"] = counts
        for _ in range(TRADE_ROUNDS):
            add_units(problem, ledger, 0.0, 0.0)
            if not trade_units(problem, ledger):
                break
        units = ledger.wants["units"].copy()
        earned = self._own_values(counts).sum() + _values(problem.wants, problem.tiers, units).sum()
        score = problem.base_score + float(earned)
        stays = np.count_nonzero(slots == problem.slots["previous"]) + 2 * staying(problem, positions).sum()
        merit = score + problem.stay_bonus * int(stays - len(positions))
        merit += TIDINESS * (unevenness(problem, positions) - count_layouts(positions))
        return Elite(slots, units, score, merit, positions)

    def waste_per_car(self, load: Elite) -> Floats:
        """The share of each car's room on its decks that is empty, or holds pieces which do not earn it."""
        problem, costs, cars = self.problem, self._costs, len(self.problem.cars)
        counts = counts_of(problem, load.slots, load.positions)
        lack = new_ledger(problem, counts, counts, costs.per_piece, load.units).lack[: len(counts)]
        earned = np.maximum(lack * costs.per_piece, self._own_values(counts)) / np.maximum(counts, 1)
        earned = np.minimum(earned, costs.per_piece)[load.positions["offer"]]
        room = costs.per_gram * spare_grams(problem, load.slots, load.positions[:0])
        room += np.bincount(problem.decks["car"], costs.per_deck, cars)
        used = np.bincount(problem.decks["car"][load.positions["deck"]], earned, cars)
        return np.maximum(0, 1 - used / np.maximum(room, 1e-15))

    def _own_values(self, counts: Ints) -> Floats:
        """What so many of each piece score without any delivery."""
        pieces = self.problem.pieces
        return counts * pieces["gain"] + _values(pieces, self.problem.tiers, counts)


def counts_of(problem: Problem, slots: Slots, positions: Records) -> Ints:
    return np.bincount(
        np.concatenate([slots[slots != EMPTY], positions["offer"]]), minlength=len(problem.pieces)
    )


def spare_grams(problem: Problem, slots: Slots, positions: Records) -> Ints:
    spare, grams, inside = problem.cars["limit"].copy(), problem.pieces["grams"], slots != EMPTY
    np.subtract.at(spare, problem.slots["car"][inside], grams[slots[inside]])
    np.subtract.at(spare, problem.decks["car"][positions["deck"]], grams[positions["offer"]])
    return np.maximum(spare, 0)


def _values(owners: Records, tiers: Records, amounts: Ints) -> Floats:
    """What the tiers of these pieces or wants give for these amounts."""
    owner, start, end, value = tier_rows(owners, tiers)
    return np.bincount(owner, value * (np.clip(amounts[owner], start, end) - start), len(owners)).astype(
        np.float64
    )
