"""Text files: their separator and their cells."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from kilnsolver.errors import InputError
from kilnsolver.files.containers.encodings import decode
from kilnsolver.files.containers.sheet import Sheet, check_size
from kilnsolver.files.limits import HEADER_ROWS, MAX_CELLS, MAX_FILE_BYTES
from kilnsolver.files.notation.vocabulary import HEADINGS, key_of

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_SEP_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_INVISIBLE = {0: None, 0x1A: None, 0xAD: None, 0x200B: None, 0xFEFF: None, 0xA0: " ", 0x202F: " "}
_SAMPLE = 50_000


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path.name}: is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path.name}: cannot be read: {error.strerror}") from None


def tidy(text: str) -> str:
    """The text without the differences that nobody can see."""
    text = text.translate(_INVISIBLE).replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.encode(errors="replace").decode()).strip()


def read_text(content: bytes, name: str, encoding: str | None) -> Sheet:
    check_size(name, _count_lines(content), 1)
    text, encoding, doubt = decode(content, encoding, name)
    # Excel does not show this line, so the rows are numbered without it.
    stated = _SEP_LINE.match(text)
    text = text[stated.end() if stated else 0 :]
    separator = stated[1] if stated else _separator(text[:_SAMPLE])
    text = text.rstrip(f"{separator}\r\n \x1a")
    if text.count(separator) > MAX_CELLS:
        raise InputError(f"{name}: has more than {MAX_CELLS:,} cells, which is the limit")
    check_size(name, 1, max(map(len, _records(text[:_SAMPLE], separator)), default=0))
    rows = _split(text, separator, name)
    check_size(name, len(rows), max(map(len, rows), default=0))
    form = f"{encoding}, {_SEPARATORS.get(separator, separator)}"
    return Sheet(name, rows, form, separator, warnings=[doubt] if doubt else [])


def _count_lines(content: bytes) -> int:
    content = content.rstrip(b",;\t\r\n \0")
    return 1 + max(content.count(b"\n"), content.count(b"\r"))


def _separator(sample: str) -> str:
    """The one that brings out column names; failing that, the one that gives the most even rows."""

    def merit(separator: str) -> tuple[int, int, int]:
        rows = [row for row in islice(_records(sample, separator), HEADER_ROWS) if len(row) > 1]
        names = max((sum(key_of(c) in HEADINGS for c in row[:100]) for row in rows[:25]), default=0)
        width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        return names, count, width

    present = [separator for separator in _SEPARATORS if separator in sample] or [","]
    return max(present, key=merit) if len(present) > 1 else present[0]


def _records(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    # Not StringIO, which takes four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _split(text: str, separator: str, name: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(_records(text, separator, strict=True))
    except csv.Error as error:
        cause = "a quotation mark is not closed"
        if "limit" in str(error):
            cause = f"a cell is longer than the limit of {csv.field_size_limit():,} characters, or {cause}"
        problem = InputError(f"{name}, row {len(rows) + 1}: {cause}")
        # Text after a closing quote is harmless. An open quote is not: it swallows the rows below.
        try:
            lenient = list(_records(text, separator))
        except csv.Error:
            raise problem from None
        if "expected after" not in str(error) or any(
            "\n" in cell or "\r" in cell for row in lenient[len(rows) :] for cell in row
        ):
            raise problem from None
        return lenient
    return rows
