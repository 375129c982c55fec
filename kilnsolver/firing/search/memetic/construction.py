"""Building a load: taking over what is valid of another one, then adding greedily."""

from kilnsolver.firing.problem.arrays import EMPTY, Problem, Slots
from kilnsolver.firing.search.memetic.placing import empty_slot, has_space, load_missing, out_of_reach
from kilnsolver.firing.search.memetic.workspace import (
    NOWHERE,
    Workspace,
    deliver,
    is_available,
    put,
    settle,
    stay_gain,
)
from kilnsolver.kernels.arrays import Ints
from kilnsolver.kernels.jit import inline, kernel
from kilnsolver.kernels.random_numbers import Dice


@kernel
def adopt(problem: Problem, work: Workspace, slots: Slots) -> None:
    """Copy in each piece that is allowed and has space, if its slot is empty. Cars may end overweight."""
    for slot, piece in enumerate(slots):
        if work.slots[slot].piece != EMPTY:
            continue
        if piece != EMPTY and is_available(work, piece) and has_space(work, slot, piece):
            put(problem, work, slot, piece)


@kernel
def serve(problem: Problem, work: Workspace, wants: Ints, targets: Ints, strict: bool, dice: Dice) -> None:
    """Raise each want in turn towards its target, loading its pieces, as far as they find slots."""
    for turn, want in enumerate(wants):
        # Steps double and halve, since a million units may ship from stock.
        step = 1
        while step and work.units[want] < targets[turn]:
            step = min(step, targets[turn] - work.units[want])
            step = 2 * step if _served(problem, work, want, step, strict, dice) else step // 2


@kernel
def fill(problem: Problem, work: Workspace, pieces: Ints) -> None:
    """Load each listed piece in turn while it finds slots and its gain holds up, then go round again."""
    added = True
    while added:
        added = False
        for piece in pieces:
            gain = work.tally[piece].next_gain
            while is_available(work, piece) and work.tally[piece].next_gain == gain:
                slot = empty_slot(problem, work, piece, True)
                if slot == NOWHERE or gain + stay_gain(problem, work, slot, piece) < 0:
                    break
                put(problem, work, slot, piece)
                added = True


@inline
def _served(problem: Problem, work: Workspace, want: int, units: int, strict: bool, dice: Dice) -> bool:
    deliver(problem, work, want, units)
    served = out_of_reach(problem, work, want) == EMPTY and load_missing(problem, work, want, strict, dice)
    settle(problem, work, served)
    if not served:
        deliver(problem, work, want, -units)
    return served
