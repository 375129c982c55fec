"""Choosing the units to deliver, by their value for the room that their pieces still need.

The packer values single pieces, but orders are worth something only in whole units. So units are first
added beyond what the decks can take, and then taken off again, the poorest first. What a unit was worth
for its room when it went is what its pieces are offered at.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from kilnsolver.firing.problem.arrays import Problem
from kilnsolver.firing.search.demand import claim, total_value
from kilnsolver.kernels.arrays import Floats, Ints, Records, record
from kilnsolver.kernels.jit import as_int, inline, kernel, routine

NO_WANT = -1
FREE = 1e200
"""The rate of a unit that needs no room."""
BATCH = 32
"""A want's units are added and taken off in steps of about this part of them."""

RUN = record(
    piece="i8",
    start="i8",  # the piece's numbers from `start` to before `end`
    end="i8",
    value="f8",  # of each
    together="f8",  # how many pieces their unit needs; 0 without a unit
    ahead="f8",  # the cost of that unit and all better ones
)
_STOCK = record(
    fixed="i8",  # in the kiln already
    most="i8",
    cost="f8",  # of the room for one more
)
_WANT = record(units="i8", most="i8", step="i8", rate="f8")
_TOTALS = record(
    value="f8",  # of the units, and of the pieces that they need beyond the fixed ones
    cost="f8",  # of those pieces
    pieces="i8",  # how many they are
    beyond="i8",  # pieces needed that are not to be had
    used="f8",  # the cost of all the pieces that the units take, wherever they are
)


class Ledger(NamedTuple):
    stock: Records
    wants: Records
    lack: Ints
    change: Ints
    totals: Records


def new_ledger(problem: Problem, fixed: Ints, most: Ints, costs: Floats, units: Ints) -> Ledger:
    stock = np.zeros(len(fixed), _STOCK)
    stock["fixed"], stock["most"], stock["cost"] = fixed, most, costs
    lack = -problem.items["stock"]
    ledger = Ledger(stock, np.zeros(len(units), _WANT), lack, np.zeros_like(lack), np.zeros(1, _TOTALS))
    ledger.wants["most"] = problem.wants["most"]
    _open(problem, ledger, units)
    return ledger


@kernel
def _open(problem: Problem, ledger: Ledger, units: Ints) -> None:
    """Enter as many of these units as there are pieces for."""
    for want in range(len(units)):
        step = units[want]
        while step:
            _deliver(problem, ledger, want, step)
            if ledger.totals[0].beyond:
                _deliver(problem, ledger, want, -step)
                step //= 2
            step = min(step, units[want] - ledger.wants[want].units)


@kernel
def add_units(problem: Problem, ledger: Ledger, room: float, room_for_singles: float) -> None:
    """Add the best units until their pieces cost `room`. Those that lack only one piece may cost more."""
    totals, wants = ledger.totals[0], ledger.wants
    for row in wants:
        row.step, row.rate = 1, inf
    while True:
        # Rates only fall as units are added, so it is enough to check the best that was noted.
        want = _first(wants, 1.0)
        if want == NO_WANT:
            return
        row = wants[want]
        row.step = min(row.step, row.most - row.units)
        if row.step <= 0:
            row.rate = -inf
            continue
        value, cost, pieces, used = totals.value, totals.cost, totals.pieces, totals.used
        _deliver(problem, ledger, want, row.step)
        more = totals.pieces - pieces
        rate = (totals.value - value) / (totals.cost - cost + 1e-6 * (totals.used - used) + 1e-15)
        if totals.beyond or (more and cost > (room if more > row.step else room_for_singles)):
            _deliver(problem, ledger, want, -row.step)
            row.step //= 2
        elif rate < 0.999 * row.rate:
            _deliver(problem, ledger, want, -row.step)
            row.rate = rate
        else:
            row.step = 1 + row.units // BATCH


@kernel
def take_off_units(problem: Problem, ledger: Ledger, runs: Records) -> int:
    """Take off the poorest units until the fixed pieces cover the rest. Returns how many runs it wrote."""
    totals, wants, count = ledger.totals[0], ledger.wants, 0
    for row in wants:
        row.rate = 0.0 if row.units else inf
    while totals.pieces:
        want = _first(wants, -1.0)
        row = wants[want]
        value, cost, pieces, step = (
            totals.value,
            totals.cost,
            totals.pieces,
            1 + min(row.units, totals.pieces) // BATCH,
        )
        _deliver(problem, ledger, want, -step)
        rate = (value - totals.value) / max(cost - totals.cost, 1e-15) if totals.pieces < pieces else FREE
        if rate > 1.001 * row.rate:
            _deliver(problem, ledger, want, step)
            row.rate = rate
            continue
        for node in range(problem.wants[want].first_node, problem.wants[want].end_node):
            piece = problem.nodes[node]
            if piece < len(ledger.stock) and count < len(runs):
                run = runs[count]
                run.piece, run.value = piece, rate * ledger.stock[piece].cost
                run.together, run.ahead = (pieces - totals.pieces) / step, cost
                run.start = max(ledger.lack[piece], ledger.stock[piece].fixed)
                run.end = ledger.lack[piece] - ledger.change[piece]
                count += run.end > run.start
        if not row.units:
            row.rate = inf
    return count


@kernel
def trade_units(problem: Problem, ledger: Ledger) -> bool:
    """Deliver a unit in place of those that hold its pieces, wherever that gains. Returns whether it did."""
    totals, traded = ledger.totals[0], False
    for want in range(len(ledger.wants)):
        for _ in range(min(BATCH, problem.wants[want].most - ledger.wants[want].units)):
            before = totals.value
            _deliver(problem, ledger, want, as_int(1))
            first = _give_way(problem, ledger, want)
            second = _give_way(problem, ledger, want) if first != NO_WANT else NO_WANT
            if not totals.beyond and totals.value > before + 1e-12:
                traded = True
                continue
            for other, units in ((want, -1), (first, 1), (second, 1)):
                if other != NO_WANT:
                    _deliver(problem, ledger, other, units)
            break
    return traded


@routine
def _give_way(problem: Problem, ledger: Ledger, keep: int) -> int:
    """Take off the unit that frees pieces which `keep` lacks at the least loss. Returns its want."""
    totals, best, least = ledger.totals[0], NO_WANT, inf
    for node in range(problem.wants[keep].first_node, problem.wants[keep].end_node):
        piece = problem.nodes[node]
        if piece >= len(ledger.stock) or ledger.lack[piece] <= ledger.stock[piece].most:
            continue
        for user in range(problem.pieces[piece].first_user, problem.pieces[piece].end_user):
            want, value, beyond = problem.users[user], totals.value, totals.beyond
            if want != keep and ledger.wants[want].units:
                _deliver(problem, ledger, want, as_int(-1))
                loss = (value - totals.value) / (beyond - totals.beyond) if totals.beyond < beyond else inf
                _deliver(problem, ledger, want, as_int(1))
                if loss < least:
                    best, least = want, loss
    if best != NO_WANT:
        _deliver(problem, ledger, best, as_int(-1))
    return best


@inline
def _first(wants: Records, sign: float) -> int:
    """The want whose rate times `sign` is highest, or NO_WANT if all are out."""
    best, most = NO_WANT, -inf
    for want in range(len(wants)):
        if sign * wants[want].rate > most:
            best, most = want, sign * wants[want].rate
    return best


@routine
def _deliver(problem: Problem, ledger: Ledger, want: int, units: int) -> None:
    row, totals, before = problem.wants[want], ledger.totals[0], ledger.wants[want].units
    totals.value += total_value(problem.tiers, row, before + units) - total_value(problem.tiers, row, before)
    ledger.wants[want].units += units
    claim(problem, ledger.lack, ledger.change, want, units)
    for node in range(row.first_node, row.end_node):
        piece = problem.nodes[node]
        if piece < len(ledger.stock):
            stock, lack = ledger.stock[piece], ledger.lack[piece]
            earlier = lack - ledger.change[piece]
            more = max(lack, stock.fixed) - max(earlier, stock.fixed)
            totals.pieces += more
            totals.cost += more * stock.cost
            totals.value += more * problem.pieces[piece].gain
            totals.used += ledger.change[piece] * stock.cost
            totals.beyond += max(lack, stock.most) - max(earlier, stock.most)
