"""Excel's XML Spreadsheet 2003, which ERPs such as NetSuite save as ".xls"."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, time
from typing import Any

from lxml import etree

from kilnsolver.errors import InputError
from kilnsolver.files.containers.sheet import UNSAVED_FORMULA, Grid, Sheet, check_tags
from kilnsolver.files.limits import MAX_CELLS, MAX_SHEETS

_CHUNK = 1 << 20


def read_xml_2003(content: bytes, name: str) -> dict[str, tuple[Sheet, bool]]:
    """Each sheet by its name, and whether the user sees it."""
    check_tags(name, content.count(b"<Row") + content.count(b"<ss:Row"), 0, content.count(b"<"))
    book = _Book(name)
    parser = etree.XMLParser(target=book, resolve_entities=False, load_dtd=False, no_network=True)
    content = content.lstrip(b" \t\r\n")
    try:
        for start in range(0, len(content), _CHUNK):
            parser.feed(content[start : start + _CHUNK])
        parser.close()
    except (etree.XMLSyntaxError, ValueError) as error:
        raise InputError(f"{name}: is damaged, or is not a workbook ({error})") from None
    return {
        title: (Sheet(grid.place, grid.finish(), "XML Spreadsheet 2003"), title not in book.hidden)
        for title, grid in book.grids.items()
    }


class _Book:
    """Takes the parser's events."""

    def __init__(self, name: str) -> None:
        self.grids: dict[str, Grid] = {}
        self.hidden: set[str] = set()
        self._name = name
        self._title = ""
        self._grid = Grid(name)
        self._cells_before = 0
        self._cell: dict[str, str] = {}
        self._type = ""
        self._texts: list[str] = []
        self._reading = self._in_comment = False

    def doctype(self, *_: object) -> None:
        raise InputError(
            f"{self._name}: declares a document type, which no spreadsheet does; it was not read"
        )

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        tag = _local(tag)
        given = {_local(key): value for key, value in attributes.items()}
        if tag == "Cell":
            self._cell, self._type, self._texts = given, "", []
        elif tag == "Data" and not self._in_comment:
            self._type, self._reading = given.get("Type", "String"), True
        elif tag == "Row":
            self._grid.start_row(int(given.get("Index", 0)) - 1)
            if self._cells_before + self._grid.size > MAX_CELLS:
                raise InputError(f"{self._name}: has more than {MAX_CELLS:,} cells, which is the limit")
        elif tag == "Comment":
            self._in_comment = True
        elif tag == "Visible":
            self._texts, self._reading = [], True
        elif tag == "Worksheet":
            self._start_sheet(given.get("Name", ""))

    def data(self, text: str) -> None:
        if self._reading:
            self._texts.append(text)

    def end(self, tag: str) -> None:
        tag = _local(tag)
        if tag == "Data":
            self._reading = False
        elif tag == "Cell":
            across, down = (1 + max(0, int(self._cell.get(name, 0))) for name in ("MergeAcross", "MergeDown"))
            self._grid.add(self._value(), across, down, int(self._cell.get("Index", 0)) - 1)
        elif tag == "Comment":
            self._in_comment = False
        elif tag == "Visible":
            self._reading = False
            if "Hidden" in "".join(self._texts):
                self.hidden.add(self._title)

    def close(self) -> None:
        """The parser asks for it. There is nothing to finish."""

    def _start_sheet(self, title: str) -> None:
        if len(self.grids) == MAX_SHEETS:
            raise InputError(f"{self._name}: has more than {MAX_SHEETS} sheets, which is the limit")
        self._title = (
            title if title and title not in self.grids else f"{title or 'Sheet'} {len(self.grids) + 1}"
        )
        self._cells_before += self._grid.size
        self._grid = self.grids[self._title] = Grid(f"{self._name}, sheet {self._title}")

    def _value(self) -> Any:
        text = "".join(self._texts)
        if not self._type:
            return UNSAVED_FORMULA if "Formula" in self._cell else ""
        with suppress(ValueError):
            if self._type == "Number":
                return float(text)
            if self._type == "Boolean":
                return bool(int(text))
            if self._type == "DateTime":
                moment = datetime.fromisoformat(text.strip()).replace(tzinfo=None)
                # A time of day is stored as one on the last day of 1899.
                return (
                    moment.time()
                    if moment.year < 1900
                    else moment.date()
                    if moment.time() == time()
                    else moment
                )
        return text


def _local(name: str) -> str:
    return name.rpartition("}")[2]
