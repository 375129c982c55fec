"""Which file or sheet holds which table."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any

from kilnsolver.errors import InputError
from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.containers.sources import PAGE_SUFFIXES, Source, lacking, table_named
from kilnsolver.files.log import Log
from kilnsolver.files.mapping import MAPPING_FILE, Settings, TableSettings, advice
from kilnsolver.files.notation.vocabulary import DOUBTFUL, KINDS, PLANT_KINDS, TableKind, key_of, mentions
from kilnsolver.files.tables.joining import join
from kilnsolver.files.tables.recognition import Recogniser, is_stale, resembles, setting_for
from kilnsolver.plant.model import PROCESS_TABLES
from kilnsolver.plant.spelling import Speller, quoted, some

_GLANCE = 50
"""Rows and columns."""
COUNTS = ("stock", "pending")
_YOUNG = ("decks", "calendar", "closed", "arrivals", "booked", *PROCESS_TABLES)
"""Tables whose names a plant may well use for something else, as in a sheet of closed orders."""

Chosen = dict[str, list[tuple[Source, TableSettings]]]
"""The sources of each table that the plant has, with their settings. None of them after an error."""


def choose_sources(sources: list[Source], settings: Settings, log: Log) -> Chosen:
    return _Choice(sources, settings, log).make()


def point_out_unused(
    sources: list[Source], is_item: Callable[[Any], bool], settings: Settings, log: Log
) -> None:
    """Whatever its name and its headers, a sheet that lists the plant's items may be plant data."""
    for source in sources:
        if not source.visible or any(str(source) in warning for warning in log.warnings):
            continue
        with suppress(InputError):
            rows = source.load(settings.encoding).rows[:_GLANCE]
            columns = ([cell for cell in column if cell != ""] for column in zip_longest(*rows, fillvalue=""))
            # A column of small numbers is more likely quantities, even where the items are numbered.
            codes = (
                [cell for cell in cells if not re.fullmatch(r"\d{1,3}", text_of(cell))] for cells in columns
            )
            if any(2 * sum(map(is_item, cells)) >= max(1, len(cells)) for cells in islice(codes, _GLANCE)):
                table = advice("the table's name", setting_for(source))
                log.warnings.append(
                    f"{source}: ignored, although it lists the plant's items; if it is a table, {table},"
                    " with its columns. If not, name it under ignore_files there"
                )


class _Choice:
    def __init__(self, sources: list[Source], settings: Settings, log: Log) -> None:
        self._settings, self._log = settings, log
        self._sees = Recogniser(settings)
        self._all = [source for source in sources if not self._sees.is_set_aside(source)]
        self._spare = list(self._all)
        log.warnings += [
            f"{s}: ignored, as its section in {MAPPING_FILE} says" for s in sources if s not in self._all
        ]
        self._found: dict[str, list[Source]] = {}

    def make(self) -> Chosen:
        kinds = [*PLANT_KINDS.values(), *(KINDS[name] for name in COUNTS)]
        added = {kind.name: [s for s in self._all if self._sees.is_added(s, kind)] for kind in kinds}
        self._spare = [s for s in self._spare if not any(s in sources for sources in added.values())]
        self._look(self._as_mapped, kinds)
        pinned = set(self._found)
        for find in (self._by_name, self._by_header, self._by_file_name, self._by_columns):
            self._look(find, list(PLANT_KINDS.values()))
        for kind in PLANT_KINDS.values():
            if kind.name in self._found:
                self._settle(kind, is_pinned=kind.name in pinned)
        self._find_counts([name for name in COUNTS if name not in pinned])
        for name, sources in added.items():
            if sources:
                self._found[name] = [*(s for s in self._found.get(name, []) if s not in sources), *sources]
        self._report_leftovers()
        return {
            kind.name: [(source, self._sees.settings_of(source, kind)) for source in self._found[kind.name]]
            for kind in kinds
            if kind.name in self._found
        }

    def _look(self, find: Callable[[TableKind], list[Source] | None], kinds: list[TableKind]) -> None:
        for kind in kinds:
            if kind.name not in self._found and (found := find(kind)) is not None:
                self._take(kind, found)

    def _take(self, kind: TableKind, sources: list[Source]) -> None:
        self._found[kind.name] = sources
        self._spare = [source for source in self._spare if source not in sources]

    def _settle(self, kind: TableKind, is_pinned: bool) -> None:
        """Decides between several sources, or joins them, and says what became of each."""
        found = self._found[kind.name]
        if not found or len(self._settings.pins(kind.name)) > 1:
            return
        others = [s for s in self._spare if self._may_continue(s, kind, found)]
        if len(found) > 1 or others:
            self._take(kind, [*found, *others])
            joined = join(kind, found, others, is_pinned, self._sees, self._log)
            self._log.ignored += [str(s) for s in (*found, *others) if s not in joined]
            self._found[kind.name] = joined

    def _may_continue(self, source: Source, kind: TableKind, found: list[Source]) -> bool:
        if kind.name in PROCESS_TABLES:
            # One column of codes is all that they need, and any other sheet has that.
            return resembles(source.title, kind) and self._is_process_table(source, kind)
        is_alike = self._is_titled(source, kind) or any(source.file == other.file for other in found)
        return (is_alike or kind.name == "orders") and self._fits(source, kind, by_title=is_alike)

    def _as_mapped(self, kind: TableKind) -> list[Source] | None:
        pins, found = self._settings.pins(kind.name), []
        pool = self._all if kind.name in COUNTS else self._spare
        for pin in pins:
            named = [source for source in pool if pin.names(source.file, source.sheet)]
            if not named:
                wanted, what = pin.sheet or pin.file or "", "sheet" if pin.sheet else "file"
                hint = Speller([s.sheet or "" if pin.sheet else s.file for s in pool]).hint(wanted)
                self._log.error(f"{MAPPING_FILE}, [{kind.name}]: there is no {what} {quoted(wanted)}{hint}")
            found += self._sees.best_sheets(named, kind)
        return list(dict.fromkeys(found)) if pins else None

    def _by_name(self, kind: TableKind) -> list[Source] | None:
        def by_file(source: Source) -> bool:
            return table_named(Path(source.file).stem) is kind

        found = [source for source in self._spare if table_named(source.title) is kind]
        found += [s for s in self._spare if s.sheet and not table_named(s.title) and by_file(s)]
        if kind.name in _YOUNG:
            found = [source for source in found if self._is_young_table(source, kind)]
        if len(found) > 1:
            # Another workbook's "Cars" or "Notes" is no rival unless it has the columns.
            files = {s.file: [t for t in found if t.file == s.file] for s in found if by_file(s)}
            whole_files = [s for group in files.values() for s in self._sees.best_sheets(group, kind)]
            sheets = [s for s in found if s.file not in files and self._sees.columns(s, kind)]
            found = whole_files + sheets or found
        if any(Path(source.file).suffix.lower() in PAGE_SUFFIXES for source in found):
            tables = [s for s in found if Path(s.file).suffix.lower() not in PAGE_SUFFIXES]
            found = tables or found
        return found or None

    def _is_young_table(self, source: Source, kind: TableKind) -> bool:
        others = (self._sees.columns(source, KINDS[other]) or {} for other in ("orders", "firings"))
        if any("order" in columns or "firing" in columns for columns in others):
            return False
        if kind.name in PROCESS_TABLES:
            return self._is_process_table(source, kind)
        return key_of(source.title) == kind.name or bool(self._sees.columns(source, kind))

    def _is_process_table(self, source: Source, kind: TableKind) -> bool:
        """ "Shops" may be customers, "Bodies" recipes for clay, and "Stock levels" what is on hand."""
        headings, columns = self._sees.glance(source, kind)
        if all(name in headings for name, field in kind.fields.items() if field.required):
            return True
        if kind.name == "stock_levels" and self._sees.columns(source, KINDS["stock"]):
            if "min_stock" in columns:
                remedy = advice(kind.name, setting_for(source))
                label = columns["min_stock"].label()
                self._log.warnings.append(
                    f"{source}, column {label}: ignored; to keep these levels, {remedy}"
                )
            return False
        is_named = kind in (table_named(source.title), table_named(Path(source.file).stem))
        if not is_named or (kind.name == "bodies" and self._is_about_pieces(source)):
            return False
        # Under the very name, a file that is empty or lacks a column is a failed export, and an error.
        if source.title == kind.name and (not headings or kind.fields.keys() & headings):
            return True
        plain = sum(column.rank < DOUBTFUL for column in columns.values())
        return plain > 1 or 0 < len(columns) == len(headings)

    def _by_header(self, kind: TableKind) -> list[Source] | None:
        found = [source for source in self._spare if self._sees.sections(source, kind)]
        return [source for source in found if not is_stale(source)] or found or None

    def _by_file_name(self, kind: TableKind) -> list[Source] | None:
        """As in "orders 2027-03-01.csv"."""
        return self._guess(kind, [s for s in self._spare if self._is_titled(s, kind)], by_title=True)

    def _by_columns(self, kind: TableKind) -> list[Source] | None:
        """As in SAP's "EXPORT.XLSX"."""
        return self._guess(kind, self._spare, by_title=False) if kind.recognised_by_columns else None

    def _guess(self, kind: TableKind, sources: list[Source], by_title: bool) -> list[Source] | None:
        found = [s for s in sources if s.visible and not is_stale(s) and self._fits(s, kind, by_title)]
        found = [source for source in found if kind.name != "orders" or not self._sees.is_purchasing(source)]
        found = [source for source in found if kind.name != "assemblies" or not self._lists_pieces(source)]
        if kind.name in _YOUNG:
            found = [source for source in found if self._is_young_table(source, kind)]
        if len(found) == 1:
            remedy = advice("", f"ignore_files = [{quoted(found[0].sheet or found[0].file)}]")
            self._log.warnings.append(f"{found[0]}: taken for the table {kind.name}; if it is not, {remedy}")
        return found or None

    def _is_titled(self, source: Source, kind: TableKind) -> bool:
        return resembles(source.title, kind) or resembles(Path(source.file).stem, kind)

    def _fits(self, source: Source, kind: TableKind, by_title: bool) -> bool:
        columns = self._sees.columns(source, kind)
        if not columns:
            return False
        if kind.name == "orders":
            is_dated = (
                not columns.keys().isdisjoint(["due", "ship_date", "week"]) or "quantity" not in columns
            )
            is_sold = "customer" in columns and "order" in columns and columns["order"].rank < 3
            return is_dated or is_sold or (by_title and "order" in columns and columns["order"].rank < 3)
        # A bill of materials has a column of assemblies too.
        fuller = (other for other in PLANT_KINDS.values() if other.columns_needed > kind.columns_needed)
        return not any(self._sees.columns(source, k) for k in fuller if k.name not in PROCESS_TABLES)

    def _find_counts(self, names: list[str]) -> None:
        """One file may give both counts. A plain "Quantity" is the one that the file's name says."""
        counts = [KINDS[name] for name in ("pending", "stock")]
        for source in (*self._spare, *self._found.get("stock_levels", [])):
            told = [kind for kind in counts if self._sees.sections(source, kind)]
            columns = {k.name: found[k.name] for k in counts if (found := self._sees.columns(source, k))}
            if not told and (not source.visible or is_stale(source)):
                continue
            if not columns or (not told and self._fits(source, KINDS["orders"], by_title=False)):
                continue
            titled = next(iter(told or [kind for kind in counts if self._is_titled(source, kind)]), None)
            own = columns.get(titled.name) if titled else None
            for name, column in columns.items():
                is_named = column.rank < DOUBTFUL and not (own and own.position == column.position)
                is_placed = name == "pending" and self._has_unfired_place(source)
                if name in names and (is_named or is_placed or KINDS[name] is titled):
                    self._take(KINDS[name], [*self._found.get(name, []), source])

    def _has_unfired_place(self, source: Source) -> bool:
        """As a list of all the stock has, if unfired pieces are stock in a place of their own."""
        places = self._sees.rows(source, KINDS["pending"], ["location"])
        return any(mentions(place, "unfired_places") for (place,) in places)

    def _lists_pieces(self, source: Source) -> bool:
        """Then it is not the assemblies, whatever its name: a list of stock has both."""
        return not self._sees.rows(source, KINDS["assemblies"], ["item"]).isdisjoint(self._pieces())

    def _is_about_pieces(self, source: Source) -> bool:
        """Some plants call their unfired pieces bodies."""
        codes = self._sees.rows(source, KINDS["bodies"], ["body"])
        return bool(self._sees.columns(source, KINDS["pieces"]) or (codes and codes <= self._pieces()))

    def _pieces(self) -> set[tuple[str, ...]]:
        sources = self._found.get("pieces", [])
        return set(chain(*(self._sees.rows(each, KINDS["pieces"], ["piece"]) for each in sources)))

    def _report_leftovers(self) -> None:
        log, spare, absent = self._log, self._spare, lacking(self._found)
        unread = [*log.unread, *map(str, spare)]
        log.ignored += map(str, spare)
        for kind in (*PLANT_KINDS.values(), *(KINDS[name] for name in COUNTS)):
            alike = [name for name in unread if _may_be_called(_title_in(name), kind)]
            if kind.name in absent:
                hint = f"add {kind.name}.csv, or a sheet named {kind.name}"
                hint = f"did you mean {alike[0]}? It lacks some of the columns" if alike else hint
                log.error(f"the table {kind.name} is missing; {hint}")
                continue
            if kind.name in self._found and kind.name not in ("orders", *COUNTS):
                alike = []
            alike = alike or [str(s) for s in spare if kind.name not in _YOUNG and self._looks_like(s, kind)]
            if alike := [name for name in alike if not any(w.startswith(f"{name}: ") for w in log.warnings)]:
                source = next((s for s in spare if str(s) == alike[0]), None)
                remedy = advice(kind.name, setting_for(source)) if source else "save it as .xlsx or .csv"
                if kind.name in self._found:
                    remedy = f"give it the headers of {some(self._found[kind.name]) or 'that table'}"
                log.warnings.append(f"{some(alike)}: ignored; if that is the table {kind.name}, {remedy}")
        for source in spare if absent or "orders" not in self._found else ():
            try:
                if Path(source.file).suffix:
                    source.load(self._settings.encoding)
            except InputError as error:
                (log.error if absent else log.warnings.append)(str(error))

    def _looks_like(self, source: Source, kind: TableKind) -> bool:
        """By its columns alone. With fewer than three, nearly anything would."""
        if kind.name == "stock":
            columns = self._sees.columns(source, kind)
            is_other = any(self._sees.columns(source, KINDS[name]) for name in ("bom", "pieces"))
            return bool(columns) and not is_other and not self._fits(source, KINDS["orders"], by_title=False)
        return kind.columns_needed >= 3 and self._fits(source, kind, by_title=False)


def _may_be_called(title: str, kind: TableKind) -> bool:
    return resembles(title, kind) and table_named(title) in (None, kind)


def _title_in(name: str) -> str:
    file, _, sheet = name.partition(", sheet ")
    return sheet or Path(file).stem
