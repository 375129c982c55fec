"""Turning genes into an individual: repair them, anneal them, and bring them within the capacities."""

from typing import NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Floats, Ints
from kilnsolver.kernels.random_numbers import new_dice
from kilnsolver.scheduling.annealing.draft import Draft, empty_draft
from kilnsolver.scheduling.annealing.individual import SEATS, Genes, Individual
from kilnsolver.scheduling.annealing.loops import Cooling, Mix, anneal, sweep
from kilnsolver.scheduling.annealing.repair import assemble, harden
from kilnsolver.scheduling.problem.arrays import Bill, Problem, longest_levels, orders_of, outcomes
from kilnsolver.scheduling.problem.demand import allot, by_stage
from kilnsolver.scheduling.problem.supply import surplus

# Temperatures are in days of a usual line's lateness. Prices are in those days for each of its pieces.
COLD = 0.02
STIFFNESS = (0.03, 0.3, 5.0)
"""At the start, when the capacities begin to harden, and at the end."""
LEARNING = 0.1
"""`Cooling.learning`"""
OPENING = 0.02
"""The price of bringing a colour into a firing. It gathers each colour in a few."""
SHARES = (0.6, 0.3, 0.1)
"""Of the moves: with soft capacities, while they harden, and with strict ones."""
FORCING_MOVES = 30
"""For each line that is forced on time."""
FAINT = 1e-4
"""Under strict capacities the prices are scaled by this, and only break ties."""


class Effort(NamedTuple):
    moves: int
    heat: float
    """The first temperature."""
    focus: Ints
    """The lines to move. One that is listed more often is moved more often."""


class Improver:
    def __init__(self, problem: Problem, bill: Bill, rng: np.random.Generator) -> None:
        self.problem, self.bill = problem, bill
        usual = orders_of(problem) if len(orders_of(problem)) else np.arange(len(problem.lines))
        count, _ = allot(problem, bill, usual)
        self._day = max(1.0, float(problem.lines["weight"][usual].sum()) / max(1, len(usual)))
        self._price = self._day * max(1, len(usual)) / max(1, count.sum())
        choosy, slow = problem.clash.any(), (problem.ends[:, 0] < problem.ends[:, -1]).any()
        self._mix = Mix(
            recolouring=Mix().recolouring * (choosy or slow),
            hastening=Mix().hastening * slow,
            recasting=Mix().recasting * problem.bodies["shares_shop"].any(),
        )
        self._dice = new_dice(rng)

    def open(self, genes: Genes, multipliers: Floats | float = 0.0, first: Ints | None = None) -> Draft:
        """A draft of these genes. Lines get assembled stock by stage, but those in `first` before all."""
        problem = self.problem
        draft = empty_draft(problem, self._dice)
        draft.level[:] = longest_levels(problem, genes.level)
        draft.outcome[:] = outcomes(problem, genes.level)
        draft.wanted[:], draft.possible[:] = allot(problem, self.bill, by_stage(problem, genes.stage, first))
        draft.multiplier[:], draft.spared[:] = multipliers, genes.spared
        draft.now["stiffness"], draft.now["opening"] = STIFFNESS[0] * self._price, OPENING * self._day
        assemble(problem, draft, genes.stage, genes.seats, genes.casts)
        return draft

    def repair(self, genes: Genes, multipliers: Floats) -> Individual:
        """The genes made valid, with no annealing."""
        return self.close(self.open(genes, multipliers), Effort(0, 0.0, np.zeros(0, np.int64)))

    def sweep(self, draft: Draft, lines: Ints) -> Individual:
        """Try each of these lines once, in this order."""
        sweep(self.problem, draft, lines)
        return self.weigh(draft)

    def force(self, draft: Draft, lines: Ints) -> None:
        """Put these lines on time where that pays, even if others must give up pieces or colours."""
        sweep(self.problem, draft, lines)
        stiffness, cold = (STIFFNESS[0] * self._price,) * 2, (COLD * self._day,) * 2
        for recolouring in (0.0, 0.5):
            late = lines[self.problem.cost[lines, draft.outcome[draft.stage[lines]]] > 0]
            mix = Mix(insisting=1 - recolouring, recolouring=recolouring)
            anneal(self.problem, draft, Cooling(FORCING_MOVES * len(late), cold, stiffness, 0.0, mix), late)

    def most_pressing(self, lines: Ints) -> Ints:
        """These lines by due date, and the weightier first."""
        return lines[np.lexsort((-self.problem.lines["weight"][lines], self.problem.lines["due"][lines]))]

    def anneal(self, draft: Draft, effort: Effort) -> Floats:
        """Anneal with soft capacities that harden. Returns the multipliers that were learnt on the way."""
        soft, firm, hard = (self._price * stiffness for stiffness in STIFFNESS)
        cold = min(COLD, effort.heat)
        cool = float(np.sqrt(cold * effort.heat))
        self._run(draft, effort, SHARES[0], (effort.heat, cool), (soft, firm), LEARNING)
        multipliers = draft.multiplier.copy()
        self._run(draft, effort, SHARES[1], (cool, cold), (firm, hard), LEARNING)
        return multipliers

    def close(self, draft: Draft, effort: Effort) -> Individual:
        """Make the capacities strict, and use what room that leaves."""
        harden(self.problem, draft)
        self.polish(draft, effort._replace(moves=round(SHARES[2] * effort.moves)))
        costs = self.problem.cost[np.arange(len(draft.stage)), draft.outcome[draft.stage]]
        return self.sweep(draft, np.argsort(-costs, kind="stable")[: np.count_nonzero(costs)])

    def polish(self, draft: Draft, effort: Effort) -> None:
        """Anneal all but cold, on a draft that is within its capacities and stays so."""
        draft.multiplier[:] *= FAINT
        draft.now["opening"] *= FAINT
        draft.now["strict"], faint = True, FAINT * self._price * STIFFNESS[0]
        self._run(draft, effort, 1, (COLD / 10, COLD / 100), (faint, faint), 0.0)

    def weigh(self, draft: Draft) -> Individual:
        """The draft as an individual, with its cost and its merit."""
        problem = self.problem
        at = np.arange(len(draft.stage)), draft.outcome[draft.stage]
        changes = np.maximum(0, draft.fired - problem.before).sum(axis=0) @ problem.columns["change"]
        taken = np.flatnonzero(draft.seats)
        seats = np.empty(len(taken), SEATS)
        seats["piece"], seats["column"], seats["room"] = np.unravel_index(taken, draft.seats.shape)
        seats["count"] = draft.seats.ravel()[taken]
        risk = problem.unspared[at] @ ~draft.spared
        burden = problem.worth[at].sum() + risk + changes + self._price * surplus(problem, draft.drawn)
        cost = float(problem.cost[at].sum())
        return Individual(
            draft.stage.copy(),
            draft.spared.copy(),
            draft.level.copy(),
            seats,
            draft.casts.copy(),
            cost,
            -float(burden),
        )

    def _run(
        self,
        draft: Draft,
        effort: Effort,
        share: float,
        heat: tuple[float, float],
        stiffness: tuple[float, float],
        learning: float,
    ) -> None:
        moves = max(1, round(effort.moves * share)) if len(effort.focus) else 0
        temperature = heat[0] * self._day, heat[1] * self._day
        anneal(self.problem, draft, Cooling(moves, temperature, stiffness, learning, self._mix), effort.focus)
