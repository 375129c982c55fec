"""The pooled relaxation of a firing, as a sparse linear programme: maximise gain . x, with A x <= limit.

Like cars share one weight limit, and clashes are left to the branching. Pieces of one *shape* (the same
weight and the same fitting rooms) are interchangeable in the kiln, so only shapes are assigned to rooms.
Like decks of one pool are one more room, whose limits `deck_limits` gives.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kilnsolver.firing.bound.deck_limits import DeckRoom, deck_rooms
from kilnsolver.firing.problem.arrays import EMPTY, Problem, Slots, rank_in_run, tier_rows
from kilnsolver.kernels.arrays import Flags, Floats, Ints, Records

DECK_SCALE = 20.0
"""A deck's rows count it as so many slots, so that their entries are near 1 too."""


class Programme:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.gain: Floats = np.zeros(0)
        self.upper: Floats = np.zeros(0)
        self.limit: Floats = np.zeros(0)
        self._entries: list[tuple[Any, ...]] = []
        self._add_pieces()
        self._add_kiln()
        self._add_demand()
        self.row, self.column, self.value = (
            np.concatenate(part) for part in zip(*self._entries, strict=True)
        )

    def upper_under(self, recipe: Flags) -> Floats:
        """The columns' upper limits when only the families of `recipe` may be loaded."""
        upper = self.upper.copy()
        upper[self.loads] *= recipe[self.problem.pieces["family"][self.piece_of]]
        return upper

    def bound_from(self, duals: Floats, upper: Floats) -> float:
        """Weak duality. It holds for any duals >= 0, so it trusts neither the solver nor its tolerances."""
        reduced = self.gain - np.bincount(self.column, self.value * duals[self.row], len(self.gain))
        return float((duals * self.limit).sum() + (np.maximum(reduced, 0) * upper).sum())

    def plain_bound(self) -> float:
        """A bound that needs no solver: every order ships, and the best pieces fill every slot."""
        best_first = self.loads[np.argsort(-self.gain[self.loads])]
        places = self.upper.sum() if len(self.problem.decks) else len(self.problem.slots)
        room_left = places - np.cumsum(self.upper[best_first]) + self.upper[best_first]
        taken = self.upper.copy()
        taken[best_first] = np.clip(room_left, 0, self.upper[best_first])
        return float((self.gain * taken).sum())

    def family_loads(self, x: Floats) -> Floats:
        families = self.problem.pieces["family"][self.piece_of]
        return np.bincount(families, x[self.loads], self.problem.clashes.shape[2]).astype(np.float64)

    def prices(self, duals: Floats) -> Floats:
        """What one more slot of each room, gram of each pool and mm3 of the kiln would add."""
        return np.concatenate(
            [duals[self._rooms], duals[self._pools] / self._kg, duals[self._volume] / self._litre]
        )

    def deck_prices(self, duals: Floats) -> Floats:
        """What one more of each deck would add."""
        return np.array([duals[rows].sum() * DECK_SCALE for rows in self._deck_rows])[self._deck_room]

    def rounded(self, x: Floats) -> tuple[Slots, Ints]:
        """A solution rounded down: each slot's piece, blind to single cars' limits, and each want's units."""
        problem = self.problem
        counts = np.bincount(self.piece_of, x[self.loads], len(problem.pieces))
        pieces = np.repeat(np.arange(len(counts)), (counts + 1e-6).astype(np.int64))
        pieces = pieces[np.argsort(self._shape_of[pieces], kind="stable")]
        shapes = self._shape_of[pieces]
        # The n-th piece of a shape goes to the room that holds the n-th unit of that shape's amounts.
        reach = np.concatenate([[0], np.cumsum(x[self._seats])])
        position = reach[np.searchsorted(self._seat_shape, shapes)] + rank_in_run(shapes) + 0.5
        rooms = self._seat_room[np.minimum(np.searchsorted(reach, position), len(self._seats)) - 1]

        slots = np.full(len(problem.slots), EMPTY, np.int32)
        shuffled = np.random.default_rng(0).permutation(len(slots))
        for room in np.unique(rooms):
            free = shuffled[problem.slots["room"][shuffled] == room]
            guests = pieces[rooms == room][: len(free)]
            slots[free[: len(guests)]] = guests
        units = np.bincount(self._want_of, x[self._units], len(problem.wants))
        return slots, (units + 1e-6).astype(np.int64)

    def _add_pieces(self) -> None:
        """A column for each tier of a piece's own demand, and one for the pieces beyond them."""
        pieces = self.problem.pieces
        owners, start, end, value = tier_rows(pieces, self.problem.tiers)
        demanded = np.zeros(len(pieces), np.int64)
        np.maximum.at(demanded, owners, end)
        piece_of = np.concatenate([owners, np.arange(len(pieces))])
        width = np.concatenate(
            [np.minimum(end, pieces["pending"][owners]) - start, pieces["pending"] - demanded]
        )
        gain = pieces["gain"][piece_of] + np.concatenate([value, np.zeros(len(pieces))])
        self.piece_of = piece_of[width > 0]
        self.loads = self._columns(gain[width > 0], width[width > 0])

    def _add_kiln(self) -> None:
        problem, pieces = self.problem, self.problem.pieces[self.piece_of]
        _, first, shape = np.unique(
            pieces["grams"] * len(problem.fits) + pieces["kind"], return_index=True, return_inverse=True
        )
        self._shape_of = np.zeros(len(problem.pieces), np.int64)
        self._shape_of[self.piece_of] = shape
        room_slots = np.bincount(problem.slots["room"])
        available = np.bincount(shape, self.upper[self.loads])
        decks, self._deck_room = deck_rooms(problem, self.piece_of[first], available)
        most = np.column_stack(
            [problem.fits[pieces["kind"][first]] * room_slots, *(room.most for room in decks)]
        )
        self._seat_shape, self._seat_room = np.nonzero(most)
        self._seats = self._columns(0.0, np.minimum(available[:, None], most)[most > 0])

        shapes = self._rows(np.zeros(len(first)))
        self._add(shapes[shape], self.loads, 1.0)
        self._add(shapes[self._seat_shape], self._seats, -1.0)
        self._rooms = self._rows(room_slots)
        inside = self._seat_room < len(room_slots)
        self._add(self._rooms[self._seat_room[inside]], self._seats[inside], 1.0)
        self._deck_rows = [self._add_deck_room(room, n) for n, room in enumerate(decks, len(room_slots))]
        # Rows are scaled to the plant's own sizes, so that the solver's tolerances mean the same everywhere.
        self._kg, self._litre = (
            max(1, pieces[size].sum() / max(1, len(pieces))) / 10 for size in ("grams", "mm3")
        )
        self._pools = self._rows(np.bincount(problem.cars["pool"], problem.cars["limit"]) / self._kg)
        seat_grams = pieces["grams"][first][self._seat_shape]
        pool_of = np.array([*problem.rooms["pool"], *(room.pool for room in decks)], np.int64)
        self._add(self._pools[pool_of[self._seat_room]], self._seats, seat_grams / self._kg)
        self._volume = self._rows([problem.max_mm3 / self._litre])
        self._add(self._volume, self.loads, pieces["mm3"] / self._litre)

    def _add_deck_room(self, room: DeckRoom, number: int) -> Ints:
        rows, its = self._rows(np.full(len(room.shares), room.decks * DECK_SCALE)), self._seat_room == number
        shares = room.shares[:, self._seat_shape[its]]
        limit, seat = np.nonzero(shares)
        self._add(rows[limit], self._seats[its][seat], shares[limit, seat] * DECK_SCALE)
        return rows

    def _add_demand(self) -> None:
        """For each item that an order reaches: delivered + used in parents <= stock + made."""
        problem, items, parts = self.problem, self.problem.items, self.problem.parts
        self._want_of, start, end, value = tier_rows(problem.wants, problem.tiers)
        self._units = self._columns(value, end - start)
        reached = np.unique(problem.nodes)
        row_of = np.full(len(items), -1)
        row_of[reached] = self._rows(items["stock"][reached])
        self._add(row_of[problem.wants["item"][self._want_of]], self._units, 1.0)
        wanted = row_of[self.piece_of] >= 0
        self._add(row_of[self.piece_of[wanted]], self.loads[wanted], -1.0)

        parent = np.repeat(np.arange(len(items)), items["end_part"] - items["first_part"])
        ordered = np.bincount(problem.wants["item"], problem.wants["most"], len(items)) - items["stock"]
        short, before = np.maximum(ordered, 0), np.zeros(0)
        while not np.array_equal(short, before):
            passed_down = np.bincount(parts["item"], short[parent] * parts["quantity"], len(items))
            short, before = np.maximum(ordered + passed_down, 0), short
        leaves = len(problem.pieces)
        made = self._columns(0.0, short[leaves:])
        self._add(row_of[leaves:], made, -1.0)
        self._add(row_of[parts["item"]], made[parent - leaves], parts["quantity"])

    def _columns(self, gain: ArrayLike, upper: Records) -> Ints:
        self.gain = np.concatenate([self.gain, np.broadcast_to(gain, len(upper))])
        self.upper = np.concatenate([self.upper, upper])
        return np.arange(len(self.upper) - len(upper), len(self.upper))

    def _rows(self, limit: ArrayLike) -> Ints:
        first = len(self.limit)
        self.limit = np.concatenate([self.limit, limit])
        return np.arange(first, len(self.limit))

    def _add(self, rows: Ints, columns: Ints, values: ArrayLike) -> None:
        self._entries.append(np.broadcast_arrays(rows, columns, np.asarray(values, np.float64)))
