"""The free floor of a deck (rules 8 and 9), as the largest empty rectangles. They may overlap.

Each piece and the deck are grown by the kiln's gap, so that pieces may simply touch.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property

from kilnsolver.plan.model import Placement
from kilnsolver.plant.model import Box, Piece

Rectangle = tuple[int, int, int, int]
"""Its least x and y, then its greatest."""


def footprint(piece: Piece, turned: bool | None) -> tuple[int, int]:
    """The piece's extent along the deck's width and along its depth."""
    return (piece.depth_mm, piece.width_mm) if turned else (piece.width_mm, piece.depth_mm)


def grown_mm2(box: Box, gap: int) -> int:
    return (box[0] + gap) * (box[1] + gap)


class Floor:
    """Immutable. Strips narrower than `least_mm`, the shortest side of any piece, are forgotten."""

    def __init__(
        self, deck: Box, gap: int, least_mm: int, standing: Iterable[tuple[Piece, Placement]] = ()
    ) -> None:
        self.deck, self._gap, self._least_mm = deck, gap, least_mm
        self._standing = tuple(standing)

    @cached_property
    def free(self) -> list[Rectangle]:
        free = [(0, 0, self.deck[0] + self._gap, self.deck[1] + self._gap)]
        for piece, placement in self._standing:
            free = self._around(free, piece, placement)
        return free

    @cached_property
    def _widest(self) -> int:
        return max((min(r[2] - r[0], r[3] - r[1]) for r in self.free), default=0) - self._gap

    def plus(self, piece: Piece, placement: Placement) -> "Floor":
        floor = Floor(self.deck, self._gap, self._least_mm, (*self._standing, (piece, placement)))
        floor.free = self._around(self.free, piece, placement)
        return floor

    def spot(self, piece: Piece) -> tuple[int, int, bool] | None:
        """The x, y and turn at which the piece reaches least far back, which fills the deck in rows."""
        spots = ((y + d, x, y, turned) for (x, y, _, _), _, d, turned in self._openings(piece))
        best = min(spots, default=None)
        return best[1:] if best else None

    def most(self, piece: Piece) -> int:
        """No more than this many fit while nothing moves. Exact about whether one does, and two."""
        if min(piece.width_mm, piece.depth_mm) > self._widest or not (
            openings := list(self._openings(piece))
        ):
            return 0
        abreast = min(r[0] + w for r, w, _, _ in openings) <= max(r[2] - w for r, w, _, _ in openings)
        behind = min(r[1] + d for r, _, d, _ in openings) <= max(r[3] - d for r, _, d, _ in openings)
        if not (abreast or behind):
            return 1
        covered = sum(grown_mm2(other.box, self._gap) for other, _ in self._standing)
        open_mm2 = sum((r[2] - r[0]) * (r[3] - r[1]) for r in {opening[0] for opening in openings})
        return min(open_mm2, grown_mm2(self.deck, self._gap) - covered) // grown_mm2(piece.box, self._gap)

    def _openings(self, piece: Piece) -> Iterator[tuple[Rectangle, int, int, bool]]:
        if piece.height_mm <= self.deck[2]:
            width, depth = piece.width_mm + self._gap, piece.depth_mm + self._gap
            for free in self.free:
                for w, d, turned in ((width, depth, False), (depth, width, True)):
                    if w <= free[2] - free[0] and d <= free[3] - free[1]:
                        yield free, w, d, turned

    def _around(self, free: list[Rectangle], piece: Piece, placement: Placement) -> list[Rectangle]:
        width, depth = footprint(piece, placement.turned)
        left, front = placement.x_mm or 0, placement.y_mm or 0
        right, back, least = left + width + self._gap, front + depth + self._gap, self._least_mm + self._gap
        whole, cut = [], set()
        for x0, y0, x1, y1 in free:
            if x0 >= right or x1 <= left or y0 >= back or y1 <= front:
                whole.append((x0, y0, x1, y1))
                continue
            for r in ((x0, y0, left, y1), (right, y0, x1, y1), (x0, y0, x1, front), (x0, back, x1, y1)):
                if r[2] - r[0] >= least and r[3] - r[1] >= least:
                    cut.add(r)
        others = [*whole, *cut]
        return whole + [r for r in sorted(cut) if not any(_inside(r, other) for other in others)]


def _inside(a: Rectangle, b: Rectangle) -> bool:
    return b[0] <= a[0] and b[1] <= a[1] and a[2] <= b[2] and a[3] <= b[3] and a != b
