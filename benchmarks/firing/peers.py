"""HiGHS and CP-SAT on the exact model."""

from pathlib import Path
from time import perf_counter

from scipy.sparse import csr_array

from benchmarks.cases import Run
from benchmarks.firing.exact_model import ExactModel
from benchmarks.solvers import PEERS, IntegerProgramme
from kilnsolver import Options, load_plant
from kilnsolver.firing.problem.build import build_problem
from kilnsolver.plant.calendar import next_firings

SCALE = 1e6
"""Lifts the objective clear of the solvers' absolute tolerances."""


def run_peer(solver: str, folder: Path, options: Options, seconds: float) -> Run:
    """The peer's clock starts once the plant is read, and its limit once its model is built."""
    plant = load_plant(folder)
    started, trace = perf_counter(), []
    model = ExactModel(build_problem(plant, next_firings(plant)[0], options))
    matrix = csr_array((model.value, (model.row, model.column)), (len(model.limit), len(model.gain)))
    programme = IntegerProgramme(SCALE * model.gain, model.upper, model.integer, matrix, model.limit)
    bound = PEERS[solver](
        programme, seconds, lambda value: trace.append((perf_counter() - started, value / SCALE))
    )
    return Run(trace, bound / SCALE, perf_counter() - started)
