"""What the history measures: the lines that were shipped on time, and each piece's yield."""

from collections import Counter
from datetime import date, datetime, timedelta
from typing import NamedTuple

from config.settings import Settings
from kilnsolver.plant.model import Piece, Plant
from tasks.books.history import Tables

WEEKS = 26
YIELD_DAYS = timedelta(days=90)
"""Moulds wear and glazes change, so older firings are not counted."""
LOWEST_YIELD = 0.01


class Week(NamedTuple):
    monday: date
    lines: int
    """Those whose last unit was shipped in this week."""
    on_time: int


class Yield(NamedTuple):
    piece: str
    fired: int
    scrap: int
    refire: int
    stated: float
    used: bool
    """Whether the nights plan with the measured one."""

    @property
    def measured(self) -> float:
        return 1 - (self.scrap + self.refire) / self.fired


def weeks(tables: Tables, now: datetime) -> list[Week]:
    """The newest first. Weeks in which no line was completed are left out."""
    first = datetime.combine(_monday(now.date()) - timedelta(weeks=WEEKS - 1), datetime.min.time())
    completed = {
        row.key: entry.shipped_on
        for entry in tables.happened_since(first)
        for row in entry.shipped
        if row.completes
    }
    lines = Counter(map(_monday, completed.values()))
    on_time = Counter(_monday(day) for key, day in completed.items() if day <= key.due)
    return [Week(monday, lines[monday], on_time[monday]) for monday in sorted(lines, reverse=True)]


def yields(tables: Tables, files: Plant, settings: Settings, now: datetime) -> list[Yield]:
    """Of the pieces that were booked as fired, in the catalogue's order."""
    fired, scrap, refire = Counter[str](), Counter[str](), Counter[str]()
    for entry in tables.happened_since(now - YIELD_DAYS):
        # A refire has a yield of its own.
        for row in (row for row in entry.fired if not row.repaired):
            fired[row.piece] += row.fired
            scrap[row.piece] += row.scrap
            refire[row.piece] += row.refire
    return [
        Yield(
            code,
            n,
            scrap[code],
            refire[code],
            piece.yield_,
            settings.measured_yields and n >= settings.enough_fired,
        )
        for code, piece in files.piece_by_code.items()
        if (n := fired[code])
    ]


def with_yields(plant: Plant, measured: list[Yield]) -> Plant:
    used = {row.piece: max(LOWEST_YIELD, round(row.measured, 3)) for row in measured if row.used}
    pieces = (_with_yield(row, used[row.piece]) if row.piece in used else row for row in plant.pieces)
    return plant.replace(pieces=tuple(pieces))


def _with_yield(piece: Piece, share: float) -> Piece:
    """No more can be repaired than is rejected."""
    return piece.model_copy(update={"yield_": share, "refire": min(piece.refire, round(1 - share, 3))})


def _monday(day: date) -> date:
    return day - timedelta(day.weekday())
