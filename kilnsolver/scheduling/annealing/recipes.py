"""Changing a firing's colours and hours. They are not chosen beforehand, but follow from what it holds."""

from kilnsolver.kernels.jit import pasted, routine
from kilnsolver.scheduling.annealing.draft import Draft, bring, set_level, shuts_out
from kilnsolver.scheduling.annealing.lines import mend
from kilnsolver.scheduling.annealing.pieces import unseat
from kilnsolver.scheduling.problem.arrays import NONE, PLENTY, Problem


@pasted
def admit(problem: Problem, draft: Draft, piece: int, column: int, favoured: int) -> None:
    """Make a firing take a piece, by sending elsewhere what clashes with it."""
    row, ends = problem.pieces[piece], problem.ends
    if row.level > draft.level[column]:
        level = row.level
        while level + 1 < ends.shape[1] and ends[column, level + 1] == ends[column, level]:
            level += 1
        set_level(problem, draft, column, level)
    # A stand-in holds the firing, so that those sent away do not come back.
    bring(problem, draft, column, row.family, 1)
    _send_away(problem, draft, column, favoured)
    mend(problem, draft, piece, favoured)
    bring(problem, draft, column, row.family, -1)


@pasted
def shorten(problem: Problem, draft: Draft, column: int) -> bool:
    """Send away the pieces that make a firing end on a later day than it could. False if there are none."""
    level = draft.level[column]
    while level >= 0 and problem.ends[column, level] == problem.ends[column, draft.level[column]]:
        level -= 1
    if level >= 0:
        set_level(problem, draft, column, level)
        _send_away(problem, draft, column, -1)
    return level >= 0


@routine
def _send_away(problem: Problem, draft: Draft, column: int, favoured: int) -> None:
    for piece in range(len(problem.colours)):
        for ware in (piece, problem.pieces[piece].again):
            if ware != NONE and draft.fired[ware, column] and shuts_out(problem, draft, ware, column):
                unseat(problem, draft, ware, column, PLENTY)
                mend(problem, draft, piece, favoured)
