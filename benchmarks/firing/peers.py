"""HiGHS and CP-SAT on the exact model. Each needs a process of its own: their libraries clash."""

from collections.abc import Callable
from math import inf
from pathlib import Path
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array

from benchmarks.cases import Run
from benchmarks.firing.exact_model import ExactModel
from kilnsolver import Options, load_plant
from kilnsolver.firing.problem.build import build_problem
from kilnsolver.plant.calendar import next_firings

THREADS = 2
GAP = 0.0001
SCALE = 1e6
"""Lifts the objective clear of the solvers' absolute tolerances."""
Listener = Callable[[float], None]


def run_peer(solver: str, folder: Path, options: Options, seconds: float) -> Run:
    """The peer's clock starts once the plant is read, and its limit once its model is built."""
    plant = load_plant(folder)
    started, trace = perf_counter(), []
    model = ExactModel(build_problem(plant, next_firings(plant)[0], options))
    matrix = csr_array((model.value, (model.row, model.column)), (len(model.limit), len(model.gain)))
    bound = PEERS[solver](
        model, matrix, seconds, lambda value: trace.append((perf_counter() - started, value / SCALE))
    )
    return Run(trace, bound / SCALE, perf_counter() - started)


def _highs(model: ExactModel, matrix: csr_array, seconds: float, improved: Listener) -> float:
    import highspy

    highs = highspy.Highs()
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
    columns = highs.addVariables(len(model.gain), ub=model.upper.tolist(), obj=(SCALE * model.gain).tolist())
    values = matrix.data * np.repeat(to_litres, np.diff(matrix.indptr))
    lower, upper = np.full(len(model.limit), -inf), model.limit * to_litres
    highs.addRows(len(upper), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, values)
    highs.setInteger(columns[model.integer])
    highs.setMaximize()
    highs.cbMipImprovingSolution.subscribe(lambda event: improved(event.data_out.objective_function_value))
    highs.run()
    return highs.getInfo().mip_dual_bound


def _cp_sat(model: ExactModel, matrix: csr_array, seconds: float, improved: Listener) -> float:
    from ortools.sat.python import cp_model

    class Callback(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            improved(self.objective_value)

    programme = cp_model.CpModel()
    x = [programme.new_int_var(0, int(upper), "") for upper in model.upper]
    for first, end, limit in zip(matrix.indptr, matrix.indptr[1:], model.limit, strict=False):
        terms, factors = (
            [x[n] for n in matrix.indices[first:end]],
            matrix.data[first:end].astype(int).tolist(),
        )
        programme.add(cp_model.LinearExpr.weighted_sum(terms, factors) <= int(limit))
    programme.maximize(cp_model.LinearExpr.weighted_sum(x, (SCALE * model.gain).tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.relative_gap_limit = GAP
    solver.parameters.num_workers = THREADS
    solved = solver.solve(programme, Callback()) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.best_objective_bound if solved else inf


PEERS = {"HiGHS": _highs, "CP-SAT": _cp_sat}
