"""What a partly loaded kiln can still take: its free room, and the colours and hours it is tied to."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from math import inf, prod

from kilnsolver.plan.model import Placement
from kilnsolver.plant.layout import Layout
from kilnsolver.plant.model import Box, Firing, Piece, Plant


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
    """The free compartments, weight and volume of a kiln (rules 1 to 4). Locked cars offer nothing."""

    def __init__(
        self, plant: Plant, layout: Layout, placements: Iterable[Placement] = (), locked: Collection[int] = ()
    ) -> None:
        self.layout = layout
        self.mm3 = layout.max_mm3
        self._spare = {car.number: car.max_grams for car in layout.cars}
        taken = set()
        for row in placements:
            self._charge(plant.piece_by_code[row.piece], row.car, 1)
            taken.add((row.car, row.compartment))

        boxes = {box for car in layout.cars for box in car.compartments.values()}
        self._free: dict[Box, dict[int, list[str]]] = {
            box: {} for box in sorted(boxes, key=lambda box: (prod(box), box))
        }
        for car in layout.cars:
            if car.number not in locked:
                for name, box in reversed(car.compartments.items()):
                    if (car.number, name) not in taken:
                        self._free[box].setdefault(car.number, []).append(name)
        self._vacant = {box: sum(map(len, cars.values())) for box, cars in self._free.items()}
        self._sizes: dict[tuple[Box, bool], tuple[Box, ...]] = {}

    @property
    def full(self) -> bool:
        return not any(self._vacant.values())

    def sizes_for(self, piece: Piece) -> tuple[Box, ...]:
        """The kiln's sizes of compartment that the piece fits, smallest first."""
        shape = piece.box, piece.upright
        if shape not in self._sizes:
            self._sizes[shape] = tuple(box for box in self._free if piece.fits(box))
        return self._sizes[shape]

    def compartments_for(self, piece: Piece) -> int:
        """Free compartments that the piece fits, whatever it weighs."""
        return sum(self._vacant[box] for box in self.sizes_for(piece))

    def carries(self, piece: Piece, count: int) -> bool:
        """Whether the cars have both the compartments and the spare weight for so many of one piece."""
        grams = piece.grams
        on_car: dict[int, int] = {}
        for box in self.sizes_for(piece):
            for car, names in self._free[box].items():
                more = min(len(names), self._spare[car] // grams - on_car.get(car, 0))
                on_car[car] = on_car.get(car, 0) + more
                count -= more
                if count <= 0:
                    return True
        return False

    def take(self, piece: Piece) -> Placement | None:
        """Place a piece in the smallest compartment that works, on the car with the most weight to spare."""
        if piece.mm3 > self.mm3:
            return None
        for box in self.sizes_for(piece):
            if cars := self._free[box]:
                car = max(cars, key=self._spare.__getitem__)
                if self._spare[car] >= piece.grams:
                    name = cars[car].pop()
                    if not cars[car]:
                        del cars[car]
                    self._vacant[box] -= 1
                    self._charge(piece, car, 1)
                    return Placement(car=car, compartment=name, piece=piece.piece)
        return None

    def give_back(self, piece: Piece, placement: Placement) -> None:
        box = self.layout.cars[placement.car - 1].compartments[placement.compartment]
        self._free[box].setdefault(placement.car, []).append(placement.compartment)
        self._vacant[box] += 1
        self._charge(piece, placement.car, -1)

    def _charge(self, piece: Piece, car: int, count: int) -> None:
        self._spare[car] -= count * piece.grams
        self.mm3 -= count * piece.mm3
