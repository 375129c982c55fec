"""What a firing's load sheets tell, whether it was planned alone or in a schedule."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from kilnsolver.flow.model import Action, Movement
from kilnsolver.flow.process import Process
from kilnsolver.plan.model import Plan
from kilnsolver.plant.layout import Car, Layout
from kilnsolver.plant.model import Box, Kiln, LineKey, OrderLine, Piece, Plant
from kilnsolver.report.findings.dispatch import Dispatch, dispatch_of
from kilnsolver.report.findings.space.room import Place
from kilnsolver.report.findings.totals import Totals, layout_for, totals_of


class Spot(NamedTuple):
    """Where a piece stands on a deck: from the left, and from the front."""

    x_mm: int
    y_mm: int
    turned: bool


class Seat(NamedTuple):
    piece: Piece
    line: OrderLine | None
    """The order line that it ships with. None if it goes to stock."""
    spot: Spot | None
    """None in a compartment."""
    repaired: bool


class Pick(NamedTuple):
    """The pieces of one type in a load. Repaired ones are counted apart."""

    piece: Piece
    repaired: bool
    cars: list[int]
    """The car of each."""


@dataclass(frozen=True)
class DeckLayout:
    """The same pieces on the same spots of the same deck, on one car or several."""

    number: int
    car_type: str
    deck: str
    box: Box
    standing: tuple[tuple[Piece, Spot, bool], ...]
    """With each piece, whether it is a repaired one."""
    cars: list[int]

    @cached_property
    def marks(self) -> dict[tuple[str, bool], int]:
        """The number by which the drawing's list knows each type of piece, repaired or not."""
        kinds = dict.fromkeys((piece.piece, repaired) for piece, _, repaired in self.standing)
        return {kind: mark for mark, kind in enumerate(kinds, 1)}


@dataclass(frozen=True)
class LoadReport:
    process: Process
    """Of the plant as the first firing finds it."""
    plant: Plant
    plan: Plan
    ready: datetime
    """When it and all earlier firings have ended, and their days for finishing are over."""
    timed: bool
    """Whether all of those have a length. One without counts as ending when it starts."""
    left: Mapping[LineKey, int]
    """The units of each order line that are open before this firing."""
    destinations: list[OrderLine | None]
    """The order line that each placement ships with. None is a piece that goes to stock."""
    to_glaze: Mapping[str, int]
    """The pieces that are glazed from bodies for this firing."""

    @cached_property
    def kiln(self) -> Kiln:
        return next(row for row in self.plant.kilns if row.kiln == self.plan.kiln)

    @cached_property
    def layout(self) -> Layout:
        return layout_for(self.plant, self.plan)

    @cached_property
    def dispatch(self) -> Dispatch:
        return dispatch_of(self.process, self.left, self.plan.delivered)

    @cached_property
    def totals(self) -> Totals:
        return totals_of(self.plant, self.plan, self.left, self.dispatch)

    @cached_property
    def seats(self) -> dict[Place, list[Seat]]:
        """The places that hold something, in the order of the cars. On a deck the back comes first."""
        pieces = self.plant.piece_by_code
        held: defaultdict[Place, list[Seat]] = defaultdict(list)
        rows = zip(self.plan.placements, self.destinations, strict=True)
        for row, line in sorted(rows, key=lambda pair: (-(pair[0].y_mm or 0), pair[0].x_mm or 0)):
            spot = None if row.x_mm is None else Spot(row.x_mm, row.y_mm or 0, bool(row.turned))
            held[row.car, row.compartment].append(Seat(pieces[row.piece], line, spot, row.refire))
        places = ((car.number, name) for car in self.layout.cars for name in (*car.compartments, *car.decks))
        return {place: held[place] for place in places if place in held}

    @cached_property
    def picks(self) -> list[Pick]:
        """By piece."""
        cars: defaultdict[tuple[str, bool], list[int]] = defaultdict(list)
        for row in self.plan.placements:
            cars[row.piece, row.refire].append(row.car)
        pieces = self.plant.piece_by_code
        return [Pick(pieces[code], repaired, cars[code, repaired]) for code, repaired in sorted(cars)]

    @cached_property
    def refires(self) -> list[Pick]:
        return [pick for pick in self.picks if pick.repaired]

    @cached_property
    def can_be_rejected(self) -> bool:
        return bool(self.refires) or any(pick.piece.yield_ < 1 for pick in self.picks)

    @cached_property
    def can_be_repaired(self) -> bool:
        return any(pick.piece.refire and not pick.repaired for pick in self.picks)

    @cached_property
    def grams(self) -> Counter[int]:
        """On each car."""
        grams: Counter[int] = Counter()
        for (car, _), seats in self.seats.items():
            grams[car] += sum(seat.piece.grams for seat in seats)
        return grams

    @cached_property
    def deck_layouts(self) -> dict[Place, DeckLayout]:
        """For each loaded deck. Like decks share one, and they are numbered as the cars first need them."""
        known: dict[tuple[object, ...], DeckLayout] = {}
        layouts = {}
        for (number, name), seats in self.seats.items():
            car = self.layout.cars[number - 1]
            if standing := tuple((seat.piece, seat.spot, seat.repaired) for seat in seats if seat.spot):
                key = car.car_type, name, *((piece.piece, spot, again) for piece, spot, again in standing)
                if key not in known:
                    known[key] = DeckLayout(len(known) + 1, car.car_type, name, car.decks[name], standing, [])
                known[key].cars.append(number)
                layouts[number, name] = known[key]
        return layouts

    def first_layout(self, car: Car) -> DeckLayout | None:
        return next(filter(None, (self.deck_layouts.get((car.number, name)) for name in car.decks)), None)


def glazed_in(movements: Iterable[Movement]) -> Counter[str]:
    """The pieces that these movements glaze."""
    glazed: Counter[str] = Counter()
    for _, buffer, quantity, cause in movements:
        if cause.action == Action.GLAZE and quantity > 0:
            glazed[buffer.item] += quantity
    return glazed


def ready_times(process: Process, plans: Sequence[Plan]) -> list[datetime]:
    """When the pieces of each firing and of all earlier ones can ship."""
    days = (process.ready_day(plan.kiln, plan.start, plan.hours) for plan in plans)
    return list(accumulate(map(datetime.combine, days, (plan.end.time() for plan in plans)), max))
