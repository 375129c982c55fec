"""From cells to values. Each distinct cell of a column is worked out once, which is what makes it fast."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from math import floor
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError

from kilnsolver.files.cells.conventions import Conventions, proven
from kilnsolver.files.containers.sheet import UNSAVED_FORMULA, text_of
from kilnsolver.files.mapping import advice
from kilnsolver.files.notation import dates, numbers
from kilnsolver.files.notation.vocabulary import (
    CLEAN_UNITS,
    UNITS,
    WEEKDAYS,
    WORDS,
    Field,
    Unit,
    key_of,
)
from kilnsolver.files.tables.table import Table
from kilnsolver.plant.model import COLUMNS, Count
from kilnsolver.plant.spelling import Speller, quoted, some
from kilnsolver.plant.validation import REFERENCES
from kilnsolver.plant.weekdays import weekdays_of

_EXCEL_ERROR = re.compile(r"#(N/[AD]|[¡¿]?[A-Z/0]{3,10}[!?]|#{3,})")
_LEAST_PERCENT = 20
_DASHES = ("-", "--", "\N{EN DASH}", "\N{EM DASH}")
_DECIMALS = {"weight": 3, "volume": 9, "hours": 6, "share": 9, "rate": 6, "number": 6}
"""Kept after a change of unit: whole grams and cubic millimetres."""


class UnreadableError(ValueError):
    """Says what is wrong with a cell, in words that follow the cell in a message."""


Parser = Callable[[Any], Any]


def read_values(table: Table, conventions: Conventions, names: Collection[str] = ()) -> None:
    """In the columns with these names, or else in all."""
    for name in names or table.cells:
        field, cells = table.kind.fields[name], table.cells[name]
        if field.stays_as_written or name == "start_time":
            continue
        if field.kind in ("code", "text") and _are_plain_texts(table, field, cells):
            continue
        # A number is read together with its row's unit, where a column holds those.
        keys = list(zip(cells, table.cells[field.unit], strict=True)) if field.unit in table.cells else cells
        distinct = set(keys)
        if field.kind in ("date", "start"):
            parse = _date_parser(table, field, distinct, conventions)
        elif field.kind in (*UNITS, "priority", "number"):
            parse = _NumberParser(table, field, distinct, conventions)
        elif field.kind == "choice":
            parse = partial(_choice, field)
        else:
            parse = {"code": _code, "text": text_of, "flag": _flag, "time": _time, "weekdays": _days}[
                field.kind
            ]
        values, problems = _parse_all(table, field, distinct, parse)
        table.reject(name, keys, problems)
        table.cells[name] = list(map(values.get, keys))


def _cell(key: Any) -> Any:
    return key[0] if isinstance(key, tuple) else key


def _are_plain_texts(table: Table, field: Field, cells: list[Any]) -> bool:
    try:
        if field.kind == "code" and re.search('\n[#="]', "\n" + "\n".join(cells)):
            return False
    except TypeError:
        return False
    return not _is_reference(table, field) and not _out_of_range(table.kind.name, field, cells)


def _is_reference(table: Table, field: Field) -> bool:
    """Whether the column names a row of another table, or else nothing."""
    return not field.required and (table.kind.name, field.name) in REFERENCES


def _parse_all(
    table: Table, field: Field, distinct: Collection[Any], parse: Parser
) -> tuple[dict[Any, Any], dict[Any, str]]:
    values, problems = {}, {}
    model = COLUMNS.get(table.kind.name, {}).get(field.name)
    default = model.default if model else ""
    empty = []
    for key in distinct:
        cell = _cell(key)
        if cell == "" or (not field.required and _means_nothing(table, field, cell)):
            empty.append(key)
        elif cell == UNSAVED_FORMULA:
            problems[key] = "a formula with no saved value; open the workbook in Excel and save it"
        elif field.kind != "text" and isinstance(cell, str) and _EXCEL_ERROR.fullmatch(cell):
            problems[key] = f"holds the spreadsheet error {cell}"
        else:
            try:
                values[key] = parse(key)
            except UnreadableError as error:
                problems[key] = f"{quoted(cell)} {error}"
    keys = list(values)
    for index, rule in _out_of_range(table.kind.name, field, list(values.values())).items():
        key = keys[index]
        value, unit = values.pop(key), CLEAN_UNITS.get(field.kind)
        changed = unit and field.kind not in ("count", "share") and text_of(value) != text_of(_cell(key))
        if field.kind == "share":
            span = "0% and 99%" if _may_be_none(table, field) else "1% and 100%"
            rule = f"must be between {span}, written as 0.85 or 85%"
        problems[key] = (
            f"{quoted(_cell(key))}{f' is {value:g} {unit.name}, but' if unit and changed else ''} {rule}"
        )
    for key in empty:
        if field.required:
            problems[key] = f"is empty, but {field.name} is required"
        else:
            values[key] = default
    return values, problems


def _means_nothing(table: Table, field: Field, cell: Any) -> bool:
    if not isinstance(cell, str) or field.kind in ("text", "code"):
        return cell in _DASHES and _is_reference(table, field)
    # A stock of "n/a" is not 0, nor are working days of "none" daily, so there only a dash will do.
    in_words = field.kind not in ("count", "weekdays") and cell[0] != "#" and key_of(cell) in WORDS["nothing"]
    return cell in _DASHES or in_words


@cache
def _validator(table: str, name: str, kind: str) -> TypeAdapter[list[Any]]:
    model = COLUMNS.get(table, {}).get(name)
    value: Any = Count if kind == "count" else Any
    if model:
        value = Annotated[model.annotation, *model.metadata] if model.metadata else model.annotation
    return TypeAdapter(list[value])


def _out_of_range(table: str, field: Field, values: list[Any]) -> dict[int, str]:
    """The rule that each value breaks, by index. The plant's model is the one place that has the rules."""
    if field.kind == "text":
        return {} if set(map(type, values)) <= {str} else dict.fromkeys(range(len(values)), "")
    if field.signed:
        values = list(map(abs, values))
    try:
        _validator(table, field.name, field.kind).validate_python(values)
    except ValidationError as error:
        problems = error.errors(include_url=False, include_context=False, include_input=False)
        return {int(problem["loc"][0]): _reworded(problem["msg"]) for problem in problems}
    return {}


def _may_be_none(table: Table, field: Field) -> bool:
    """Whether a share is of what goes wrong, and so is small, where a yield is large."""
    return not _out_of_range(table.kind.name, field, [0])


def _reworded(rule: str) -> str:
    rule = re.sub(r"^\w+ should", "must", rule).replace("greater than or equal to", "at least")
    rule = re.sub(r"(?<![.\d])\d{4,}\b", lambda number: f"{int(number[0]):,}", rule)
    return rule.replace("be less than or equal to", "not exceed the limit of")


def _code(cell: Any) -> str:
    if isinstance(cell, date | time | timedelta):
        raise UnreadableError("is a date or a time, not a code; format the column as text and type it again")
    # ="007" is how exports stop Excel from dropping zeros, and ERPNext puts quotes round its ids.
    guarded = re.fullmatch(r'="(\d+)"|"([\w./-]+)"', text_of(cell))
    return guarded[1] or guarded[2] if guarded else text_of(cell)


def _flag(cell: Any) -> bool:
    key = key_of(re.sub(r"[.,]0+$", "", text_of(cell)))
    if key not in WORDS["yes"] | WORDS["no"]:
        raise UnreadableError("is neither yes nor no")
    return key in WORDS["yes"]


def _choice(field: Field, cell: Any) -> str:
    if (choice := field.choices.get(key_of(text_of(cell)))) is None:
        values = sorted(set(field.choices.values()))
        raise UnreadableError(f"is none of {some(values)}{Speller(values).hint(text_of(cell))}")
    return choice


def _time(cell: Any) -> time:
    if (clock := dates.time_of(cell)) is None:
        raise UnreadableError("is not a time of day; write it as 06:00")
    return clock


def _days(cell: Any) -> str:
    text = text_of(cell)
    words = re.findall(r"[^\W_]+|[-,]", re.sub("[;/+&]", ",", text.replace("\N{EN DASH}", "-")))
    english = " ".join(word if word in "-," else WEEKDAYS.get(key_of(word), "?") for word in words)
    english = re.sub(r"(?<=\w) (?=\w)", ", ", english).replace(" - ", "-").replace(" ,", ",")
    for spelling in (text, WEEKDAYS.get(key_of(text), english)):
        with suppress(ValueError):
            weekdays_of(spelling)
            return spelling
    raise UnreadableError('is not days of the week; write them as "Mon-Sat", "Mon, Thu" or "daily"')


class _NumberParser:
    def __init__(
        self, table: Table, field: Field, distinct: Collection[Any], conventions: Conventions
    ) -> None:
        self._table, self._field = table, field
        read = numbers.in_any_unit if field.kind == "number" else numbers.readings
        self._numbers = {key: read(_cell(key)) for key in distinct}
        self._unit = table.columns[field.name].unit or CLEAN_UNITS.get(field.kind) or Unit("", 1)
        if field.kind == "share" and self._unit.size == 1 and self._are_percentages():
            self._unit = UNITS["share"]["percent"]
            table.notes.append(f"{field.name}: read as percentages")
        self._ambiguous = [key for key, number in self._numbers.items() if number.is_ambiguous]
        self._rounded = False
        self._mark = conventions.decimal_mark(table, field.name, self._possible) if self._ambiguous else None
        marks = proven(self._numbers.values())
        if len(marks) > 1:
            table.warn(field.name, "has both decimal points and decimal commas; check its numbers")
            self._mark = table.settings.decimal
        elif self._mark or "," in marks:
            table.notes.append(f"{field.name}: decimal {'point' if self._mark == '.' else 'comma'}")

    def __call__(self, key: Any) -> float:
        cell, number = _cell(key), self._numbers[key]
        if not number.values:
            return self._in_words(cell)
        if not number.is_ambiguous:
            return self._finish(self._scaled(key, next(iter(number.values))))
        if self._mark:
            return self._finish(self._scaled(key, self._mark))
        either = " or ".join(f"{value:g}" for value in sorted(number.values.values()))
        setting = advice(self._table.kind.name, 'decimal = "," or decimal = "."')
        raise UnreadableError(f"is ambiguous: it can be {either}; to name the decimal mark, {setting}")

    def _are_percentages(self) -> bool:
        """Yields of 85 and 92, or refires of 12 and 5. Alone or beside 0.85, a 1.2 is a mistake."""
        values = {min(n.values.values()) for n in self._numbers.values() if n.values and not n.unit} - {0}
        if values and _may_be_none(self._table, self._field):
            return min(values) >= 1 and max(values) >= 2
        return bool(values) and min(values) >= _LEAST_PERCENT

    def _in_words(self, cell: Any) -> float:
        kind = self._field.kind
        if kind == "count" and cell in _DASHES:
            return 0
        if kind == "hours" and (hours := numbers.clock_hours(cell)) is not None:
            return hours
        if kind == "priority":
            remedy = advice("orders.priorities", 'a line for each value, such as "A" = 3,')
            raise UnreadableError(f"is not a priority; write 1, 2 or 3, or {remedy}")
        raise UnreadableError("is not a number")

    def _scaled(self, key: Any, mark: str) -> float:
        number, units = self._numbers[key], UNITS.get(self._field.kind, {})
        unit = self._unit
        if number.unit:
            if key_of(number.unit) not in units:
                raise UnreadableError(
                    f"is not a number: {quoted(number.unit)} is no unit for {self._field.name}"
                )
            unit = units[key_of(number.unit)]
        elif isinstance(key, tuple) and isinstance(key[1], Unit):
            unit = key[1]
        elif isinstance(key, tuple) and key[1] != "":
            if key_of(text_of(key[1])) not in units and self._field.kind != "count":
                raise UnreadableError(f"is in {quoted(key[1])}, which is no unit for {self._field.name}")
            unit = units.get(key_of(text_of(key[1])), unit)
        value = number.values[mark]
        return value if unit.size == 1 else round(value * unit.size, _DECIMALS.get(self._field.kind, 6))

    def _finish(self, value: float) -> float:
        if self._field.kind in _DECIMALS:
            return float(value)
        whole = value if isinstance(value, int) else floor(value + 0.5)
        if abs(value - whole) > 1e-6:
            if self._field.kind != "length":
                raise UnreadableError("is not a whole number")
            if not self._rounded:
                self._table.notes.append(f"{self._field.name}: rounded to whole millimetres")
                self._rounded = True
        return whole

    def _possible(self, mark: str) -> bool:
        try:
            values = [self._scaled(key, mark) for key in self._ambiguous]
        except UnreadableError:
            return False
        if self._field.kind == "length" and self._unit.size != 1:
            values = [round(value) for value in values]
        return not _out_of_range(self._table.kind.name, self._field, values)


def _date_parser(table: Table, field: Field, distinct: Collection[Any], conventions: Conventions) -> Parser:
    moments = {cell: dates.readings(cell) for cell in distinct}
    orders = proven(moments.values())
    doubt = any(moment.is_ambiguous for moment in moments.values())
    order = conventions.date_order(table, field.name) if doubt else next(iter(orders), None)
    if len(orders) > 1:
        order = table.settings.dates
    if order:
        table.notes.append(f"{field.name}: dates are {order}")
    if field.kind == "start" and any(moment.has_zone for moment in moments.values()):
        table.warn(field.name, "the time zone is ignored: a start is read by the plant's own clock")
    # Excel converts the dates that make sense in its own order, wrongly, and leaves the rest as text.
    stored = [cell for cell in distinct if isinstance(cell, date)]
    if orders and not doubt and stored and all(cell.day <= 12 for cell in stored):
        days = some(sorted({f"{cell:%Y-%m-%d}" for cell in stored}))
        table.warn(field.name, f"mixes dates and text, so Excel may have swapped day and month in {days}")
    setting = advice(table.kind.name, 'dates = "day-first" or dates = "month-first"')

    def parse(cell: Any) -> date | datetime:
        values = moments[cell].values
        if not values:
            raise UnreadableError("is not a date; write it as 2027-03-31")
        if order is None and moments[cell].is_ambiguous:
            either = " or ".join(f"{value.day} {value:%B %Y}" for value in values.values())
            raise UnreadableError(f"is ambiguous: it can be {either}; {setting}")
        if len(orders) > 1 and len(values) == 1 and order not in values:
            raise UnreadableError(f"is {next(iter(values))}, but other dates in this column are not")
        moment = values.get(order or "") or next(iter(values.values()))
        return moment if field.kind == "start" else moment.date()

    return parse
