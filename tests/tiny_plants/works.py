"""What one firing after another can take, and what it leaves."""

from datetime import date, timedelta
from functools import cache
from itertools import product
from operator import add, le, sub
from typing import NamedTuple

from tests.tiny_plants.casting import arrived, moulded, share, supplies
from tests.tiny_plants.loads import hours_of, loads_of
from tests.tiny_plants.tables import DAY


class State(NamedTuple):
    """The plant between two firings. Each count is a tuple, with a number for each piece."""

    ready: date
    fired: tuple
    refired: tuple
    bodies: tuple
    """Those of `fired` that took a body, since no glazed piece was there."""
    repaired: tuple
    """For each firing to come, the count that has been repaired in time for it."""
    supplies: frozenset
    """The numbers of the ways to cast that give all the bodies so far."""


def firings_of(plant):
    return [firing for firing in plant.firings if firing.cars != 0]


def kiln_of(plant, firing):
    return next(row for row in plant.kilns if row.kiln == firing.kiln)


def counts_of(plant, placements, refire):
    return tuple(
        sum((row.piece, row.refire) == (p.piece, refire) for row in placements) for p in plant.pieces
    )


class Works:
    def __init__(self, plant, kept=()):
        self.plant, self.firings = plant, firings_of(plant)
        self.kept = {plan.firing: plan.placements for plan in kept}
        self.supplies = supplies(plant, [firing.start.date() for firing in self.firings])
        self.nothing = (0,) * len(plant.pieces)
        self.good, self._loads, self._glazed = cache(self.good), cache(self._loads), cache(self._glazed)
        self._enough, self._repaired = cache(self._enough), cache(self._repaired)

    def start(self):
        repaired = self._repaired(0, self.nothing, DAY, (self.nothing,) * len(self.firings))
        return State(DAY, *[self.nothing] * 3, repaired, frozenset(range(len(self.supplies))))

    def good(self, fired, refired):
        return tuple(
            share(p.yield_, n) + share(p.refire_yield or p.yield_, m)
            for p, n, m in zip(self.plant.pieces, fired, refired, strict=True)
        )

    def after(self, number, state):
        """The state after each load that the firing of this number can get."""
        waiting = tuple(map(sub, state.repaired[0], state.refired))
        for first, refires in self._loads(number).items():
            fired = tuple(map(add, state.fired, first))
            bodies = tuple(map(max, state.bodies, map(sub, fired, self._glazed(number))))
            if left := state.supplies & self._enough(number, bodies):
                if number + 1 == len(self.firings):
                    # Nothing asks for these any more, and without them many states are one.
                    bodies = left = None
                for again, end in refires:
                    if again == self.nothing or all(map(le, again, waiting)):
                        ready, refired = max(state.ready, end), tuple(map(add, state.refired, again))
                        repaired = self._repaired(number + 1, fired, ready, state.repaired[1:])
                        yield State(ready, fired, refired, bodies, repaired, left)

    def _loads(self, number):
        """For each count of first firings: the counts of refires that fit beside it, with their ready day."""
        plant, firing = self.plant, self.firings[number]
        kiln, found = kiln_of(plant, firing), {}
        if firing.firing in self.kept:
            splits = [[counts_of(plant, self.kept[firing.firing], refire) for refire in (False, True)]]
        else:
            splits = [split for load in loads_of(plant, firing) for split in self._splits(kiln, load)]
        for first, again in splits:
            end = firing.start + timedelta(hours=hours_of(plant, firing, tuple(map(add, first, again))))
            found.setdefault(first, []).append((again, end.date() + timedelta(kiln.finish_days)))
        return found

    def _splits(self, kiln, load):
        mendable = (n if p.refire or p.repaired else 0 for p, n in zip(self.plant.pieces, load, strict=True))
        either = product(*(range(n + 1) for n in mendable))
        refires = {"first": [self.nothing], "refire": [load], "both": either}[kiln.fires]
        return [(tuple(map(sub, load, again)), again) for again in refires]

    def _glazed(self, number):
        """A piece without a body counts as a body of its own."""
        day = self.firings[number].start.date()
        return [p.pending + arrived(self.plant, p.piece, day) if p.body else 0 for p in self.plant.pieces]

    def _enough(self, number, bodies):
        taken = list(zip(self.plant.pieces, bodies, strict=True))
        need = [sum(n for p, n in taken if (p.body or p.piece) == code) for code in moulded(self.plant)]
        return frozenset(n for n, supply in enumerate(self.supplies) if all(map(le, need, supply[number])))

    def _repaired(self, number, fired, ready, before):
        """What each firing from this number on can have, once these first firings are ready."""
        now = tuple(p.repaired + share(p.refire, n) for p, n in zip(self.plant.pieces, fired, strict=True))
        return tuple(
            now if not number or firing.start.date() > ready else earlier
            for firing, earlier in zip(self.firings[number:], before, strict=True)
        )
