"""Tables in HTML, which many programs save as ".xls", and in MHTML, which is HTML packed like an e-mail.

Nothing that a page links to is fetched, and HTML has no entities but the standard ones.
"""

import email
import re
from collections.abc import Mapping
from contextlib import suppress
from html import unescape
from typing import Any

from lxml import etree

from kilnsolver.errors import InputError
from kilnsolver.files.containers.encodings import decode, known_encoding
from kilnsolver.files.containers.sheet import Grid, Sheet, check_tags
from kilnsolver.files.limits import MAX_MHTML_LINES, MAX_SHEETS

_CHARSET = re.compile(rb"""<meta[^>]{0,200}charset=["']?([\w-]+)""", re.IGNORECASE)
_SHEET_NAME = re.compile(r"<x:ExcelWorksheet>\s*<x:Name>([^<]*)")
_PART = re.compile(rb"\ncontent-type:", re.IGNORECASE)
_TABLE = re.compile(rb"<\0?t\0?[dh]\b", re.IGNORECASE)
_HIDDEN = ("script", "style", "head", "xml")
_BREAKS = ("br", "p", "div")
_CHUNK = 1 << 20


def read_html(content: bytes, place: str, charset: str | None, encoding: str | None) -> Sheet:
    """All the page's tables, one below the other: a long list is often split into several."""
    stated = _CHARSET.search(content, 0, 10_000)
    charset = known_encoding(charset or (stated[1].decode() if stated else None))
    text, _, doubt = decode(content, encoding or (None if charset in ("utf-8", "ascii") else charset), place)
    source = text.encode(errors="replace")
    lowered = source.lower()
    check_tags(
        place, lowered.count(b"<tr"), lowered.count(b"<td") + lowered.count(b"<th"), lowered.count(b"<")
    )
    if lowered.rfind(b"</table") < lowered.rfind(b"<tr"):
        raise InputError(f"{place}: ends in the middle of its table; download it again")
    del text, lowered
    tables = _Tables(Grid(place))
    parser = etree.HTMLParser(target=tables, encoding="utf-8", no_network=True)
    with suppress(etree.XMLSyntaxError):
        for start in range(0, len(source), _CHUNK):
            parser.feed(source[start : start + _CHUNK])
        parser.close()
    if fatal := parser.feed_error_log.filter_from_fatals():
        raise InputError(f"{place}: is damaged ({fatal[0].message.strip()})")
    return Sheet(place, tables.grid.finish(), "HTML", warnings=[doubt] if doubt else [])


def mhtml_pages(content: bytes, name: str) -> dict[str, tuple[bytes, str | None]]:
    """By sheet, each page that holds a table, and its character set."""
    if len(_PART.findall(content)) > 2 * MAX_SHEETS:
        raise InputError(f"{name}: has more than {2 * MAX_SHEETS:,} parts, which is the limit")
    if content.count(b"\n") > MAX_MHTML_LINES:
        raise InputError(f"{name}: has more than {MAX_MHTML_LINES:,} lines, which is the limit")
    check_tags(name, content.count(b"<tr") + content.count(b"<TR"), 0, content.count(b"<"))
    try:
        message = email.message_from_bytes(content.lstrip(b"\xef\xbb\xbf \r\n"))
        parts = [part for part in message.walk() if part.get_content_type() == "text/html"]
    except RecursionError:
        raise InputError(f"{name}: is damaged: its parts are nested too deeply") from None
    pages: list[tuple[Any, Any]] = [(p.get_payload(decode=True), p.get_content_charset()) for p in parts]
    if not pages:
        raise InputError(f"{name}: holds no web page; open it in Excel and save it as .xlsx")
    names = list(map(unescape, _SHEET_NAME.findall(pages[0][0].decode(errors="replace"))))
    # Excel saves a workbook as a frame, a strip of tabs, and a page for each sheet.
    tables = [
        page
        for page in pages
        if _TABLE.search(page[0]) and not re.search(rb"<frameset|<a [^>]*frSheet", page[0])
    ]
    if len(set(names)) != len(tables):
        names = [f"Sheet{number}" for number in range(1, len(tables) + 1)]
    return dict(zip(names, tables, strict=False))


class _Tables:
    """Takes the parser's events. A cell that holds a table is only layout, and gives way to that table."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._texts: list[str] | None = None
        self._attributes: Mapping[str, str] = {}
        self._hidden = 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag in ("td", "th"):
            self._end_cell()
            self._texts, self._attributes = [], attributes
        elif tag == "tr":
            self._end_cell()
            self.grid.start_row()
        elif tag in _HIDDEN:
            self._hidden += 1
        elif tag in _BREAKS:
            self.data(" ")

    def data(self, text: str) -> None:
        if self._texts is not None and not self._hidden:
            self._texts.append(text)

    def end(self, tag: str) -> None:
        if tag in ("td", "th", "table"):
            self._end_cell()
        elif tag in _HIDDEN:
            self._hidden -= 1

    def close(self) -> None:
        self._end_cell()

    def _end_cell(self) -> None:
        if self._texts is None:
            return
        cell: Any = " ".join("".join(self._texts).split())
        self._texts = None
        if not self._attributes:
            self.grid.add(cell)
            return
        # Excel and LibreOffice give the number behind a formatted cell. Plain digits may be a code.
        if (exact := self._attributes.get("x:num") or self._attributes.get("sdval")) and not cell.isdigit():
            with suppress(ValueError):
                cell = float(exact)
        across, down = (self._attributes.get(name, "").strip() for name in ("colspan", "rowspan"))
        self.grid.add(cell, *(max(1, int(span[:9])) if span.isdecimal() else 1 for span in (across, down)))
