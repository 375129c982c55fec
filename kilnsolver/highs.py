"""The one way in which the library runs HiGHS: on a thread of its own, with every status read.

HiGHS keeps one pool of workers for each thread that calls it, sized by that thread's first solve, and
refuses later solves that ask for another size. On the caller's thread, our solves and theirs would
therefore break each other.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from kilnsolver.errors import KilnError

Status = highspy.HighsModelStatus

_BREAKDOWNS = (
    Status.kNotset,
    Status.kLoadError,
    Status.kModelError,
    Status.kPresolveError,
    Status.kSolveError,
    Status.kPostsolveError,
    Status.kMemoryLimit,
)


class SolverError(KilnError):
    """HiGHS has refused or broken down, so what it holds means nothing."""


def new_highs(**options: bool | int | float | str) -> highspy.Highs:
    """A silent solver that uses one core. Solve with `run`, never with its own methods."""
    highs = highspy.Highs()
    set_options(highs, output_flag=False, threads=1, **options)
    return highs


def set_options(highs: highspy.Highs, **options: bool | int | float | str) -> None:
    for name, value in options.items():
        accepted(highs.setOptionValue(name, value), f"the option {name} = {value}")


def minimise(
    highs: highspy.Highs,
    cost: NDArray[Any],
    entries: tuple[NDArray[Any], NDArray[Any], NDArray[Any]],
    *,
    row_upper: NDArray[Any],
    row_lower: ArrayLike = -np.inf,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    integer: ArrayLike = False,
) -> None:
    """Set the model. `entries` are the matrix's rows, columns and values, in any order and no cell twice."""
    row, column, value = entries
    columns, rows, order = len(cost), len(row_upper), np.argsort(column, kind="stable")
    status = highs.passModel(
        columns,
        rows,
        len(order),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        cost,
        np.full(columns, lower, np.float64),
        np.full(columns, upper, np.float64),
        np.full(rows, row_lower, np.float64),
        row_upper,
        np.searchsorted(column[order], np.arange(columns)).astype(np.int32),
        row[order].astype(np.int32),
        value[order],
        np.full(columns, integer, np.int32),
    )
    accepted(status, "the model")


def run(highs: highspy.Highs) -> Status:
    """Solve, and return why HiGHS stopped: optimal, infeasible, at a limit and so on."""
    # A thread for each solve, since a kept one would not survive a worker's fork.
    with ThreadPoolExecutor(1, "highs") as thread:
        if thread.submit(_breaks_down, highs).result():
            # Numerical trouble mostly comes from the basis that an earlier solve has left.
            highs.clearSolver()
            if thread.submit(_breaks_down, highs).result():
                cause = highs.modelStatusToString(highs.getModelStatus())
                raise SolverError(f"the solver HiGHS broke down, with the status '{cause}'")
    return highs.getModelStatus()


def accepted(status: highspy.HighsStatus, what: str) -> None:
    """Check the answer to a call that changes the model, such as `addCols`."""
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"the solver HiGHS refused {what}")


def _breaks_down(highs: highspy.Highs) -> bool:
    return highs.run() == highspy.HighsStatus.kError or highs.getModelStatus() in _BREAKDOWNS
