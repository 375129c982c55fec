"""A quick look at a workbook's XML for the things that calamine does not tell.

One is a sheet's extent before it is loaded: calamine allocates the whole rectangle, so a single cell in
a far corner would end the process. Another is which cells hold an error instead of a value. In an
OpenDocument file it also misses which cells are merged.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from html import unescape
from posixpath import dirname, join, normpath
from typing import Any, NamedTuple
from urllib.parse import unquote
from zipfile import ZipFile

from lxml import etree

from kilnsolver.errors import InputError
from kilnsolver.files.containers.sheet import UNSAVED_FORMULA, Merge, check_size

Errors = dict[tuple[int, int], str]
"""The text of each error, by row and column from 0."""

_CHUNK = 1 << 20
_TAIL = 2_000
_LONGEST_ROW = 20 * _CHUNK

_FILLED = rb"""["'][^>]*(?<!/)>(?!</)"""
_CELL = re.compile(rb""" r=["']([A-Za-z]{1,3})(\d+)""" + _FILLED)
_BROKEN = re.compile(
    rb"""<c\b(?=[^>]* r="([A-Z]{1,3})(\d+)")([^>]*)(?<!/)>\s*"""
    rb"(<f\b[^>]*/>|<f\b[^>]*>[^<]*</f>)?\s*(?:<v>([^<]*))?"
)
_NO_VALUE = re.compile(rb"</f>\s*(?:</c>|<v ?/>|<v></v>)")
_PREFIX = re.compile(rb"(</?)\w+:")

_ODS_TABLE = re.compile(rb'<table:table [^>]*?table:name="([^"]*)"')
_ODS_ROWS = re.compile(rb'[^>]*number-rows-repeated="(\d+)"')
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b([^>]*)>")
_ODS_SPAN = re.compile(rb'number-rows-spanned="(\d+)"')
_ODS_COLUMNS = re.compile(rb'number-columns-repeated="(\d+)"')


class Findings(NamedTuple):
    errors: Errors
    merges: list[Merge]


def xlsx_parts(archive: ZipFile) -> dict[str, str]:
    """Where each sheet is in the archive. Only its links tell: report writers put the parts anywhere."""
    names = {name.replace("\\", "/").lstrip("/").casefold(): name for name in archive.namelist()}

    def parse(path: str) -> Any:
        parser = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True)
        return etree.fromstring(archive.read(names[path]), parser)

    def target(folder: str, link: Any) -> str:
        written = unquote(link.get("Target", "")).replace("\\", "/").casefold()
        path = normpath(join("/", folder, written)).lstrip("/")
        return path if path in names else written

    roots = parse("_rels/.rels") if "_rels/.rels" in names else ()
    books = (target("", link) for link in roots if link.get("Type", "").endswith("/officeDocument"))
    book = next(books, "xl/workbook.xml")
    if book.endswith(".bin"):
        raise ValueError("it is a binary workbook; save it as .xlsx")
    folder = dirname(book)
    links = parse(join(folder, "_rels", f"{book.removeprefix(folder).lstrip('/')}.rels"))
    targets = {link.get("Id"): target(folder, link) for link in links}
    parts = {}
    for sheet in parse(book).iterfind(".//{*}sheet"):
        path = next((targets[value] for name, value in sheet.items() if name.endswith("}id")), "")
        parts[sheet.get("name", "")] = names.get(path, path)
    return parts


def survey_xlsx(archive: ZipFile, part: str, place: str) -> Errors:
    errors: Errors = {}
    rows = columns = unnumbered = 0
    for chunk in _chunks(archive, part, b"row>", place):
        if b":row>" in chunk:
            chunk = _PREFIX.sub(rb"\1", chunk)
        # Most chunks have no cell outside the extent so far but for their later rows: their end tells all.
        is_tame = columns and not _beyond(columns, rows).search(chunk)
        if cells := (is_tame and _CELL.findall(chunk, len(chunk) - _TAIL)) or _CELL.findall(chunk):
            letters, numbers = zip(*cells, strict=True)
            rows = max(rows, *map(int, set(numbers)))
            columns = max(columns, *map(_column_number, set(letters)))
        else:
            unnumbered += chunk.count(b"</row>") if b"<v>" in chunk or b"<is>" in chunk else 0
        check_size(place, max(rows, unnumbered), columns)
        if b't="e"' in chunk or _NO_VALUE.search(chunk):
            for letter, number, attributes, formula, value in _BROKEN.findall(chunk):
                unsaved = formula and not value and b't="str"' not in attributes
                if unsaved or b't="e"' in attributes:
                    text = value.decode(errors="replace") or UNSAVED_FORMULA
                    errors[int(number) - 1, _column_number(letter) - 1] = text
    return errors


def _beyond(columns: int, rows: int) -> re.Pattern[bytes]:
    """Matches a cell to the right of these columns (or of Z), or in a row whose number has more digits."""
    last, digits = ord("A") + min(columns, 26) - 1, len(str(rows))
    return re.compile(rb""" r=["'](?![A-%c]?\d{1,%d}["'])""" % (last, digits))


def check_declared_sizes(archive: ZipFile, surveyed: Collection[str]) -> None:
    """Python stops at the size that a part declares, and notices the rest. Calamine would read on."""
    for name in archive.namelist():
        if name.lower().endswith((".xml", ".rels")) and name not in surveyed:
            with archive.open(name) as stream:
                while stream.read(_CHUNK):
                    pass


def survey_ods(archive: ZipFile, name: str) -> dict[str, Findings]:
    """OpenDocument numbers nothing: it repeats rows and cells, so they have to be counted."""
    found: defaultdict[str, Findings] = defaultdict(lambda: Findings({}, []))
    sheet, row, columns = "", 0, 0
    for chunk in _chunks(archive, "content.xml", b"</table:table-row>", name):
        for index, xml in enumerate(re.split(rb"<table:table-row(?=[ >/])", chunk)):
            if index:
                repeat = _ODS_ROWS.match(xml)
                first, row = row, row + (int(repeat[1]) if repeat else 1)
                if b"value-type" in xml:
                    width, broken, spans = _ods_row(xml)
                    columns = max(columns, width)
                    check_size(f"{name}, sheet {sheet}", row, columns)
                    for column in broken:
                        found[sheet].errors.update({(r, column): "#VALUE!" for r in range(first, row)})
                    found[sheet].merges.extend(((first, c), (first + n - 1, c)) for c, n in spans.items())
            if tables := _ODS_TABLE.findall(xml):
                sheet, row, columns = unescape(tables[-1].decode(errors="replace")), 0, 0
    return found


def _ods_row(xml: bytes) -> tuple[int, list[int], dict[int, int]]:
    """The width up to the last value, the columns that hold errors, and the rows that a column spans."""
    column, width, broken, spans = 0, 0, [], {}
    for attributes in _ODS_CELL.findall(xml):
        if b'value-type="error"' in attributes:
            broken.append(column)
        if b"spanned" in attributes and (span := _ODS_SPAN.search(attributes)):
            spans[column] = int(span[1])
        repeat = _ODS_COLUMNS.search(attributes)
        column += int(repeat[1]) if repeat else 1
        if b"value-type" in attributes:
            width = column
    return width, broken, spans


def _chunks(archive: ZipFile, part: str, row_end: bytes, place: str) -> Iterator[bytes]:
    """The part in pieces that end with a row."""
    rest = b""
    with archive.open(part) as stream:
        while fresh := stream.read(_CHUNK):
            whole, end, rest = (rest + fresh).rpartition(row_end)
            if len(rest) > _LONGEST_ROW:
                raise InputError(f"{place}: a row is larger than the limit of {_LONGEST_ROW >> 20} MB")
            yield whole + end
    yield rest


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number
