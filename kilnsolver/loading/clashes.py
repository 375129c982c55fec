"""Rules 6 and 7 in one form: pairs of sets of pieces that cannot share a firing."""

from collections.abc import Sequence
from math import inf

import numpy as np

from kilnsolver.kernels.arrays import Flags, Ints
from kilnsolver.plant.model import ColourConflict, Piece


def find_clashes(
    pieces: Sequence[Piece], conflicts: Sequence[ColourConflict], hours_are_fixed: bool = False
) -> tuple[list[int], Flags]:
    """Each piece's family, and the clashes as [clash, side, family].

    Windows of hours that overlap pairwise have a point in common, so rule 7 is broken exactly
    when, for some length, one piece needs at least that and another cannot stand it.
    """
    pairs = sorted({(row.colour_a, row.colour_b) for row in conflicts})
    choosy = {colour for pair in pairs for colour in pair}
    families: dict[tuple[str, float, float], int] = {("", 0, inf): 0}
    family = []
    for piece in pieces:
        window = (0, inf) if hours_are_fixed else (piece.min_hours or 0, piece.max_hours or inf)
        family.append(
            families.setdefault((piece.colour if piece.colour in choosy else "", *window), len(families))
        )

    colours, shortest, longest = (np.array(column) for column in zip(*families, strict=True))
    clashes = [(colours == a, colours == b) for a, b in pairs]
    clashes += [
        (shortest >= hours, longest < hours) for hours in np.unique(shortest) if hours > longest.min()
    ]
    return family, np.array(clashes, np.bool_).reshape(-1, 2, len(families))


def clash_table(clashes: Flags) -> Flags:
    """Whether two families clash, as [family, family]."""
    one_way = clashes[:, 0].T @ clashes[:, 1]
    return one_way | one_way.T


def barred_by(clashes: Flags, families: Ints) -> Flags:
    """For each family, whether it clashes with one of these."""
    taken_sides = np.any(clashes[:, :, families], axis=2, keepdims=True)
    return np.any(clashes[:, ::-1] & taken_sides, axis=(0, 1))


def clashes_among(clashes: Flags, families: Ints) -> Flags:
    """The clashes that have some of these families on both sides."""
    among = clashes & np.isin(np.arange(clashes.shape[2]), families)
    return among[np.any(among, axis=2).all(axis=1)]
