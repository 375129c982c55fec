"""The files and sheets of a plant that may hold a table."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from kilnsolver.errors import InputError
from kilnsolver.files.containers.encodings import marked_encoding
from kilnsolver.files.containers.json_form import json_sheet, read_json
from kilnsolver.files.containers.sheet import Sheet
from kilnsolver.files.containers.text import read_bytes, read_text
from kilnsolver.files.limits import MAX_SHEETS
from kilnsolver.files.log import Log
from kilnsolver.files.notation.vocabulary import PLANT_KINDS, TableKind, key_of
from kilnsolver.plant.spelling import some

MAPPING_FILE = "mapping.toml"
TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".dat", "")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

PAGE_SUFFIXES = (".html", ".htm", ".mhtml", ".mht", ".xml")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, *PAGE_SUFFIXES)

_MARKUP = {
    "MHTML": re.compile(r"(?i)\s*(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,20}mime-version:"),
    "XML 2003": re.compile(r"(?s)\s*<(?!.*<html).*<(\w+:)?Workbook\b"),
    "HTML": re.compile(r"(?is)\s*(?=<).*<(!doctype html|html|table|meta|head|body|style|div)\b"),
    "XML": re.compile(r"\s*<[?!]"),
}
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(eq=False)
class Source:
    """Something that may hold a table. It is loaded only if that is needed, and then once."""

    file: str
    sheet: str | None
    read: Callable[[str | None], Sheet]
    """Takes the encoding from the settings."""
    visible: bool = True
    _outcomes: dict[str | None, Sheet | InputError] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return Path(self.file).stem if self.sheet is None else self.sheet

    @property
    def loaded(self) -> list[Sheet]:
        return [outcome for outcome in self._outcomes.values() if isinstance(outcome, Sheet)]

    def load(self, encoding: str | None) -> Sheet:
        if encoding not in self._outcomes:
            try:
                self._outcomes[encoding] = self.read(encoding)
            except InputError as error:
                self._outcomes[encoding] = InputError(*error.messages)
        if isinstance(outcome := self._outcomes[encoding], InputError):
            raise outcome
        return outcome

    def __str__(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {self.sheet}"


def list_sources(path: Path, ignore: Collection[str], encoding: str | None, log: Log) -> list[Source]:
    if not path.is_dir():
        if path.suffix.lower() not in (*WORKBOOK_SUFFIXES, *PAGE_SUFFIXES, ".json"):
            raise InputError(
                f"{path.name}: a plant is a folder of tables, a workbook (.xlsx, .xls, .ods) or a .json file;"
                " if this is one of its tables, give its folder"
            )
        return _kept(list(sources_in(path, encoding)), ignore)
    files = _files(path, ignore)
    sources: list[Source] = []
    for file in files:
        # Plans may be written into the plant's folder, and their workbooks have sheets such as "Firings".
        twin = {".xlsx": ".html", ".html": ".xlsx"}.get(file.suffix)
        is_report = twin and file.with_suffix(twin) in files and not table_named(file.stem)
        if is_report:
            log.ignored.append(file.name)
        elif file.suffix.lower() in TABLE_SUFFIXES:
            try:
                sources += sources_in(file, encoding)
            except InputError as error:
                # It is the plant's problem only if it turns out to be one of the plant's files.
                sources.append(Source(file.name, None, partial(_fail, error)))
        elif file.suffix.lower() != ".json":
            log.unread.append(file.name)
    jsons = [file for file in files if file.suffix.lower() == ".json"]
    if jsons and not any(kind and kind.required for kind in map(table_named, (s.title for s in sources))):
        log.ignored += map(str, sources)
        return _kept(_only_plant(jsons, encoding), ignore)
    log.ignored += [file.name for file in jsons]
    return _kept(sources, ignore)


def names_every_table(sources: list[Source]) -> bool:
    named = {kind.name for source in sources if (kind := table_named(source.title))}
    return not lacking(named)


def lacking(tables: Collection[str]) -> list[str]:
    """The tables that a plant needs beside these. Decks do instead of compartments."""
    given = {*tables, *(["compartments"] if "decks" in tables else [])}
    return [name for name, kind in PLANT_KINDS.items() if kind.required and name not in given]


def _files(folder: Path, ignore: Collection[str]) -> list[Path]:
    ignored = {name.casefold() for name in (MAPPING_FILE, "Thumbs.db", "desktop.ini", *ignore)}
    try:
        files = [file for file in sorted(folder.iterdir()) if file.is_file()]
    except OSError as error:
        raise InputError(f"{folder.name}: cannot be read: {error.strerror}") from None
    # Excel's lock files start with "~$", LibreOffice's and macOS's with a point.
    return [f for f in files if not f.name.startswith(("~", ".")) and f.name.casefold() not in ignored]


def _kept(sources: list[Source], ignore: Collection[str]) -> list[Source]:
    if len(sources) > MAX_SHEETS:
        raise InputError(f"the plant has {len(sources):,} files and sheets; the limit is {MAX_SHEETS}")
    ignored = {name.casefold() for name in ignore}
    return [s for s in sources if ignored.isdisjoint([(s.sheet or "").casefold(), str(s).casefold()])]


def sources_in(file: Path, encoding: str | None) -> Iterator[Source]:
    name = file.name
    if file.suffix.lower() == ".json":
        for key, records in read_json(read_bytes(file), name, encoding).items():
            yield Source(name, key, partial(_json_table, records, f"{name}, {key}"), visible=False)
    elif (form := _form(file)) == "workbook":
        from kilnsolver.files.containers.workbook import Workbook

        book = Workbook(read_bytes(file), name)
        for sheet, visible in book.visible.items():
            yield Source(name, sheet, partial(lambda sheet, _: book.sheet(sheet), sheet), visible)
    elif form:
        yield from _markup(file, form)
    elif file.suffix.lower() in (".xls", *TEXT_SUFFIXES):
        # SAP's ".xls" is text with tabs.
        yield Source(name, None, lambda encoding: read_text(read_bytes(file), name, encoding))
    else:
        read_bytes(file)
        raise InputError(f"{name}: is damaged, or is not a workbook")


def _form(file: Path) -> str | None:
    """By its first bytes, since exports are called ".xls" whatever they are. None for plain text."""
    with suppress(OSError), file.open("rb") as stream:
        head = stream.read(4096)
        if head.startswith(_WORKBOOK_MARKS):
            return "workbook"
        text = head.decode(marked_encoding(head) or "latin-1", errors="replace")
        return next((form for form, start in _MARKUP.items() if start.match(text)), None)
    return None


def _markup(file: Path, form: str) -> Iterator[Source]:
    from kilnsolver.files.containers.web_page import mhtml_pages, read_html
    from kilnsolver.files.containers.xml_2003 import read_xml_2003

    name = file.name
    if form == "HTML":
        yield Source(name, None, lambda encoding: read_html(read_bytes(file), name, None, encoding))
    elif form == "MHTML":
        pages = mhtml_pages(read_bytes(file), name)
        for title, (page, charset) in pages.items():
            sheet, place = (title, f"{name}, sheet {title}") if len(pages) > 1 else (None, name)
            yield Source(name, sheet, partial(read_html, page, place, charset))
    elif form == "XML 2003":
        for title, (loaded, visible) in read_xml_2003(read_bytes(file), name).items():
            yield Source(name, title, partial(lambda sheet, _: sheet, loaded), visible)
    else:
        raise InputError(f"{name}: is XML, but not a spreadsheet; export it as .xlsx or .csv")


def _json_table(records: object, place: str, _: str | None) -> Sheet:
    return json_sheet(records, place)


def _fail(error: InputError, _: str | None) -> Sheet:
    raise error


def _only_plant(files: list[Path], encoding: str | None) -> list[Source]:
    plants = []
    problems: list[str] = []
    for file in files:
        try:
            sources = list(sources_in(file, encoding))
        except InputError as error:
            problems += error.messages
        else:
            if len(files) == 1 or any(table_named(source.title) for source in sources):
                plants.append(sources)
    if len(plants) > 1:
        raise InputError(f"the folder holds several plants: {some([p[0].file for p in plants])}; name one")
    if problems and not plants:
        raise InputError(*problems)
    return plants[0] if plants else []


def table_named(title: str, kinds: Mapping[str, TableKind] = PLANT_KINDS) -> TableKind | None:
    """Odoo adds its model in brackets, as in "Sales Order (sale.order)"; people number their sheets."""
    key = key_of(re.sub(r"\([a-z_]+(\.[a-z_]+)+\)|^\d{1,2}(?=[-_. ])", "", title))
    return next((kind for kind in kinds.values() if key in kind.names), None)
