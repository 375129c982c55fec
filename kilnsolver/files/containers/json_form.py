"""The JSON form: each table is a list of rows. It becomes sheets, and is read like any others."""

import json
from itertools import chain
from typing import Any

from kilnsolver.errors import InputError
from kilnsolver.files.containers.encodings import decode
from kilnsolver.files.containers.sheet import Sheet, check_size
from kilnsolver.files.limits import MAX_CELLS
from kilnsolver.plant.limits import MAX_ROWS
from kilnsolver.plant.model import FORMAT, format_problem

_MAX_OBJECTS = 2 * MAX_ROWS
_PLAIN = {str, int, float, bool}


def read_json(content: bytes, name: str, encoding: str | None) -> dict[str, Any]:
    """The file's entries, without its format."""
    if content.count(b"{") + content.count(b"[") > _MAX_OBJECTS or content.count(b",") > MAX_CELLS:
        raise InputError(
            f"{name}: is over the limit for JSON of {_MAX_OBJECTS:,} rows or {MAX_CELLS:,} cells"
        )

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries = dict(pairs)
        if len(entries) < len(pairs):
            names = [key for key, _ in pairs]
            twice = next(key for key, kept in zip(names, [*entries, None], strict=False) if key != kept)
            raise InputError(f'{name}: an object has the key "{twice}" twice')
        return entries

    try:
        entries = json.loads(decode(content, encoding, name).text, object_pairs_hook=unique)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: is not valid JSON: {error}") from None
    if not isinstance(entries, dict) or "placements" in entries:
        raise InputError(f"{name}: is not a plant, which is an object with a list of rows for each table")
    if problem := format_problem(entries.pop("format", FORMAT)):
        raise InputError(f"{name}: {problem}")
    return entries


def json_sheet(records: Any, place: str) -> Sheet:
    records = [] if records is None else records
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(f"{place}: must be a list of rows, each an object")
    header = list(dict.fromkeys(chain.from_iterable(records)))
    check_size(place, len(records), len(header))
    rows = [header, *([record.get(key, "") for key in header] for record in records)]
    if not _PLAIN.issuperset(map(type, chain.from_iterable(rows))):
        rows = [[c if type(c) in _PLAIN else "" if c is None else json.dumps(c) for c in row] for row in rows]
    return Sheet(place, rows if records else [], "JSON", is_json=True)
