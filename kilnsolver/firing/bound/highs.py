"""HiGHS on a `Programme`, solved again and again under different recipes."""

from math import inf
from time import perf_counter
from typing import NamedTuple

import highspy
import numpy as np

from kilnsolver.evolution.arrays import Flags, Floats
from kilnsolver.firing.bound.programme import Programme

# Without a clock the work is counted instead, so that the seed alone decides the plan.
ITERATIONS = 300_000
NODES = 50
_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")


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
        self._scale = -100.0 * max(1, len(programme.problem.slots))
        self._highs = highspy.Highs()
        self._set(output_flag=False, threads=1)
        if integer:
            self._set(mip_rel_gap=0.0, mip_max_nodes=NODES, mip_allow_restart=False)
            # The integer solver is here for its bound. The islands find loads faster than its heuristics do.
            self._set(**{f"mip_heuristic_run_{name}": False for name in _HEURISTICS})
        else:
            self._set(presolve="off", simplex_dual_edge_weight_strategy=1)

        order = np.argsort(programme.column, kind="stable")
        columns, rows = len(programme.gain), len(programme.limit)
        self._highs.passModel(
            columns,
            rows,
            len(order),
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            programme.gain * self._scale,
            np.zeros(columns),
            programme.upper,
            np.full(rows, -inf),
            programme.limit,
            np.searchsorted(programme.column[order], np.arange(columns)).astype(np.int32),
            programme.row[order].astype(np.int32),
            programme.value[order],
            np.full(columns, integer, np.int32),
        )

    @property
    def spent(self) -> bool:
        return self._iterations_left <= 0 if self._deadline is None else perf_counter() >= self._deadline

    def solve(self, recipe: Flags, cutoff: float = -inf) -> Answer:
        """Solve with only these families. The simplex method gives up once its bound falls to `cutoff`."""
        programme, highs = self.programme, self._highs
        upper, loads = programme.upper_under(recipe), programme.loads
        highs.changeColsBounds(len(loads), loads.astype(np.int32), np.zeros(len(loads)), upper[loads])
        self._set(objective_bound=cutoff * self._scale)
        if self._deadline is None:
            self._set(simplex_iteration_limit=max(0, self._iterations_left))
        else:
            # The simplex clock runs on from solve to solve; the integer solver's starts afresh.
            used = 0.0 if self._integer else highs.getRunTime()
            self._set(time_limit=used + max(0.0, self._deadline - perf_counter()))
        highs.run()
        info, solution, status = highs.getInfo(), highs.getSolution(), highs.getModelStatus()
        self._iterations_left -= max(info.simplex_iteration_count, 100)

        duals = np.zeros(len(programme.limit))
        if self._integer:
            stops = highspy.HighsModelStatus
            sound = solution.value_valid and status in (
                stops.kOptimal,
                stops.kTimeLimit,
                stops.kSolutionLimit,
            )
            if not sound:
                return Answer(inf, None, duals)
            return Answer(info.mip_dual_bound / self._scale, np.round(solution.col_value), duals)
        if solution.dual_valid:
            duals = np.maximum(np.nan_to_num(np.array(solution.row_dual) / self._scale), 0)
        x = np.maximum(solution.col_value, 0) if status == highspy.HighsModelStatus.kOptimal else None
        return Answer(programme.bound_from(duals, upper), x, duals)

    def _set(self, **options: bool | int | float | str) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
