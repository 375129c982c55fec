"""A skyline: the outline of what is packed so far, as steps from left to right.

Packing starts at one edge of the deck and moves away from it: x runs along that edge, and y upwards.
Step n starts at `x` and ends where step n + 1 starts. One more entry closes the list: it holds
the deck's far corner.
"""

from kilnsolver.kernels.arrays import Records, record
from kilnsolver.kernels.jit import inline, routine

STEP = record(x="i2", y="i2")
MAX_STEPS = 28
ROW = MAX_STEPS + 4
"""The entries that a skyline needs: a piece adds up to two steps before `fill_in` takes any away."""
NO_VALLEY = -1


@routine
def cover(old: Records, steps: int, new: Records, left: int, right: int, top: int) -> int:
    """Write to `new` the skyline that is at `top` from `left` to `right`. Returns its number of steps."""
    count = 0
    for n in range(steps):
        start, end, y = old[n].x, old[n + 1].x, old[n].y
        if start < left or start >= right:
            count = _append(new, count, start, y)
        if start <= left < end:
            count = _append(new, count, left, top)
        if start < right < end:
            count = _append(new, count, right, y)
    new[count] = old[steps]
    return count


@inline
def _append(skyline: Records, count: int, x: int, y: int) -> int:
    if count and skyline[count - 1].y == y:
        return count
    skyline[count].x, skyline[count].y = x, y
    return count + 1


@inline
def left_of(skyline: Records, steps: int, n: int) -> int:
    """The height beside a step. The deck's sides are as high as the deck."""
    return skyline[n - 1 if n else steps].y


@inline
def narrowest_valley(skyline: Records, steps: int) -> int:
    """The step that fewest pieces fit, among those lower than both neighbours: it shows waste soonest."""
    valley, least = NO_VALLEY, 1 << 30
    for n in range(steps):
        y, width = skyline[n].y, skyline[n + 1].x - skyline[n].x
        if width < least and y < skyline[n + 1].y and y < left_of(skyline, steps, n):
            valley, least = n, width
    return valley


@routine
def fill_in(skyline: Records, steps: int, valley: int) -> int:
    """Give a valley up as waste, up to its lower neighbour. Returns the number of steps left."""
    skyline[valley].y = min(left_of(skyline, steps, valley), skyline[valley + 1].y)
    count = 0
    for n in range(steps):
        count = _append(skyline, count, skyline[n].x, skyline[n].y)
    skyline[count] = skyline[steps]
    return count
