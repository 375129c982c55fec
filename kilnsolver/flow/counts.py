"""What a plant has on hand at one moment, as its tables say it."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple, Self, TypeVar

from kilnsolver.plant.model import Arrival, Assembly, LineKey, Plant, Row

MOST = 100_000_000
"""The largest count that a plant's tables hold."""

R = TypeVar("R", bound=Row)


class Counts(NamedTuple):
    """By code. What is not named is 0."""

    pending: Mapping[str, int]
    """Unfired pieces and bodies."""
    repaired: Mapping[str, int]
    stock: Mapping[str, int]
    arrivals: Sequence[Arrival] = ()

    @classmethod
    def of(cls, plant: Plant) -> Self:
        pending = {row.piece: row.pending for row in plant.pieces} | {
            row.body: row.pending for row in plant.bodies
        }
        repaired = {row.piece: row.repaired for row in plant.pieces if row.repaired}
        return cls(pending, repaired, plant.stock, plant.arrivals)


def counted(plant: Plant, counts: Counts, owed: Mapping[LineKey, int]) -> Plant:
    """The plant with these counts, as far as it has their items and its tables can hold them."""
    unfired = (*plant.piece_by_code, *(row.body for row in plant.bodies))
    pending = {code: counts.pending.get(code, 0) for code in unfired}
    stock = {item: counts.stock.get(item, 0) for item in plant.stock}
    repaired = {code: counts.repaired.get(code, 0) for code in plant.piece_by_code}
    known = (row for row in counts.arrivals if row.piece in pending or row.piece in plant.bought)
    arrivals = dict(enumerate(known))
    # What was used before it was due has arrived early.
    for position, row in sorted(arrivals.items(), key=lambda pair: pair[1].date):
        column = pending if row.piece in pending else stock
        if early := min(row.quantity, max(0, -column[row.piece])):
            column[row.piece] += early
            arrivals[position] = _with(row, quantity=row.quantity - early)
            if early == row.quantity:
                del arrivals[position]
    plant = with_counts(plant, _in_range(pending), _in_range(stock), owed, _in_range(repaired))
    return plant.replace(arrivals=tuple(arrivals.values()))


def with_counts(
    plant: Plant,
    pending: Mapping[str, int],
    stock: Mapping[str, int],
    owed: Mapping[LineKey, int],
    repaired: Mapping[str, int] = MappingProxyType({}),
) -> Plant:
    """The plant with other counts. Those that are not given stay."""
    pieces = (
        _with(
            row,
            pending=pending.get(row.piece, row.pending),
            repaired=repaired.get(row.piece, row.repaired),
            stock=stock.get(row.piece, row.stock),
        )
        for row in plant.pieces
    )
    bodies = (_with(row, pending=pending.get(row.body, row.pending)) for row in plant.bodies)
    assemblies = [_with(row, stock=stock.get(row.item, row.stock)) for row in plant.assemblies]
    listed = {row.item for row in assemblies}
    assemblies += [
        Assembly(item=item, stock=stock[item])
        for item in plant.parts
        if item not in listed and stock.get(item)
    ]
    orders = (_with(line, quantity=owed[key]) if key in owed else line for key, line in plant.lines.items())
    return plant.replace(
        pieces=tuple(pieces), bodies=tuple(bodies), assemblies=tuple(assemblies), orders=tuple(orders)
    )


def _with(row: R, **counts: int) -> R:
    return row if counts.items() <= vars(row).items() else row.model_copy(update=counts)


def _in_range(counts: Mapping[str, int]) -> dict[str, int]:
    return {code: min(max(0, count), MOST) for code, count in counts.items()}
