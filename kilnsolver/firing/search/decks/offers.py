"""What each further piece is worth to the packer, as *runs* of like pieces of one value."""

import numpy as np

from kilnsolver.firing.problem.arrays import Problem, rank_in_run, tier_rows
from kilnsolver.firing.search.decks.deliveries import RUN, Ledger, add_units, take_off_units
from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.loading.decks.packing import MAX_IN_KILN

# Each packing draws from these ranges. The first two are shares of the free room.
OFFERED = (1.0, 1.4)
"""What the units on offer would fill."""
COMMITTED = (0.96, 1.01)
"""What the units would fill whose pieces are to go in together."""
CAUTION = (0.1, 0.7)
SINGLES = 2.5
"""Units that lack one piece cannot end half loaded, so they are offered up to this share of the room."""


def runs_for(problem: Problem, ledger: Ledger, room: float, rng: np.random.Generator) -> tuple[Records, Ints]:
    """The runs in order of piece and number, and the units that they count on. Uses the ledger up."""
    add_units(problem, ledger, room * rng.uniform(*OFFERED), room * SINGLES)
    stock, units = ledger.stock, ledger.wants["units"].copy()
    needed = np.maximum(stock["fixed"], ledger.lack[: len(stock)])
    for_units = np.zeros(min(ledger.totals["pieces"][0], MAX_IN_KILN), RUN)
    for_units = for_units[: take_off_units(problem, ledger, for_units)]

    # The pieces that no unit needs: those that the paper's objective values, and then the rest.
    piece, start, end, value = tier_rows(problem.pieces, problem.tiers)
    valued = np.zeros(len(stock), np.int64)
    np.maximum.at(valued, piece, end)
    others = np.zeros(len(piece) + len(stock), RUN)
    others["piece"] = piece = np.concatenate([piece, np.arange(len(stock))])
    others["start"] = np.maximum(np.concatenate([start, valued]), needed[piece])
    others["end"] = np.minimum(np.concatenate([end, stock["most"]]), stock["most"][piece])
    others["value"] = np.pad(value, (0, len(stock))) + problem.pieces["gain"][piece]
    others = _in_order(others)
    _commit(for_units, others, stock, room * rng.uniform(*COMMITTED), rng.uniform(*CAUTION))
    return _in_order(for_units, others), units


def _commit(for_units: Records, others: Records, stock: Records, room: float, caution: float) -> None:
    """Half a unit is worth nothing, so raise the pieces of units that are within the room and lower the rest.

    With `caution` of 1, each piece of a unit within the room is valued as the whole unit.
    """
    rates = others["value"] / stock["cost"][others["piece"]]
    order = np.argsort(-rates, kind="stable")
    filled = np.cumsum(
        np.append(0, (stock["cost"][others["piece"]] * (others["end"] - others["start"]))[order])
    )
    rivals = filled[np.searchsorted(-rates[order], -for_units["value"] / stock["cost"][for_units["piece"]])]
    within = for_units["ahead"] + rivals <= room
    for_units["value"] *= np.maximum(1, for_units["together"]) ** np.where(within, caution, -caution)


def favouring(runs: Records, aboard: Ints, bonus: float) -> Records:
    """The runs with a bonus for the pieces that are aboard, and only such others as are worth a change."""
    old, new = runs.copy(), runs.copy()
    old["end"] = np.minimum(runs["end"], aboard[runs["piece"]])
    new["start"] = np.maximum(runs["start"], aboard[runs["piece"]])
    old["value"] += bonus
    new["value"] -= bonus
    return _in_order(old, new[new["value"] > 0])


def runs_holding(runs: Records, pieces: Ints, fixed: Ints) -> Ints:
    """The run of each of these pieces, which are numbered on from the fixed ones; -1 if it is in none."""
    order, found = np.argsort(pieces, kind="stable"), np.full(len(pieces), -1)
    keys = pieces[order] << 32 | fixed[pieces[order]] + rank_in_run(pieces[order])
    after = np.searchsorted(runs["piece"] << 32 | runs["end"], keys, side="right")
    held = np.append(runs["piece"] << 32 | runs["start"], 1 << 62)[after] <= keys
    found[order[held]] = after[held]
    return found


def _in_order(*parts: Records) -> Records:
    runs = np.concatenate(parts)
    runs = runs[runs["end"] > runs["start"]]
    return runs[np.lexsort([runs["start"], runs["piece"]])]
