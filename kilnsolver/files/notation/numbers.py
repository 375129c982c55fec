"""Numbers as people write them. This module lists a cell's readings; it chooses none."""

import re
import unicodedata
from datetime import time, timedelta
from math import isfinite
from typing import Any, NamedTuple

MARKS = (".", ",")

_NUMBER = re.compile(
    r"([-+]?) ?([.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?:[eE]([-+]?\d{1,3}))?(-?) ?([A-Za-z\"%\u4e00-\u9fff].*)?",
    re.ASCII,
)
_DIGITS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+)(?:[{mark}](\d*))?")
    for mark, group in (".,", ",.")
}
_CURRENCY = re.compile(r"^(?:[A-Z]{3} ?|[A-Z]{0,2}[$€£¥₺₹]|S/\.?)|[$€£¥₺₹]$|(?<=[a-z])[²³]$")
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")
_SIGNS = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}", "-'")
_LONGEST = 60


class Number(NamedTuple):
    values: dict[str, float]
    """Its value for each decimal mark under which it has one."""
    unit: str = ""
    """What was typed after it."""

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def readings(cell: Any) -> Number:
    if isinstance(cell, str):
        return _text_readings(cell) if len(cell) <= _LONGEST else Number({})
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e300:
        return Number(dict.fromkeys(MARKS, cell))
    return Number({})


def in_any_unit(cell: Any) -> Number:
    """As `readings`, without the currency or the unit that stands before or after it."""
    if isinstance(cell, str) and len(cell) <= _LONGEST:
        cell = _CURRENCY.sub("", cell).strip()
    return Number(readings(cell).values)


def clock_hours(cell: Any) -> float | None:
    """The hours in a length of time written as 14:30."""
    if isinstance(cell, timedelta):
        return cell / timedelta(hours=1)
    if isinstance(cell, str | time) and (clock := _CLOCK.fullmatch(str(cell))):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    return None


def _text_readings(text: str) -> Number:
    if text.isascii():
        if text.isdecimal():
            return Number(dict.fromkeys(MARKS, int(text)))
    else:
        # Full-width digits become plain ones; "1½" and "10²" must not.
        keep = (c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
        text = "".join(keep).translate(_SIGNS)
    # Accountants put what is negative in brackets.
    parts = _NUMBER.fullmatch(f"-{text[1:-1]}" if text[:1] + text[-1:] == "()" else text)
    if not parts:
        return Number({})
    sign, digits, exponent, minus_behind, unit = parts.groups("")
    values = {}
    for mark, pattern in _DIGITS.items():
        if (split := pattern.fullmatch(digits)) and not (exponent and split[1].strip("0123456789")):
            whole = re.sub(r"\D", "", split[1])
            value = float(f"{minus_behind or sign}0{whole}.{split[2] or 0}e{exponent or 0}")
            if isfinite(value):
                values[mark] = value
    return Number(values, unit)
