"""How a casting list is laid out, so that it fits one printed page."""

from dataclasses import dataclass
from math import ceil

from kilnsolver.plant.model import Plant
from kilnsolver.report.findings.schedule.casting import CastingList
from kilnsolver.report.pages.lettering import width_of
from kilnsolver.report.wording import worklists
from kilnsolver.report.wording.tables import Table

ROWS = (40, 88, 150)
"""The most that a page takes in one, two and three columns. Four columns take 240."""


@dataclass(frozen=True)
class CastingSheet:
    casting: CastingList
    table: Table
    columns: int
    """On paper."""

    @property
    def rows(self) -> int:
        """In each column."""
        return ceil(len(self.table.rows) / self.columns)

    @property
    def code_width(self) -> float:
        """Of the longest, in sizes of its lettering."""
        return round(max(width_of(row.code) for row in self.casting.rows), 1)


def casting_sheet(plant: Plant, casting: CastingList) -> CastingSheet:
    """A long list keeps only what the casters need. The workbook has the rest."""
    columns = 1 + sum(len(casting.rows) > most for most in ROWS)
    extras = ("name", "colour", "moulds", "dry")
    table = worklists.casting(plant, [casting]).without("day", "shop", *(extras if columns > 1 else ()))
    table = table.without_empty(*(name for name in extras if name in table.columns))
    return CastingSheet(casting, table.without("batch") if columns > 2 else table, columns)
