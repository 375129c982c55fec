"""What a file or a sheet looks like: by its name, by its header, and by the mapping file."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from difflib import get_close_matches
from itertools import chain
from pathlib import Path

from kilnsolver.errors import InputError
from kilnsolver.files.containers.sheet import Sheet, text_of
from kilnsolver.files.containers.sources import Source, table_named
from kilnsolver.files.limits import HEADER_ROWS
from kilnsolver.files.mapping import Settings, TableSettings
from kilnsolver.files.notation.periods import names_a_time
from kilnsolver.files.notation.vocabulary import KINDS, TableKind, key_of, mentions, words_of
from kilnsolver.files.tables.headers import assign, claims, columns_in, find_header, likely_header, texts
from kilnsolver.files.tables.headings import Column
from kilnsolver.files.tables.rows import says_total
from kilnsolver.plant.spelling import quoted

_SAME_HEADER = 0.75
"""So much of a header must be the one that a section names. An export may gain a column."""


class Recogniser:
    """Looks at each source once for each table."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._columns: dict[tuple[Source, str], dict[str, Column] | None] = {}
        self._tops: dict[Source, list[set[str]]] = {}

    def sheet(self, source: Source, kind: TableKind) -> Sheet | None:
        with suppress(InputError):
            return source.load(self._plain(source, kind).encoding)
        return None

    def columns(self, source: Source, kind: TableKind) -> dict[str, Column] | None:
        """Its columns as that table, if it has all that the table needs."""
        if (source, kind.name) not in self._columns:
            sheet = self.sheet(source, kind)
            found = columns_in(sheet, kind, self.settings_of(source, kind)) if sheet else None
            self._columns[source, kind.name] = found
        return self._columns[source, kind.name]

    def glance(self, source: Source, kind: TableKind) -> tuple[list[str], dict[str, Column]]:
        """Its headings, and its columns as that table, however few they are."""
        sheet, settings = self.sheet(source, kind), self.settings_of(source, kind)
        headings = (find_header(sheet, kind, settings) or likely_header(sheet)).headings if sheet else []
        return list(filter(None, headings)), assign(claims(headings, kind, settings), kind)

    def rows(self, source: Source, kind: TableKind, names: Sequence[str]) -> set[tuple[str, ...]]:
        """These cells of each row, as far as they tell rows apart before they are read."""
        sheet, columns = self.sheet(source, kind), self.columns(source, kind) or {}
        header = find_header(sheet, kind, self.settings_of(source, kind)) if sheet else None
        positions = [columns[name].position for name in names if name in columns]
        if not (sheet and header and positions):
            return set()
        rows, first = set(), ""
        for row in sheet.rows[header.body :]:
            cells = [text_of(row[p]).strip().casefold() if p < len(row) else "" for p in positions]
            first = cells[0] or first
            if cells[-1]:
                rows.add((first, *cells[1:]))
        totals = {cell for cell in set(chain(*rows)) if cell and says_total(cell)}
        rows.discard(tuple(header.headings[p].casefold() for p in positions))
        return set(filter(totals.isdisjoint, rows))

    def settings_of(self, source: Source, kind: TableKind) -> TableSettings:
        own = self._plain(source, kind)
        for section in self.sections(source, kind):
            own = section.under(own) if section.is_remembered else own.under(section)
        return own

    def sections(self, source: Source, kind: TableKind) -> list[TableSettings]:
        """The table's sections of the mapping file that know this source by its header."""
        return [
            section
            for section in self._settings.sections[kind.name]
            if section.header
            and section.names(source.file, source.sheet)
            and self._has(source, kind, section)
        ]

    def is_added(self, source: Source, kind: TableKind) -> bool:
        """A section that gives both its name and its header leaves no doubt."""
        return any(section.file for section in self.sections(source, kind))

    def is_set_aside(self, source: Source) -> bool:
        return any(section.ignore for kind in KINDS.values() for section in self.sections(source, kind))

    def is_purchasing(self, source: Source) -> bool:
        columns = self.columns(source, KINDS["orders"]) or {}
        return "supplier" in columns and "customer" not in columns

    def best_sheets(self, sheets: list[Source], kind: TableKind) -> list[Source]:
        """Those of one file's sheets that hold the table."""
        if len(sheets) <= 1:
            return sheets
        fitting = [sheet for sheet in sheets if self.columns(sheet, kind)]
        visible = [sheet for sheet in fitting if sheet.visible]
        named = [sheet for sheet in fitting if table_named(sheet.title, KINDS) is kind]
        return named or [sheet for sheet in visible if not _says_stale(sheet.title)] or visible or sheets[:1]

    def _plain(self, source: Source, kind: TableKind) -> TableSettings:
        pins = (pin for pin in self._settings.pins(kind.name) if pin.names(source.file, source.sheet))
        return next(pins, self._settings.tables[kind.name])

    def _has(self, source: Source, kind: TableKind, section: TableSettings) -> bool:
        if source not in self._tops:
            sheet = self.sheet(source, kind)
            rows = sheet.rows[:HEADER_ROWS] if sheet else []
            self._tops[source] = [set(map(key_of, lasting(texts(row)))) for row in rows]
        wanted = set(map(key_of, section.header))
        return any(wanted <= row and len(wanted) >= _SAME_HEADER * len(row) for row in self._tops[source])


def lasting(headings: Iterable[str]) -> list[str]:
    """The headings that next week's export will have too."""
    return [text for text in headings if key_of(text) and not names_a_time(text)]


def resembles(title: str, kind: TableKind) -> bool:
    words = " ".join(re.findall(r"\D+", " ".join(words_of(title)))).split()
    phrases = {"".join(words[i : i + n]) for n in (1, 2, 3) for i in range(len(words))}
    names = kind.names | kind.loose_names
    return bool(
        phrases & names
        or any(name in title for name in names if not name.isascii())
        or get_close_matches("".join(words), kind.names, n=1, cutoff=0.8)
    )


def is_stale(source: Source) -> bool:
    """Whether its name says that it is an old copy, or holds purchases, quotations or what is done with."""
    return _says_stale(source.title) or (_says_stale(Path(source.file).stem) and not source.sheet)


def setting_for(source: Source) -> str:
    sheet = f" and sheet = {quoted(source.sheet)}" if source.sheet else ""
    return f"file = {quoted(source.file)}{sheet}"


def _says_stale(title: str) -> bool:
    statuses, words = KINDS["orders"].fields["status"].statuses, words_of(title)
    is_done = any(len(word) > 3 and statuses.get(word) for word in words) and not mentions(title, "partly")
    return mentions(title, "stale") or (is_done and not resembles(title, KINDS["stock"]))
