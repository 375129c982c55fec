"""HiGHS and CP-SAT on an integer programme. Each needs a process of its own: their libraries clash."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

THREADS = 2
GAP = 0.0001
Listener = Callable[[float], None]
"""Hears the gain of each better solution."""


class IntegerProgramme(NamedTuple):
    """Maximise `gain` @ x, with `matrix` @ x <= `limit` and 0 <= x <= `upper`.

    The matrix and the limits are whole numbers. CP-SAT takes every variable as an integer.
    """

    gain: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    matrix: csr_array
    limit: np.ndarray


def _highs(model: IntegerProgramme, seconds: float, improved: Listener) -> float:
    import highspy

    highs, matrix = highspy.Highs(), model.matrix
    for name, value in {
        "output_flag": False,
        "time_limit": seconds,
        "mip_rel_gap": GAP,
        "threads": THREADS,
        # At the default of 0.05, it is luck whether HiGHS finds any good plan where the weight limits bind.
        "mip_heuristic_effort": 0.8,
    }.items():
        highs.setOptionValue(name, value)
    to_litres = np.where(model.limit > 1e8, 1e-6, 1.0)
    columns = highs.addVariables(len(model.gain), ub=model.upper.tolist(), obj=model.gain.tolist())
    values = matrix.data * np.repeat(to_litres, np.diff(matrix.indptr))
    lower, upper = np.full(len(model.limit), -inf), model.limit * to_litres
    highs.addRows(len(upper), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, values)
    highs.setInteger(columns[model.integer])
    highs.setMaximize()
    highs.cbMipImprovingSolution.subscribe(lambda event: improved(event.data_out.objective_function_value))
    highs.run()
    return highs.getInfo().mip_dual_bound


def _cp_sat(model: IntegerProgramme, seconds: float, improved: Listener) -> float:
    from ortools.sat.python import cp_model

    class Callback(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            improved(self.objective_value)

    programme, matrix = cp_model.CpModel(), model.matrix
    x = [programme.new_int_var(0, int(upper), "") for upper in model.upper]
    for first, end, limit in zip(matrix.indptr, matrix.indptr[1:], model.limit, strict=False):
        terms, factors = (
            [x[n] for n in matrix.indices[first:end]],
            matrix.data[first:end].astype(int).tolist(),
        )
        programme.add(cp_model.LinearExpr.weighted_sum(terms, factors) <= int(limit))
    programme.maximize(cp_model.LinearExpr.weighted_sum(x, model.gain.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.relative_gap_limit = GAP
    solver.parameters.num_workers = THREADS
    solved = solver.solve(programme, Callback()) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.best_objective_bound if solved else inf


PEERS = {"HiGHS": _highs, "CP-SAT": _cp_sat}
"""Each returns the bound that it has proved."""
