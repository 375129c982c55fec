"""The operations that the plant's tables describe. A new stage of the process is one more of them."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from kilnsolver.flow.model import Action, Buffer, Operation, Output, Resource, State
from kilnsolver.plant.model import Assembly, Piece


def operations_of(row: Piece | Assembly) -> Iterator[Operation]:
    """Those that make this item."""
    if isinstance(row, Assembly):
        if row.bought:
            yield Operation(Action.BUY, row.item, (Output(Buffer(row.item, State.GOOD)),), runs="on demand")
        return
    code = row.piece
    glazed, good = Buffer(code, State.GLAZED), Buffer(code, State.GOOD)
    if row.cast_days is not None:
        yield Operation(
            Action.CAST,
            code,
            (Output(glazed),),
            holds=Buffer(code, State.WET),
            days=row.cast_days,
            resources=(Resource("moulds", code, row.casts_per_day),),
        )
    yield Operation(
        Action.FIRE, code, (Output(good, _share(row.yield_)),), glazed, Buffer(code, State.IN_KILN)
    )


@cache
def _share(written: float) -> Fraction:
    """As it was written. In floating point, 0.29 of 100 pieces would be fewer than 29."""
    return Fraction(repr(written))
