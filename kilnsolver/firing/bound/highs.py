"""HiGHS on a `Programme`, solved again and again under different recipes."""

from math import inf
from time import perf_counter
from typing import NamedTuple

import numpy as np

from kilnsolver.firing.bound.programme import DECK_SCALE, Programme
from kilnsolver.highs import Status, accepted, minimise, new_highs, run, set_options
from kilnsolver.kernels.arrays import Flags, Floats

# Without a clock the work is counted instead, so that the seed alone decides the plan.
ITERATIONS = 300_000
NODES = 50
_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
_SOUND = (Status.kOptimal, Status.kTimeLimit, Status.kSolutionLimit)


class Answer(NamedTuple):
    bound: float
    """Valid however the solver stopped."""
    x: Floats | None
    """None unless the solver has a solution."""
    duals: Floats


class Solver:
    def __init__(self, programme: Programme, deadline: float | None, integer: bool = False) -> None:
        self.programme, self._deadline, self._integer = programme, deadline, integer
        self._iterations_left = ITERATIONS
        # Negated to minimise, and scaled so that a typical slot is worth about 100.
        self._scale = -100.0 * max(
            1, len(programme.problem.slots) + DECK_SCALE * len(programme.problem.decks)
        )
        if integer:
            # The integer solver is here for its bound. The islands find loads faster than its heuristics do.
            idle = {f"mip_heuristic_run_{name}": False for name in _HEURISTICS}
            self._highs = new_highs(mip_rel_gap=0.0, mip_max_nodes=NODES, mip_allow_restart=False, **idle)
        else:
            self._highs = new_highs(presolve="off", simplex_dual_edge_weight_strategy=1)
        minimise(
            self._highs,
            programme.gain * self._scale,
            (programme.row, programme.column, programme.value),
            row_upper=programme.limit,
            upper=programme.upper,
            integer=integer,
        )

    @property
    def spent(self) -> bool:
        return self._iterations_left <= 0 if self._deadline is None else perf_counter() >= self._deadline

    def solve(self, recipe: Flags, cutoff: float = -inf) -> Answer:
        """Solve with only these families. The simplex method gives up once its bound falls to `cutoff`."""
        programme, highs = self.programme, self._highs
        upper, loads = programme.upper_under(recipe), programme.loads
        done = highs.changeColsBounds(len(loads), loads.astype(np.int32), np.zeros(len(loads)), upper[loads])
        accepted(done, "a recipe")
        set_options(highs, objective_bound=cutoff * self._scale)
        if self._deadline is None:
            set_options(highs, simplex_iteration_limit=max(0, self._iterations_left))
        else:
            # The simplex clock runs on from solve to solve; the integer solver's starts afresh.
            used = 0.0 if self._integer else highs.getRunTime()
            set_options(highs, time_limit=used + max(0.0, self._deadline - perf_counter()))
        status = run(highs)
        info, solution = highs.getInfo(), highs.getSolution()
        self._iterations_left -= max(info.simplex_iteration_count, 100)

        duals = np.zeros(len(programme.limit))
        if self._integer:
            if not (solution.value_valid and status in _SOUND):
                return Answer(inf, None, duals)
            return Answer(info.mip_dual_bound / self._scale, np.round(solution.col_value), duals)
        if solution.dual_valid:
            duals = np.maximum(np.nan_to_num(np.array(solution.row_dual) / self._scale), 0)
        x = np.maximum(solution.col_value, 0) if status == Status.kOptimal else None
        return Answer(programme.bound_from(duals, upper), x, duals)
