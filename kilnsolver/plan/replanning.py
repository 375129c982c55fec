"""What a planner may fix in advance, why it may be impossible, and what changed."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations

from kilnsolver.errors import InputError
from kilnsolver.flow.process import Process
from kilnsolver.plan.chain import stock_after
from kilnsolver.plan.checker import broken_load
from kilnsolver.plan.loadable import Loadable
from kilnsolver.plan.model import Change, Placement
from kilnsolver.plant.layout import layout_of
from kilnsolver.plant.model import Firing, LineKey, Piece, Plant
from kilnsolver.plant.netting import net


def changes_between(before: Sequence[Placement], after: Sequence[Placement]) -> tuple[Change, ...]:
    """On a deck, a piece that moves or turns leaves one spot and takes another: two changes."""
    old, new = (
        {(row.car, row.compartment, row.x_mm, row.y_mm, row.turned): row.piece for row in rows}
        for rows in (before, after)
    )
    changes = []
    for spot in sorted(old | new, key=lambda spot: (*spot[:2], *(part or 0 for part in spot[2:]))):
        if (was := old.get(spot)) != (now := new.get(spot)):
            car, place, x, y, turned = spot
            changes.append(
                Change(car=car, compartment=place, before=was, after=now, x_mm=x, y_mm=y, turned=turned)
            )
    return tuple(changes)


def lock_obstacles(
    plant: Plant, firing: Firing, cars: Collection[int], locked: Sequence[Placement]
) -> list[str]:
    """Why these cars cannot stay as they are on today's plant."""
    count = len(layout_of(plant, firing.kiln, firing.cars).cars)
    if unknown := sorted(number for number in cars if not 1 <= number <= count):
        owner = f"kiln {firing.kiln}" if firing.cars is None else f"firing {firing.firing}"
        return [f"cannot lock car {unknown[0]}: {owner} has cars 1 to {count}"]
    return [
        f"the locked cars cannot stay as they are: {fault}" for fault in broken_load(plant, firing, locked)
    ]


def order_obstacles(
    plant: Plant,
    firing: Firing,
    orders: Collection[str],
    excluded: Collection[str],
    locked: Sequence[Placement],
    loadable: Loadable,
) -> list[str]:
    """The plain reasons why these orders cannot all ship in full after this firing."""
    wanted: Counter[str] = Counter()
    for line in plant.lines.values():
        if line.order in orders:
            wanted[line.item] += line.quantity
    aboard = Counter(row.piece for row in locked)
    missing = net(plant, wanted, stock_after(plant, aboard, {})).missing
    reasons = [*_piece_obstacles(plant, firing, missing, excluded, aboard, loadable)]
    reasons += _pair_obstacles(
        plant, [plant.piece_by_code[c] for c in (*missing, *aboard) if c in plant.piece_by_code]
    )
    return [f"cannot require {', '.join(orders)}: {reason}" for reason in reasons]


def require_shipped(
    plant: Plant, orders: Collection[str], delivered: Mapping[LineKey, int], proven: bool
) -> None:
    """Refuse a load that leaves a required order short. `proven` says that every load does."""
    short = [
        f"{line.quantity - delivered.get(key, 0)} of {line.item} for {line.order}"
        for key, line in plant.lines.items()
        if line.order in orders and delivered.get(key, 0) < line.quantity
    ]
    if short:
        cause = "the free cars cannot" if proven else "the search found no way for the free cars to"
        raise InputError(
            f"cannot require {', '.join(orders)}: {cause} take all the pieces within their room, "
            f"their weight limits and the kiln's volume. The best load lacks {', '.join(short)}"
        )


def _piece_obstacles(
    plant: Plant,
    firing: Firing,
    missing: Mapping[str, int],
    excluded: Collection[str],
    aboard: Counter[str],
    loadable: Loadable,
) -> Iterator[str]:
    cars = layout_of(plant, firing.kiln, firing.cars).cars
    rooms = {(car.max_grams, box) for car in cars for box in car.compartments.values()}
    decks = {(car.max_grams, box) for car in cars for box in car.decks.values()}
    places = " or ".join(["compartment"] * bool(rooms) + ["deck"] * bool(decks))
    for code, count in missing.items():
        piece = plant.piece_by_code.get(code)
        if piece is None:
            yield f"{count} more of {code} are needed, and it has no parts to fire"
        elif code in excluded:
            yield f"{code} is needed, but is excluded"
        elif (short := count + aboard[code] - loadable.count(code)) > 0:
            if not Process(plant).may_fire(firing.kiln, refire=False):
                yield f"{short} more of {code} are needed, and kiln {firing.kiln} takes only refires"
            else:
                yield f"{short} more of {code} must be {'glazed' if piece.body else 'cast'} first"
        elif not (
            any(piece.grams <= limit and piece.fits(box) for limit, box in rooms)
            or any(piece.grams <= limit and piece.fits_deck(box) for limit, box in decks)
        ):
            yield f"{code} fits no {places} of kiln {firing.kiln}, or is too heavy for its cars"
        elif firing.hours and not piece.stands(firing.hours):
            yield f"{code} cannot be fired for {firing.hours:g} h"


def _pair_obstacles(plant: Plant, pieces: list[Piece]) -> Iterator[str]:
    conflicts = {frozenset((row.colour_a, row.colour_b)) for row in plant.colour_conflicts}
    for a, b in combinations({piece.colour: piece for piece in pieces}.values(), 2):
        if {a.colour, b.colour} in conflicts:
            yield f"{a.piece} ({a.colour}) and {b.piece} ({b.colour}) cannot share a firing"
    slowest = max(pieces, key=lambda piece: piece.min_hours or 0, default=None)
    if slowest and slowest.min_hours:
        for piece in pieces:
            if not piece.stands(slowest.min_hours):
                yield f"{piece.piece} cannot stand the {slowest.min_hours:g} h that {slowest.piece} needs"
