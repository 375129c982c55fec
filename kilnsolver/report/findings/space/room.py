"""What a partly loaded kiln can still take: its free room, and the colours and hours it is tied to."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from math import inf, prod

from kilnsolver.plan.model import Placement
from kilnsolver.plant.layout import Layout
from kilnsolver.plant.model import Box, Firing, Piece, Plant
from kilnsolver.report.findings.space.floor import Floor

Place = tuple[int, str]
"""A car's number, and one of its compartments or decks."""


@dataclass(frozen=True)
class Mix:
    """The colours in a load, and the lengths of firing that all its pieces stand (rules 6 and 7)."""

    conflicts: Mapping[str, set[str]]
    colours: frozenset[str]
    shortest: float
    longest: float

    @classmethod
    def empty(cls, plant: Plant, firing: Firing) -> "Mix":
        conflicts: dict[str, set[str]] = {}
        for row in plant.colour_conflicts:
            conflicts.setdefault(row.colour_a, set()).add(row.colour_b)
            conflicts.setdefault(row.colour_b, set()).add(row.colour_a)
        return cls(conflicts, frozenset(), firing.hours or 0, firing.hours or inf)

    def plus(self, pieces: Collection[Piece]) -> "Mix":
        return replace(
            self,
            colours=self.colours | {piece.colour for piece in pieces},
            shortest=max([self.shortest, *(piece.min_hours or 0 for piece in pieces)]),
            longest=min([self.longest, *(piece.max_hours or inf for piece in pieces)]),
        )

    def colour_against(self, piece: Piece) -> str | None:
        """A colour in the load that keeps this piece out."""
        return min(self.conflicts.get(piece.colour, set()) & (self.colours | {piece.colour}), default=None)

    def hours_suit(self, piece: Piece) -> bool:
        return max(self.shortest, piece.min_hours or 0) <= min(self.longest, piece.max_hours or inf)

    def admits(self, pieces: Collection[Piece]) -> bool:
        """Whether these pieces go with the load and with each other."""
        mix = self.plus(pieces)
        return mix.shortest <= mix.longest and not any(mix.colour_against(piece) for piece in pieces)


class Room:
    """The free compartments, decks, weight and volume of a kiln. Locked cars offer nothing."""

    def __init__(
        self, plant: Plant, layout: Layout, placements: Iterable[Placement] = (), locked: Collection[int] = ()
    ) -> None:
        self.layout = layout
        self.mm3 = layout.max_mm3
        self._spare = {car.number: car.max_grams for car in layout.cars}
        held: defaultdict[Place, list[tuple[Piece, Placement]]] = defaultdict(list)
        for row in placements:
            piece = plant.piece_by_code[row.piece]
            self._charge(piece, row.car, 1)
            held[row.car, row.compartment].append((piece, row))

        cars = [car for car in layout.cars if car.number not in locked]
        boxes = {box for car in layout.cars for box in car.compartments.values()}
        self._free: dict[Box, dict[int, list[str]]] = {
            box: {} for box in sorted(boxes, key=lambda box: (prod(box), box))
        }
        for car in cars:
            for name, box in reversed(car.compartments.items()):
                if (car.number, name) not in held:
                    self._free[box].setdefault(car.number, []).append(name)
        self._vacant = {box: sum(map(len, cars.values())) for box, cars in self._free.items()}
        self._sizes: dict[tuple[Box, bool], tuple[Box, ...]] = {}

        decks = {(car.number, name): box for car in cars for name, box in car.decks.items()}
        least_mm = min((min(piece.box[:2]) for piece in plant.pieces), default=1) if decks else 1
        # The lowest decks come first, to keep the high ones for high pieces. Each keeps its past to undo.
        self._floors = {
            place: [Floor(box, layout.gap_mm, least_mm, held[place])]
            for place, box in sorted(decks.items(), key=lambda deck: deck[1][2])
        }

    @property
    def full(self) -> bool:
        return not any(self._vacant.values()) and not any(f[-1].free for f in self._floors.values())

    def sizes_for(self, piece: Piece) -> tuple[Box, ...]:
        """The kiln's sizes of compartment that the piece fits, smallest first."""
        shape = piece.box, piece.upright
        if shape not in self._sizes:
            self._sizes[shape] = tuple(box for box in self._free if piece.fits(box))
        return self._sizes[shape]

    def has_deck_for(self, piece: Piece) -> bool:
        """Whether the piece could stand on one of the decks if that were empty."""
        return any(piece.fits_deck(floors[0].deck) for floors in self._floors.values())

    def places_for(self, piece: Piece) -> Counter[int]:
        """The most of this piece that each car has space for, whatever it weighs."""
        places: Counter[int] = Counter()
        for box in self.sizes_for(piece):
            for car, names in self._free[box].items():
                places[car] += len(names)
        for (car, _), floors in self._floors.items():
            if count := floors[-1].most(piece):
                places[car] += count
        return places

    def carried(self, piece: Piece) -> int:
        """The most of this piece that the cars have both the space and the spare weight for."""
        grams = piece.grams
        return sum(min(n, self._spare[car] // grams) for car, n in self.places_for(piece).items())

    def take(self, piece: Piece) -> Placement | None:
        """Place a piece in a compartment, or else on a deck."""
        if piece.mm3 > self.mm3:
            return None
        if placement := self._take_compartment(piece) or self._take_spot(piece):
            self._charge(piece, placement.car, 1)
        return placement

    def give_back(self, piece: Piece, placement: Placement) -> None:
        """Undo the last `take`."""
        if floors := self._floors.get((placement.car, placement.compartment)):
            floors.pop()
        else:
            box = self.layout.cars[placement.car - 1].compartments[placement.compartment]
            self._free[box].setdefault(placement.car, []).append(placement.compartment)
            self._vacant[box] += 1
        self._charge(piece, placement.car, -1)

    def _take_compartment(self, piece: Piece) -> Placement | None:
        """The smallest that works, on the car with the most weight to spare."""
        for box in self.sizes_for(piece):
            if cars := self._free[box]:
                car = max(cars, key=self._spare.__getitem__)
                if self._spare[car] >= piece.grams:
                    name = cars[car].pop()
                    if not cars[car]:
                        del cars[car]
                    self._vacant[box] -= 1
                    return Placement(car=car, compartment=name, piece=piece.piece)
        return None

    def _take_spot(self, piece: Piece) -> Placement | None:
        grams = piece.grams
        for (car, name), floors in self._floors.items():
            if self._spare[car] >= grams and (spot := floors[-1].spot(piece)):
                x, y, turned = spot
                row = Placement(car=car, compartment=name, piece=piece.piece, x_mm=x, y_mm=y, turned=turned)
                floors.append(floors[-1].plus(piece, row))
                return row
        return None

    def _charge(self, piece: Piece, car: int, count: int) -> None:
        self._spare[car] -= count * piece.grams
        self.mm3 -= count * piece.mm3
