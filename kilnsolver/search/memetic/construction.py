"""Building a load: taking over what is valid of another one, then adding greedily."""

from kilnsolver.problem.arrays import EMPTY, Ints, Problem, Slots
from kilnsolver.search.dice import Dice
from kilnsolver.search.jit import inline, kernel
from kilnsolver.search.memetic.seating import empty_seat, has_space, load_missing, out_of_reach
from kilnsolver.search.memetic.workspace import NOWHERE, Workspace, deliver, is_available, put, settle


@kernel
def adopt(problem: Problem, work: Workspace, slots: Slots) -> None:
    """Copy into an empty workspace each piece that is allowed and has space. Cars may end overweight."""
    for slot, piece in enumerate(slots):
        if piece != EMPTY and is_available(work, piece) and has_space(work, slot, piece):
            put(problem, work, slot, piece)


@kernel
def serve(problem: Problem, work: Workspace, wants: Ints, targets: Ints, strict: bool, dice: Dice) -> None:
    """Raise each want in turn towards its target, loading its pieces, as far as they find seats."""
    for want in wants:
        # Steps double and halve, since a million units may ship from stock.
        step = 1
        while step and work.units[want] < targets[want]:
            step = min(step, targets[want] - work.units[want])
            step = 2 * step if _served(problem, work, want, step, strict, dice) else step // 2


@kernel
def fill(problem: Problem, work: Workspace, pieces: Ints, strict: bool) -> None:
    """Load one of each listed piece, in turn, wherever there is an empty seat."""
    for piece in pieces:
        if is_available(work, piece):
            slot = empty_seat(problem, work, piece, strict)
            if slot != NOWHERE:
                put(problem, work, slot, piece)


@inline
def _served(problem: Problem, work: Workspace, want: int, units: int, strict: bool, dice: Dice) -> bool:
    deliver(problem, work, want, units)
    served = out_of_reach(problem, work, want) == EMPTY and load_missing(problem, work, want, strict, dice)
    settle(problem, work, served)
    if not served:
        deliver(problem, work, want, -units)
    return served
