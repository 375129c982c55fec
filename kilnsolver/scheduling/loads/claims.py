"""The lines' claims on the firings: for their own pieces, and for spares against rejects."""

from typing import NamedTuple

import numpy as np

from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records
from kilnsolver.scheduling.loads.wishes import CLAIM
from kilnsolver.scheduling.problem.arrays import ORDER, PLENTY, SHELF, Problem
from kilnsolver.scheduling.problem.demand import with_spares

SPARES = ((0.5, 0.5), (1.1, 2.0))
"""These shares of the policy's spares are as urgent as a line that is due so many days later."""
CAST_SPARES = (0.5, 1.3)
"""The shares that idle moulds cast: while a reject could still be cast again in time, and after that."""
RECAST_MARGIN = 2
"""To be cast again in time, a piece needs its days of drying twice, and these for the two firings."""


class Claims(NamedTuple):
    to_fire: Records
    to_cast: Records
    """Spares that are cast even if no firing has room for them, since tomorrow's may."""
    cast_first: Records
    """Those that get their bodies before any firing is loaded, in their order."""
    ceiling: Ints
    """[day, piece]: `Outlook.ceiling`"""

    def most(self, pieces: int) -> Ints:
        """How many of each piece they want in all."""
        most, claims = np.zeros(pieces, np.int64), np.concatenate([self.to_fire, self.to_cast])
        np.maximum.at(most, claims["piece"], claims["upto"])
        return most


def claims_of(
    problem: Problem, count: Ints, order: Ints, days: Floats, spares: float, completing: Flags
) -> Claims:
    """The claims of the lines in `order`, which need `count` pieces by their `days`.

    `spares` are the policy's. Spares are cast only for the lines that are `completing`.
    """
    ordered = problem.lines["kind"] == ORDER
    line, piece, good = _in_turn(problem, count, order)
    layers = [_layer(problem, piece, good, days[line], 0.0)]
    line, piece, good = (part[ordered[line]] for part in (line, piece, good))
    for share, delay in SPARES if spares else ():
        layers.append(_layer(problem, piece, good, days[line], share * spares))
        layers[-1]["day"] += delay
    to_fire = np.concatenate(layers)

    line, piece, good = _in_turn(problem, count, order[completing[order]])
    drying = problem.bodies["drying"][problem.pieces["body"][piece]]
    cast = np.flatnonzero(ordered[line] & (days[line] >= drying) & (spares > 0))
    line, last_chance = line[cast], days[line[cast]] <= 2 * drying[cast] + RECAST_MARGIN
    to_cast = _layer(problem, piece[cast], good[cast], days[line], spares * np.take(CAST_SPARES, last_chance))
    return Claims(
        to_fire[np.argsort(to_fire["day"], kind="stable")], to_cast, to_cast[:0], _ceiling(problem, count)
    )


def _ceiling(problem: Problem, count: Ints) -> Ints:
    lines, pieces = problem.lines[problem.needs["line"]], problem.needs["piece"]
    wanted = np.zeros((problem.days[-1] + 1, len(problem.pieces)), np.int64)
    np.add.at(wanted, (lines["wanted_from"].clip(0, problem.days[-1]), pieces), count)
    ceiling = np.cumsum(wanted, axis=0) - problem.pieces["stock"]
    return np.where(np.isin(np.arange(wanted.shape[1]), pieces[lines["kind"] == SHELF]), ceiling, PLENTY)


def _in_turn(problem: Problem, count: Ints, order: Ints) -> tuple[Ints, Ints, Ints]:
    """Each need's line and piece, and the good pieces that it and all before it take."""
    rank = np.full(len(problem.lines), -1)
    rank[order] = np.arange(len(order))
    lines, pieces = problem.needs["line"], problem.needs["piece"]
    needs = np.flatnonzero((rank[lines] >= 0) & (count > 0) & (pieces < len(problem.colours)))
    needs = needs[np.lexsort((rank[lines[needs]], pieces[needs]))]
    total = np.cumsum(count[needs])
    good = total - (total - count[needs])[np.searchsorted(pieces[needs], pieces[needs])]
    in_turn = np.argsort(rank[lines[needs]], kind="stable")
    return lines[needs][in_turn], pieces[needs][in_turn], good[in_turn]


def _layer(problem: Problem, piece: Ints, good: Ints, days: Floats, deviations: Floats | float) -> Records:
    layer = np.zeros(len(piece), CLAIM)
    layer["piece"], layer["upto"] = piece, with_spares(problem.pieces[piece], good, deviations)
    layer["day"], layer["spare"] = days, np.asarray(deviations) > 0
    layer["until"] = np.where(layer["spare"], days, np.inf)
    return layer[(layer["upto"] > 0) & ~(layer["spare"] & (problem.pieces["per_good"][piece] == 1))]
