"""What a schedule is about, in the plant's own terms, numbered as the arrays number it."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Buffer, State
from kilnsolver.flow.process import Process
from kilnsolver.kernels.arrays import Ints, Records
from kilnsolver.loading.filling import NOTHING, Loader
from kilnsolver.loading.rooms import FEW_CARS
from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.chain import firings_around
from kilnsolver.plan.model import Plan
from kilnsolver.plant.layout import layout_of
from kilnsolver.plant.model import Firing, Piece, Plant


class Scope:
    """`kept` and `earlier` hold plans by their position in `firings`."""

    def __init__(self, plant: Plant, options: ScheduleOptions, kept: Sequence[Plan] = ()) -> None:
        plant.require_schedulable()
        self.plant, self.options = plant, options
        self.firings = firings_around(plant, options.date, options.days, options.since, kept)
        self.process = Process(plant)
        self.inventory = Inventory(self.process, today=options.date)
        self.demands = self.process.demands
        self.lines = [line for line in plant.lines.values() if line.quantity]
        self.last_start = max(0, self.offset(self.firings[-1].start.date()))
        self.kept = self._by_position(kept)
        self.earlier = self._by_position(options.previous.plans if options.previous else ())
        self.first_cast = max(0, self.offset(options.cast_from or options.date))
        self.begun = options.previous is not None and options.previous.date == options.date
        """Whether the earlier schedule is of this day, so that the crew may be at work on its loads."""
        self.kilns = list(dict.fromkeys((firing.kiln, firing.cars) for firing in self.firings))
        """A kiln with fewer cars counts as another."""

    @cached_property
    def reached(self) -> dict[str, list[str]]:
        """For each item that is ordered or stocked: itself and all that goes into it, parents first."""
        plant, reached = self.plant, {}
        for item in dict.fromkeys([*(line.item for line in self.lines), *self.process.shelves]):
            found = [item]
            for parent in found:
                found += [child for child in plant.parts.get(parent, ()) if child not in found]
            reached[item] = sorted(found, key=lambda code: -plant.level[code])
        return reached

    @cached_property
    def pieces(self) -> list[Piece]:
        """Those that are ordered, stocked, waiting, on their way or in a kept load."""
        codes = {code for found in self.reached.values() for code in found}
        codes.update(row.piece for row in self.plant.arrivals)
        codes.update(code for plan in self.kept.values() for code in plan.loaded)
        pieces = [row for row in self.plant.pieces if row.pending or row.repaired or row.piece in codes]
        return pieces or list(self.plant.pieces[:1])

    @cached_property
    def number(self) -> dict[str, int]:
        return {piece.piece: number for number, piece in enumerate(self.pieces)}

    @cached_property
    def repaired(self) -> list[Piece]:
        """Those of the pieces that may be refired. Their rows follow those of `pieces`."""
        if not any(self.process.may_fire(kiln, refire=True) for kiln, _ in self.kilns):
            return []
        return [
            row for row in self.pieces if self.process.fire(row.piece).gives[1].share or self.waiting(row)
        ]

    @cached_property
    def bought(self) -> list[str]:
        """The bought parts that can run short. Their rows come last."""
        awaited = self.process.awaited(self.options.date, self.options.date)
        return sorted(awaited.intersection(code for found in self.reached.values() for code in found))

    @property
    def rows(self) -> int:
        return len(self.pieces) + len(self.repaired) + len(self.bought)

    @cached_property
    def bodies(self) -> dict[str, int]:
        """The number of each body, and of each piece that has none."""
        codes = dict.fromkeys(map(self.process.made_from, self.number))
        return {code: number for number, code in enumerate(codes)}

    @cached_property
    def loaders(self) -> list[Loader]:
        """One for each of `kilns`."""
        return [Loader(layout_of(self.plant, *kiln), self.pieces, self.repaired) for kiln in self.kilns]

    @cached_property
    def columns(self) -> list[list[int]]:
        """The positions of each column's firings. Column 0 has none.

        A tunnel's shifts of one day are one column where it makes no difference which takes a piece. That
        makes the search faster, and lets a shift take what the one before it had no room for.
        """
        columns: list[list[int]] = []
        ready = [self.process.ready_day(row.kiln, row.start, row.hours) for row in self.firings]
        for position in range(len(self.firings)):
            joined = [position]
            for at in range(len(columns) - 1, -1, -1):
                if ready[columns[at][-1]] != ready[position]:
                    break
                if self._alike(columns[at][-1], position):
                    joined = [*columns.pop(at), position]
                    break
            columns.append(joined)
        return [[], *columns]

    @cached_property
    def column_of(self) -> dict[int, int]:
        """For each position in `firings`."""
        return {position: column for column, own in enumerate(self.columns) for position in own}

    @cached_property
    def firm_lines(self) -> Ints:
        firm = set(self.options.firm)
        return np.flatnonzero([any(line.key in firm for line in one.lines) for one in self.demands])

    @cached_property
    def new_lines(self) -> Ints:
        """Those that the earlier schedule did not have."""
        known = {line.key for line in self.options.previous.lines} if self.options.previous else set()
        return np.flatnonzero([any(line.key not in known for line in one.lines) for one in self.demands])

    def waiting(self, piece: Piece) -> int:
        """How many have been repaired already."""
        return self.inventory.level(Buffer(piece.piece, State.REPAIRED))

    def firing_of(self, column: int) -> Firing:
        """The last of its firings."""
        return self.firings[self.columns[column][-1]]

    def kiln_of(self, column: int) -> int:
        firing = self.firing_of(column)
        return self.kilns.index((firing.kiln, firing.cars))

    def loader_of(self, column: int) -> Loader:
        return self.loaders[self.kiln_of(column)]

    def load_before(self, position: int) -> Records:
        """What the earlier schedule had in a firing that is planned anew."""
        return self._loads_before.get(position, NOTHING)

    def offset(self, day: date) -> int:
        return (day - self.options.date).days

    def date_of(self, offset: int) -> date:
        return self.options.date + timedelta(int(offset))

    def counts(self, plans: dict[int, Plan]) -> Ints:
        """What these plans load, as [piece, column]."""
        counts = np.zeros((self.rows, len(self.columns)), np.int64)
        for position, plan in plans.items():
            for ware, count in Counter((row.piece, row.refire) for row in plan.placements).items():
                if (row := self.loaders[0].numbers.get(ware)) is not None:
                    counts[row, self.column_of[position]] += count
        return counts

    @cached_property
    def _loads_before(self) -> dict[int, Records]:
        return {
            position: self.loader_of(self.column_of[position]).load_of(plan.placements)
            for position, plan in self.earlier.items()
            if position not in self.kept
        }

    @cached_property
    def _all_mix(self) -> bool:
        """Whether any pieces can share a firing, without changing its length."""
        timed = any(piece.min_hours or piece.max_hours for piece in self.pieces)
        return not self.plant.colour_conflicts and (not timed or all(row.hours for row in self.firings))

    def _alike(self, one: int, other: int) -> bool:
        """Loads that are kept or may have been begun stay apart, and so do those that must fit exactly."""
        if self.begun or not self._all_mix or one in self.kept or other in self.kept:
            return False
        first, second = (
            (row.kiln, row.cars, row.hours, row.start.date())
            for row in (self.firings[one], self.firings[other])
        )
        layout = layout_of(self.plant, *first[:2])
        return first == second and not layout.compartment_count and len(layout.cars) > FEW_CARS

    def _by_position(self, plans: Sequence[Plan]) -> dict[int, Plan]:
        """A firing may have been renamed since. Its kiln and its start still tell which it is."""
        named = {(plan.kiln, plan.start, plan.firing): plan for plan in plans}
        present = {(firing.kiln, firing.start, firing.firing) for firing in self.firings}
        renamed = {key[:2]: plan for key, plan in named.items() if key not in present}
        found = (
            named.get((firing.kiln, firing.start, firing.firing))
            or renamed.pop((firing.kiln, firing.start), None)
            for firing in self.firings
        )
        return {position: plan for position, plan in enumerate(found) if plan}
