"""Why an order line waits. Every reason is a fact about the plant and the plan, never a guess."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cache

from kilnsolver.plan.chain import stock_after
from kilnsolver.plan.deliveries import by_urgency
from kilnsolver.plan.model import Plan
from kilnsolver.plant.layout import layout_of
from kilnsolver.plant.model import Box, Firing, OrderLine, Piece, Plant
from kilnsolver.plant.netting import net
from kilnsolver.report.findings.pegging import claim
from kilnsolver.report.findings.space.misfits import Gauge
from kilnsolver.report.findings.space.room import Mix, Room


class Kind(StrEnum):
    """A line's reasons are listed in this order: the hardest to mend first."""

    NO_PARTS = auto()
    """The item is no piece and has no parts, and its stock falls short."""
    NO_FIT = auto()
    TOO_HIGH = auto()
    TOO_HEAVY = auto()
    TOO_BULKY = auto()
    """These four are the `Obstacle`s."""
    NOT_CAST = auto()
    """Short even if the line had all the plant's stock and pending pieces."""
    EXCLUDED = auto()
    COLOUR = auto()
    HOURS = auto()
    SPLIT = auto()
    """The pieces of the next unit cannot all go into one firing, even an empty one."""
    LOCKED = auto()
    """Only the locked cars could have made room."""
    DECKS_FULL = auto()
    """The piece could stand on a deck, but too little space is free there and in the compartments."""
    MORE_URGENT = auto()
    """Too few compartments are free, and all the others that fit serve lines of higher priority."""
    OTHER_WORK = auto()
    """Too few compartments are free, and some that fit hold work that is not more urgent."""
    WEIGHT = auto()
    VOLUME = auto()
    NOT_CHOSEN = auto()
    """None of the above keeps out any one kind of piece that the next unit needs."""
    TAKEN = auto()
    """Short because of this firing's deliveries and of the waiting lines ahead of this one."""


TO_CAST = (Kind.NOT_CAST, Kind.TAKEN)
OF_ROOM = (
    Kind.SPLIT,
    Kind.LOCKED,
    Kind.DECKS_FULL,
    Kind.MORE_URGENT,
    Kind.OTHER_WORK,
    Kind.WEIGHT,
    Kind.VOLUME,
    Kind.NOT_CHOSEN,
)
_RANK = {kind: rank for rank, kind in enumerate(Kind)}


@dataclass(frozen=True)
class Reason:
    kind: Kind
    items: Mapping[str, int]
    """The pieces concerned, and how many of each."""
    colour: str = ""
    """The colour in the load that keeps them out."""
    occupied: int = 0
    """Compartments that the piece fits and that hold another."""
    urgent: int = 0
    """Those of them that serve a line of higher priority."""


@dataclass(frozen=True)
class Waiting:
    line: OrderLine
    priority: int
    units: int
    reasons: tuple[Reason, ...]

    @property
    def lacks_room(self) -> bool:
        """Whether the pieces of its next unit are pending and allowed into this firing."""
        return any(reason.kind in OF_ROOM for reason in self.reasons)


@dataclass(frozen=True)
class Casting:
    piece: Piece
    count: int
    lines: tuple[OrderLine, ...]


def waiting_lines(
    plant: Plant, firing: Firing, plan: Plan, destinations: Sequence[OrderLine | None]
) -> list[Waiting]:
    """The lines that the plan leaves incomplete, most urgent first, each with its reasons."""
    day, delivered = firing.start.date(), plan.delivered
    supply = _Supply(plant, plan)
    kiln = _Kiln(plant, firing, plan, destinations)
    waiting = []
    for line in by_urgency(plant, day):
        if units := line.quantity - delivered[line.key]:
            priority = line.priority(day)
            reasons = [*supply.shortages(line, units), *kiln.barriers(supply.to_fire(line.item, units))]
            next_unit = supply.to_fire(line.item, 1)
            if all(kiln.offers(code, count) for code, count in next_unit.items()):
                reasons.append(kiln.lack_of_room(next_unit, priority))
            reasons.sort(key=lambda reason: _RANK[reason.kind])
            waiting.append(Waiting(line, priority, units, tuple(reasons)))
    return waiting


def casting_list(plant: Plant, waiting: Sequence[Waiting]) -> list[Casting]:
    """The pieces to cast so that every waiting line can complete, the earliest needed first."""
    counts: Counter[str] = Counter()
    lines: defaultdict[str, dict[OrderLine, None]] = defaultdict(dict)
    for entry in sorted(waiting, key=lambda entry: entry.line.due):
        for reason in entry.reasons:
            if reason.kind in TO_CAST:
                counts.update(reason.items)
                for code in reason.items:
                    lines[code][entry.line] = None
    return [Casting(plant.piece_by_code[code], count, tuple(lines[code])) for code, count in counts.items()]


class _Supply:
    """What exists, fired or not."""

    def __init__(self, plant: Plant, plan: Plan) -> None:
        self._plant = plant
        pending = {piece.piece: piece.pending for piece in plant.pieces}
        self._everything = stock_after(plant, pending, {})
        self._unclaimed = stock_after(plant, pending, plan.delivered)
        self._stock = stock_after(plant, plan.loaded, plan.delivered)

    def to_fire(self, item: str, units: int) -> dict[str, int]:
        """What these units lack from the stock that the plan leaves."""
        return net(self._plant, {item: units}, self._stock).missing

    def shortages(self, line: OrderLine, units: int) -> list[Reason]:
        """Call once per line, most urgent first: a line claims what exists, so no piece counts twice."""
        short = claim(self._plant, line.item, units, self._unclaimed)
        alone = net(self._plant, {line.item: line.quantity}, self._everything).missing if short else {}
        found: defaultdict[Kind, dict[str, int]] = defaultdict(dict)
        for item, count in short.items():
            if item not in self._plant.piece_by_code:
                found[Kind.NO_PARTS][item] = count
                continue
            if item in alone:
                found[Kind.NOT_CAST][item] = alone[item]
            if taken := count - alone.get(item, 0):
                found[Kind.TAKEN][item] = taken
        return [Reason(kind, items) for kind, items in found.items()]


class _Kiln:
    """What keeps pieces out of this firing."""

    def __init__(
        self, plant: Plant, firing: Firing, plan: Plan, destinations: Sequence[OrderLine | None]
    ) -> None:
        layout, locked = layout_of(plant, firing.kiln, firing.cars), set(plan.restrictions.locked_cars)
        self._pieces = plant.piece_by_code
        self._loaded = plan.loaded
        self._excluded = set(plan.restrictions.excluded_pieces)
        self._gauge = Gauge(layout)
        self._empty = Room(plant, layout)
        self._unlocked = Room(plant, layout, locked=locked)
        self._left = Room(plant, layout, plan.placements, locked)
        self._carried = cache(Room.carried)
        self._no_mix = Mix.empty(plant, firing)
        self._mix = self._no_mix.plus([self._pieces[code] for code in self._loaded])
        self._barriers: dict[str, tuple[Kind, str] | None] = {}
        # Per size of compartment, how many serve each priority. A piece for stock has priority 0.
        self._served: defaultdict[Box, Counter[int]] = defaultdict(Counter)
        for row, line in zip(plan.placements, destinations, strict=True):
            if row.car not in locked and row.x_mm is None:
                box = layout.cars[row.car - 1].compartments[row.compartment]
                self._served[box][line.priority(firing.start.date()) if line else 0] += 1

    def offers(self, code: str, count: int) -> bool:
        """Whether so many more are pending, and allowed into this firing."""
        return code in self._pieces and self._pending(code) >= count and self._barrier(code) is None

    def barriers(self, needed: Mapping[str, int]) -> Iterator[Reason]:
        """What would keep these pieces out however much room there was."""
        found: defaultdict[tuple[Kind, str], dict[str, int]] = defaultdict(dict)
        for code, count in needed.items():
            if code in self._pieces and (barrier := self._barrier(code)):
                found[barrier][code] = count
        return (Reason(kind, items, colour) for (kind, colour), items in found.items())

    def lack_of_room(self, unit: Mapping[str, int], priority: int) -> Reason:
        """Why one more unit is not loaded, although its pieces are pending and allowed."""
        pieces = {self._pieces[code]: count for code, count in unit.items()}
        mm3 = sum(piece.mm3 * count for piece, count in pieces.items())
        if (
            mm3 > self._empty.mm3
            or not self._no_mix.admits(pieces)
            or any(self._carried(self._empty, piece) < count for piece, count in pieces.items())
        ):
            return Reason(Kind.SPLIT, unit)
        for piece in sorted(pieces, key=lambda piece: -piece.mm3):
            if self._carried(self._left, piece) < pieces[piece]:
                return self._lack_of_cars(piece, pieces[piece], priority)
        return Reason(Kind.VOLUME if mm3 > self._left.mm3 else Kind.NOT_CHOSEN, unit)

    def _lack_of_cars(self, piece: Piece, count: int, priority: int) -> Reason:
        items = {piece.piece: count}
        if self._carried(self._unlocked, piece) < count:
            return Reason(Kind.LOCKED, items)
        if self._left.places_for(piece).total() >= count:
            return Reason(Kind.WEIGHT, items)
        if self._left.has_deck_for(piece):
            return Reason(Kind.DECKS_FULL, items)
        served = [entry for box in self._left.sizes_for(piece) for entry in self._served[box].items()]
        occupied = sum(compartments for _, compartments in served)
        urgent = sum(compartments for level, compartments in served if level > priority)
        kind = Kind.MORE_URGENT if urgent == occupied else Kind.OTHER_WORK
        return Reason(kind, items, occupied=occupied, urgent=urgent)

    def _pending(self, code: str) -> int:
        return self._pieces[code].pending - self._loaded[code]

    def _barrier(self, code: str) -> tuple[Kind, str] | None:
        if code not in self._barriers:
            self._barriers[code] = self._find_barrier(self._pieces[code])
        return self._barriers[code]

    def _find_barrier(self, piece: Piece) -> tuple[Kind, str] | None:
        if obstacle := self._gauge.obstacle(piece):
            return Kind(obstacle), ""
        if not self._pending(piece.piece):
            # The rest concerns only today's firing, and nothing is there to keep out of it.
            return None
        if piece.piece in self._excluded:
            return Kind.EXCLUDED, ""
        if colour := self._mix.colour_against(piece):
            return Kind.COLOUR, colour
        return None if self._mix.hours_suit(piece) else (Kind.HOURS, "")
