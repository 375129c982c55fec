"""The operations that the plant's tables describe. A new stage of the process is one more of them."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from kilnsolver.flow.model import Action, Buffer, Operation, Output, State
from kilnsolver.flow.resources import Resources
from kilnsolver.plant.model import Assembly, Body, Moulded, Piece

REPAIR_DAYS = 1
"""A reject can be loaded again so long after its firing's ready day."""


def operations_of(row: Body | Piece | Assembly, resources: Resources) -> Iterator[Operation]:
    """Those that make this item."""
    if isinstance(row, Body):
        yield from _casting(row, Buffer(row.body, State.DRY), resources)
    elif isinstance(row, Piece):
        glazed = Buffer(row.piece, State.GLAZED)
        if row.body:
            yield Operation(
                Action.GLAZE, row.piece, (Output(glazed),), Buffer(row.body, State.DRY), runs="on demand"
            )
        else:
            yield from _casting(row, glazed, resources)
        yield from _firing(row, glazed)
    elif row.bought:
        good, ordered = Output(Buffer(row.item, State.GOOD)), Buffer(row.item, State.ON_ORDER)
        yield Operation(Action.BUY, row.item, (good,), holds=ordered, days=row.lead_days, runs="on demand")


def _casting(row: Moulded, dry: Buffer, resources: Resources) -> Iterator[Operation]:
    if row.cast_days is not None:
        yield Operation(
            Action.CAST,
            dry.item,
            (Output(dry, _share(row.green_yield)),),
            holds=Buffer(dry.item, State.WET),
            days=row.cast_days,
            batch=row.batch,
            resources=(resources.moulds(dry.item, row), resources.shops[row.shop or ""]),
        )


def _firing(piece: Piece, glazed: Buffer) -> Iterator[Operation]:
    """A firing's days are its own, so these operations have none."""
    code = piece.piece
    in_kiln, good, repaired = (Buffer(code, state) for state in (State.IN_KILN, State.GOOD, State.REPAIRED))
    outputs = Output(good, _share(piece.yield_)), Output(repaired, _share(piece.refire))
    yield Operation(Action.FIRE, code, outputs, glazed, in_kiln)
    in_repair = Buffer(code, State.IN_REPAIR)
    yield Operation(
        Action.REPAIR, code, (Output(repaired),), holds=in_repair, days=REPAIR_DAYS, runs="on the way"
    )
    again = Output(good, _share(piece.refire_yield or piece.yield_))
    yield Operation(Action.REFIRE, code, (again,), repaired, in_kiln)


@cache
def _share(written: float) -> Fraction:
    """As it was written. In floating point, 0.29 of 100 pieces would be fewer than 29."""
    return Fraction(repr(written))
