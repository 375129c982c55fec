"""Text files: their encoding and their separator."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from kilnsolver.errors import InputError
from kilnsolver.files.containers.sheet import Sheet, check_size
from kilnsolver.files.limits import HEADER_ROWS, MAX_CELLS, MAX_FILE_BYTES
from kilnsolver.files.notation.vocabulary import KINDS, key_of

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEP_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_STRAY = re.compile("[\udc80-\udcff]")
_ACCENTED = re.compile("[\xc0-\xff]")
_HIGH = r"[^\x00-\x7f\xa0\u2013\u2014\u2026]"
_NOT_WESTERN = re.compile(
    # Other scripts give long runs of odd characters, or whole words of them.
    rf"{_HIGH}{{4}}|(?<![^\s,;]){_HIGH}{{2,3}}(?![^\s,;])|\u0192"
    # The code pages of MS-DOS and the old Macintosh give signs where accented letters belong.
    r"|[A-Za-z][\u201a\u201e\u2020\u2021\u02c6\u2030\u2039\u203a\u02dc\xa1-\xa8\xac\xaf\xb1\xb6\xb8\xbc-\xbf]+[a-z]"
    r"|[a-z][\u0152\u017d\u0178]"
)
_INVISIBLE = {0: None, 0x1A: None, 0xAD: None, 0x200B: None, 0xFEFF: None, 0xA0: " ", 0x202F: " "}
_COLUMN_NAMES = {name for kind in KINDS.values() for field in kind.fields.values() for name in field.ranks}
_SAMPLE = 50_000


class Decoded(NamedTuple):
    text: str
    encoding: str
    doubt: str = ""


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


def decode(content: bytes, setting: str | None, name: str) -> Decoded:
    """What the file marks or proves comes first, so that one setting can serve files of mixed origin."""
    encoding = next((marked for mark, marked in _MARKS.items() if content.startswith(mark)), None)
    even, odd = content[:200:2].count(0), content[1:200:2].count(0)
    if not encoding and max(even, odd) > min(len(content), 200) / 3:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding in (None, "utf-8-sig"):
        try:
            return Decoded(content.decode("utf-8-sig"), "UTF-8")
        except UnicodeDecodeError:
            if encoding or not setting:
                return _not_utf8(content, name)
    encoding = encoding or setting or "utf-8"
    try:
        return Decoded(content.decode(encoding), encoding.upper())
    except UnicodeError as error:
        raise InputError(f"{name}: is not text in the encoding {encoding}: {error}") from None


def read_text(content: bytes, name: str, encoding: str | None) -> Sheet:
    check_size(name, _count_lines(content), 1)
    text, encoding, doubt = decode(content, encoding, name)
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|mime-version)", text[:200], re.IGNORECASE):
        raise InputError(f"{name}: is a web page or XML, not a table; open it in Excel and save it as .xlsx")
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


def _not_utf8(content: bytes, name: str) -> Decoded:
    text = content.decode("utf-8-sig", errors="surrogateescape")
    first = _STRAY.search(text)
    start = first.start() if first else 0
    line = text.count("\n", 0, start) + 1
    high = len(text) - len(text.encode("ascii", errors="ignore"))
    stray = len(text) - len(text.encode("utf-8", errors="ignore").decode())
    mostly_utf8 = 2 * stray < high or _ACCENTED.search(text) is not None
    try:
        if mostly_utf8:
            text = _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252"), text)
        else:
            text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252")
    except UnicodeDecodeError:
        pass
    else:
        if not _NOT_WESTERN.search(text, max(0, start - 1), start + 20 * _SAMPLE):
            if mostly_utf8:
                return Decoded(text, "UTF-8", f"{name}, line {line}: read a stray byte as Windows-1252")
            return Decoded(text, "Windows-1252")
    raise InputError(
        f"{name}, line {line}: the encoding is neither UTF-8, UTF-16 nor Windows-1252; save the file as"
        f' "CSV UTF-8", or name its encoding in mapping.toml beside the plant, such as'
        f' encoding = "{_likely_encoding(content)}"'
    )


def _likely_encoding(content: bytes) -> str:
    from charset_normalizer import from_bytes

    lines = [line for line in content[: 20 * _SAMPLE].splitlines() if not line.isascii()]
    best = from_bytes(b"\n".join(lines)[:_SAMPLE]).best()
    return best.encoding if best else "cp850"


def _separator(sample: str) -> str:
    """The one that brings out column names; failing that, the one that gives the most even rows."""

    def merit(separator: str) -> tuple[int, int, int]:
        rows = [row for row in islice(_records(sample, separator), HEADER_ROWS) if len(row) > 1]
        names = max((sum(key_of(c) in _COLUMN_NAMES for c in row[:100]) for row in rows[:25]), default=0)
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
