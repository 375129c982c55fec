"""From bytes to text. A file that is not Unicode is tried in each code page until it spells one language."""

import codecs
import re
import unicodedata
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from kilnsolver.errors import InputError
from kilnsolver.files.notation.vocabulary import HEADINGS, key_of
from kilnsolver.plant.spelling import quoted

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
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
_SIGNS = "\xa0ºª°²³×«»¿¡€£®™\u2013\u2014\u2018\u2019\u201c\u201d\u2026"  # noqa: RUF001
_MISPLACED = re.compile(r"[^\W\d][²³×«»¿¡€£][^\W\d]|[^\W\d]{3}[¿¡£]")  # noqa: RUF001
_WESTERN = ("áéíóúñü", "áàâãçéêíóôõúü", "äöüßé", "àèéìòù", "àâæçéèêëîïôœùûü", "æøåéäö", "àçèéíïòóúü")
_TURKISH = ("çğıöşüâîûİ",)
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_ALPHABETS = {
    "cp1254": _TURKISH,
    "cp1250": _CENTRAL,
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
    "cp857": _TURKISH,
    "cp852": _CENTRAL,
}
"""For each code page, the letters beyond ASCII of each language that is written in it."""
_OTHER_SCRIPTS = ("gb18030", "cp950", "cp932", "cp949", "cp1251", "cp1253", "cp1255", "cp1256", "cp874")
_ENOUGH_TO_TELL = 40
"""Bytes beyond ASCII. With fewer, the frequencies of letters say nothing."""
_SAMPLE = 50_000


class Decoded(NamedTuple):
    text: str
    encoding: str
    doubt: str = ""


def decode(content: bytes, setting: str | None, name: str) -> Decoded:
    """What the file marks or proves comes first, so that one setting can serve files of mixed origin."""
    encoding = marked_encoding(content)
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


def marked_encoding(content: bytes) -> str | None:
    """By its first bytes, or by the zeros of UTF-16."""
    encoding = next((marked for mark, marked in _MARKS.items() if content.startswith(mark)), None)
    even, odd = content[:200:2].count(0), content[1:200:2].count(0)
    if not encoding and max(even, odd) > min(len(content), 200) / 3:
        return "utf-16-be" if even > odd else "utf-16-le"
    return encoding


def known_encoding(name: str | None) -> str | None:
    """What a page says about itself, as browsers take it: each of these stands for its larger successor."""
    with suppress(LookupError, ValueError):
        found = codecs.lookup(name or "?").name
        if re.match("utf|cp|iso|gb|big5|shift|euc|koi|mac|ascii", found):
            return {"iso8859-1": "cp1252", "iso8859-9": "cp1254", "gb2312": "gb18030"}.get(found, found)
    return None


def _not_utf8(content: bytes, name: str) -> Decoded:
    text = content.decode("utf-8-sig", errors="surrogateescape")
    first = _STRAY.search(text)
    start = first.start() if first else 0
    place = f"{name}, line {text.count(chr(10), 0, start) + 1}"
    high = len(text) - len(text.encode("ascii", errors="ignore"))
    stray = len(text) - len(text.encode("utf-8", errors="ignore").decode())
    mostly_utf8 = 2 * stray < high or _ACCENTED.search(text) is not None
    content = content.removeprefix(codecs.BOM_UTF8)
    western = None
    with suppress(UnicodeDecodeError):
        western = _STRAY.sub(_as_western, text) if mostly_utf8 else content.decode("cp1252")
    if western and _NOT_WESTERN.search(western, max(0, start - 1), start + 20 * _SAMPLE):
        western = None
    if western and mostly_utf8:
        return Decoded(western, "UTF-8", f"{place}: read a stray byte as Windows-1252")
    lines = content[start : start + 20 * _SAMPLE].splitlines()
    head = content[content.rfind(b"\n", 0, start) + 1 : start][-200:]
    sample = head + b"\n".join(line for line in lines if not line.isascii())
    if len(sample) > _SAMPLE:
        sample = sample[: max(sample.rfind(b"\n", 0, _SAMPLE), 0) or _SAMPLE]
    is_plain = western and _spells(sample.decode("cp1252", errors="ignore"), _WESTERN)
    if not is_plain and (page := _code_page(sample, is_western=bool(western))):
        with suppress(UnicodeDecodeError):
            word = _odd_word(sample, page)
            remedy = 'if that is wrong, save the file as "CSV UTF-8"'
            doubt = f"{place}: read in the code page {page}, which gives {word}; {remedy}"
            return Decoded(content.decode(page), page.upper(), doubt)
    if western:
        return Decoded(western, "Windows-1252")
    guess = _by_frequency(sample, coherence=0) or "cp850"
    raise InputError(
        f"{place}: the encoding is neither UTF-8, UTF-16 nor Windows-1252, and there is too little text to"
        f' tell which it is; save the file as "CSV UTF-8", or name its encoding in mapping.toml beside the'
        f' plant. Only if {_odd_word(sample, guess)} is right, that is encoding = "{guess}"'
    )


def _as_western(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252")


def _code_page(sample: bytes, is_western: bool) -> str | None:
    """`is_western` says that it also passes for Windows-1252, in a mix of languages."""
    texts = {}
    for page in [*_ALPHABETS, *_OTHER_SCRIPTS]:
        with suppress(UnicodeDecodeError):
            texts[page] = sample.decode(page)
    fitting = [page for page in _ALPHABETS if page in texts and _spells(texts[page], _ALPHABETS[page])]
    fitting = [page for page in fitting if _is_mostly_latin(texts[page])]
    if is_western:
        # Windows-1252 has Icelandic letters where Turkish has its own. One odd letter is not yet Czech.
        odd = set(texts.get("cp1250", "")) - set(sample.decode("cp1252", errors="ignore"))
        return next((p for p in fitting if p == "cp1254" or (p == "cp1250" and len(odd) > 1)), None)
    named = [page for page, text in texts.items() if _has_heading(text)]
    for pages in ([page for page in named if page in fitting], named, fitting):
        if len({texts[page] for page in pages}) == 1:
            return pages[0]
    if _is_chinese(sample):
        return "gb18030"
    enough = sum(byte > 127 for byte in sample) >= _ENOUGH_TO_TELL
    return _by_frequency(sample, coherence=0.2, among=_OTHER_SCRIPTS) if enough and not fitting else None


def _spells(text: str, alphabets: tuple[str, ...]) -> bool:
    """Whether its letters are those of one language, with capitals and signs where they can stand."""
    odd = {c if c == "İ" else c.lower() for c in set(text) if not c.isascii()} - set(_SIGNS)
    words = {word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()}
    capitals = any(a.islower() and b.isupper() and not b.isascii() for w in words for a, b in pairwise(w))
    foreign = any(len(word) > 3 and not any(map(str.isascii, word)) for word in words)
    fits = any(odd <= set(alphabet) for alphabet in alphabets)
    return fits and not capitals and not foreign and not _MISPLACED.search(text)


def _is_mostly_latin(text: str) -> bool:
    """In a Latin script, even the words that have accents are mostly plain letters."""
    letters = "".join(word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii())
    return 2 * sum(map(str.isascii, letters)) > len(letters)


def _has_heading(text: str) -> bool:
    cells = re.split(r'[,;\t|"\n]', text[:2_000])
    return sum(not cell.isascii() and key_of(cell) in HEADINGS for cell in cells) > 1


def _is_chinese(sample: bytes) -> bool:
    """Nearly all of a Chinese text is in the first level of GB 2312. Korean uses only its first half."""
    with suppress(UnicodeDecodeError):
        sample.decode("gb2312")
        leads = [pair[0] for pair in re.findall(rb"[\xb0-\xf7][\xa1-\xfe]", sample)]
        common = [lead for lead in leads if lead <= 0xD7]
        return len(set(common)) >= 4 and len(common) >= 0.9 * len(leads) and max(common) > 0xC8
    return False


def _by_frequency(sample: bytes, coherence: float, among: tuple[str, ...] = ()) -> str | None:
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb"[\s,;]+", sample) if not word.isascii())
    best = from_bytes(words if among else sample, cp_isolation=list(among)).best()
    return best.encoding if best and best.coherence >= coherence else None


def _odd_word(sample: bytes, page: str) -> str:
    words = re.split(r"[\s,;]+", sample.decode(page, errors="replace"))
    return quoted(unicodedata.normalize("NFC", next((word for word in words if not word.isascii()), "")))
