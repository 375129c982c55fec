"""What each shop casts on each day."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from kilnsolver.flow.process import Process
from kilnsolver.plan.schedule import Cast


class CastingRow(NamedTuple):
    """One day's casts of a body, or of a piece that has none."""

    code: str
    name: str
    """A body has the name that all its pieces share."""
    colour: str
    quantity: int
    batch: int
    moulds: int | None
    """What they give in a day."""
    dry: date


class CastingList(NamedTuple):
    day: date
    shop: str
    """Empty for what names no shop."""
    rows: list[CastingRow]

    @property
    def total(self) -> int:
        return sum(row.quantity for row in self.rows)


def casting_lists(process: Process, casts: Iterable[Cast]) -> list[CastingList]:
    """By day, then by shop."""
    counts: Counter[tuple[date, str]] = Counter()
    for cast in casts:
        counts[cast.date, cast.piece] += cast.quantity
    pieces, names = process.plant.piece_by_code, defaultdict[str, set[str]](set)
    for piece in pieces.values():
        names[piece.body or piece.piece].add(piece.name)
    lists: defaultdict[tuple[date, str], list[CastingRow]] = defaultdict(list)
    for (day, code), quantity in sorted((+counts).items()):
        operation = process.cast(code)
        assert operation
        shop, moulds = operation.resource("shop"), operation.resource("moulds")
        name = min(names[code]) if len(names[code]) == 1 else ""
        colour = pieces[code].colour if code in pieces else ""
        limit, dry = moulds.per_day, process.dry_on(code, day)
        row = CastingRow(code, name, colour, quantity, operation.batch, limit, dry)
        lists[day, shop.name].append(row)
    return [CastingList(day, shop, rows) for (day, shop), rows in sorted(lists.items())]
