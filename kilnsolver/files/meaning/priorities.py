"""Priorities on any scale become 1, 2 and 3, where 3 counts most."""

import re
from typing import Any

from kilnsolver.files.containers.sheet import text_of
from kilnsolver.files.mapping import advice
from kilnsolver.files.notation import numbers
from kilnsolver.files.notation.vocabulary import DOUBTFUL, PRIORITIES, WORDS, key_of, words_of
from kilnsolver.files.tables.headings import CLEAN, MAPPED, meanings
from kilnsolver.files.tables.table import Table, tidied
from kilnsolver.plant.spelling import quoted

NAME = "customer_priority"

_SCALES = (3, 5, 10)
_RANGE = re.compile(r"(\d+)\s*(?:-|\N{EN DASH}|\.\.|to|a|bis)\s*(\d+)")
_LEGEND = re.compile(r"(\d+)\W*([^\d,;/]*)")


def rank(table: Table) -> None:
    """Runs on the cells as they were written. What it cannot place stays, and is then refused."""
    classes = {key_of(text_of(cell)) for cell in set(table.cells.get("customer_class", ()))} - {""}
    if NAME not in table.columns and classes and classes <= PRIORITIES.keys():
        table.rename("customer_class", NAME)
    table.forget("customer_class")
    if NAME not in table.columns:
        return
    chosen, cells = table.settings.priorities, table.cells[NAME]
    distinct = set(cells) - {""}
    if isinstance(chosen, dict):
        given = {key_of(value): level for value, level in chosen.items()}
        levels = {cell: given[key] for cell in distinct if (key := key_of(text_of(cell))) in given}
        remedy = advice("orders.priorities", 'a line for it, such as "A" = 3,')
        table.reject(
            NAME,
            cells,
            {cell: f"{quoted(cell)} has no priority; {remedy}" for cell in distinct - levels.keys()},
        )
        table.cells[NAME] = [levels.get(cell, "") for cell in cells]
        return
    levels = _by_words(table, distinct)
    if values := {cell: value for cell in distinct - levels.keys() if (value := _number(cell)) is not None}:
        levels |= _by_number(table, values)
    table.cells[NAME] = [levels.get(cell, cell) for cell in cells]


def _number(cell: Any) -> float | None:
    found = numbers.readings(re.sub(r"^[Pp](?=\d)", "", cell) if isinstance(cell, str) else cell)
    value = min(found.values.values(), default=None)
    return value if value is not None and not found.unit and value % 1 == 0 and value >= 0 else None


def _by_words(table: Table, cells: set[Any]) -> dict[Any, int]:
    """As in "High", "B" or "1 - Urgent"."""
    keys = {
        cell: "".join(w for w in words_of(cell) if not w.isdecimal())
        for cell in cells
        if isinstance(cell, str)
    }
    keys = {cell: key for cell, key in keys.items() if len(key) > 1 or key == key_of(cell)}
    levels = {cell: PRIORITIES[key] for cell, key in keys.items() if key in PRIORITIES}
    if cells and all(key in WORDS["yes"] | WORDS["no"] for key in keys.values()) and len(keys) == len(cells):
        levels = {cell: 3 if key in WORDS["yes"] else 1 for cell, key in keys.items()}
    if levels:
        read = ", ".join(
            f"{cell} as {level}"
            for cell, level in sorted(levels.items(), key=lambda pair: (-pair[1], pair[0]))
        )
        table.notes.append(f"{NAME}: read {read}, where 3 counts most")
    return levels


def _by_number(table: Table, values: dict[Any, float]) -> dict[Any, int]:
    column, chosen = table.columns[NAME], table.settings.priorities
    # Lines that were left out show the scale too, so that it does not change as orders close.
    seen = (
        {
            value
            for cell in tidied(list(set(table.body[column.position])))
            if (value := _number(cell)) is not None
        }
        if table.body
        else set()
    )
    seen |= set(values.values())
    stated, ends = _legend(column.heading)
    known = meanings("orders", column.heading).get(NAME)
    is_ours = column.rank in (CLEAN, MAPPED) or table.is_clean or (known and known.rank < DOUBTFUL)
    is_ours = bool(is_ours) and seen <= {1, 2, 3}
    if not chosen and stated is None and (is_ours or column.rank == CLEAN):
        if column.rank != CLEAN:
            table.notes.append(f"{NAME}: 3 counts most; {_how_to_turn(is_first_highest=False)}")
        return {cell: int(value) for cell, value in values.items()}
    is_star = seen <= {0, 1} and 0 in seen
    is_first_highest = chosen == "1 is highest" if chosen else not is_star if stated is None else stated
    top = max(*seen, *ends, 1)
    low, high = (
        (1, next(end for end in _SCALES if end >= top))
        if top <= _SCALES[-1]
        else (min((seen | ends) - {0}), top)
    )
    levels = {}
    for cell, value in values.items():
        # 0 is how ERPs leave a priority unset.
        place = (value - low) / max(1, high - low)
        third = 2 if 0.33 < place < 0.67 else 1 if (place > 0.5) == is_first_highest else 3
        levels[cell] = 3 if is_star and value and not is_first_highest else third if value or 0 in ends else 1
    most = f"{1 if is_star else low if is_first_highest else high:g}"
    message = f"read as a scale on which {most} is the highest priority, in three steps"
    if chosen or stated is not None:
        table.notes.append(f"{NAME}: {message}")
    else:
        table.warn(NAME, f"{message}; {_how_to_turn(is_first_highest)}")
    return levels


def _legend(heading: str) -> tuple[bool | None, set[float]]:
    """Whether a heading such as "Priority (1 = highest)" puts low numbers first, and the numbers in it."""
    span = _RANGE.search(heading)
    ends = {float(end[:9]) for end in span.groups()} if span else set()
    stated = None
    for digits, text in _LEGEND.findall(heading):
        words = set(words_of(text))
        is_high, is_low = (bool(words & WORDS[name]) for name in ("highest", "lowest"))
        if is_high != is_low:
            ends.add(float(digits[:9]))
            stated = is_high == (float(digits[:9]) <= 1) if stated is None else stated
    return stated, ends


def _how_to_turn(is_first_highest: bool) -> str:
    other = "1 is lowest" if is_first_highest else "1 is highest"
    return f"if {other}, " + advice("orders", f'priorities = "{other}"')
