"""A workbook's stamp: in the header of every printed sheet, and in the first cell of the summary."""

import re
from io import BytesIO
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from kilnsolver.report.stamp import Stamp
from kilnsolver.report.wording.sentences import stamp_line
from kilnsolver.report.wording.words import LANGUAGES, Words, words_in

_MOST_IN_HEADER = 230
"""Excel allows 255 characters, its own codes included."""
_PROPERTIES = "docProps/core.xml"
_STAMPED = re.compile(r"<dc:description>([^<]*)</dc:description>.*<cp:category>(\w+)<", re.DOTALL)
_HEADER = re.compile(r"<oddHeader>[^<]*</oddHeader>")


def stamp_text(stamp: Stamp, say: Words) -> str:
    return _printable(stamp_line(stamp, say))


def header_of(text: str) -> str:
    """The text as the left part of a header or footer, in which & starts a code."""
    shown = _printable(text).replace("&[", "& [").replace("&", "&&")[:_MOST_IN_HEADER].rstrip("&")
    return f"&L{shown}" if shown else ""


def properties_of(stamp: Stamp | None, say: Words) -> dict[str, str]:
    """The document's properties tell `restamp_workbook` what to replace, and in which language."""
    return {"comments": stamp_text(stamp, say), "category": say.language} if stamp else {}


def restamp_workbook(content: bytes, stamp: Stamp) -> bytes:
    """One that was written without a stamp stays as it is."""
    with ZipFile(BytesIO(content)) as source:
        found = (
            _STAMPED.search(source.read(_PROPERTIES).decode()) if _PROPERTIES in source.namelist() else None
        )
        if not found or found[2] not in LANGUAGES:
            return content
        text, output = stamp_text(stamp, words_in(found[2])), BytesIO()
        header = f"<oddHeader>{escape(header_of(text))}</oddHeader>"
        with ZipFile(output, "w", ZIP_DEFLATED) as target:
            for part in source.infolist():
                xml = source.read(part).decode().replace(f">{found[1]}<", f">{escape(text)}<")
                target.writestr(part, _HEADER.sub(lambda _: header, xml))
    return output.getvalue()


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)
