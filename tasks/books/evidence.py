"""Which entries the plant's files have come to show. Only their content tells, never a file's time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from operator import add

from kilnsolver.plant.calendar import booked_firings
from kilnsolver.plant.model import Plant
from tasks.books.entries import Entry, FiringKey, OnHand, on_hand

Counts = Mapping[str, OnHand]


def shown_by(
    new: Plant,
    old: Plant | None,
    entries: Sequence[Entry],
    made_from: Mapping[FiringKey, Counts],
    under_way: set[FiringKey],
) -> list[bool]:
    """For each entry that the `old` files lacked, in the order of recording, whether the `new` ones hold it.

    A firing is still lacking while its pieces' counts are as they were, or as its plan found them.
    """
    now, booked = defaultdict(OnHand, on_hand(new)), booked_firings(new)
    before = on_hand(old) if old else {}
    exact = _from_our_workbook(now, before, entries, booked) if old else None
    expected, touched, verdicts = defaultdict(OnHand, before), set[str](), []
    for position, entry in enumerate(entries):
        key = entry.firing_key
        if key in booked or exact is not None:
            shown = key in booked or position < (exact or 0)
        elif key in under_way:
            shown = old is not None and _pieces_left(entry, now, expected)
        else:
            as_before = old is not None and _unchanged(entry, now, expected, touched)
            planned_on = made_from.get(key) if key else None
            shown = not (as_before or (planned_on is not None and _unchanged(entry, now, planned_on, set())))
        if shown:
            _add(expected, entry)
            touched.update(entry.changes)
        verdicts.append(shown)
    return verdicts


def _from_our_workbook(
    now: Counts, before: Counts, entries: Sequence[Entry], booked: set[FiringKey]
) -> int | None:
    """How many entries lead exactly to the new counts, if some do. Two entries may cancel each other out."""
    items = {item for entry in entries for item in entry.changes}
    expected, found = defaultdict(OnHand, before), None
    for count, entry in enumerate(entries, 1):
        if entry.firing_key and entry.firing_key not in booked:
            break
        _add(expected, entry)
        if all((now[i].unfired, now[i].stock) == (expected[i].unfired, expected[i].stock) for i in items):
            found = count
    return found


def _unchanged(entry: Entry, now: Counts, then: Counts, touched: set[str]) -> bool:
    def same(item: str) -> bool:
        new, old = now[item], then.get(item, OnHand())
        if entry.kind == "shipment":
            return new.stock == old.stock
        if entry.kind == "cast" or item in touched:
            # The stock says nothing here: the files may know of scrap that the books do not.
            return new.unfired == old.unfired
        return new.stock == old.stock and (new.pending == old.pending or new.unfired == old.unfired)

    return all(map(same, [row.piece for row in entry.fired] or entry.changes))


def _pieces_left(entry: Entry, now: Counts, then: Counts) -> bool:
    """Some plants take a load out of `pending` as it goes into the kiln."""
    gone = (then[row.piece].unfired - now[row.piece].unfired >= row.fired for row in entry.fired)
    return bool(entry.fired) and all(gone)


def _add(counts: defaultdict[str, OnHand], entry: Entry) -> None:
    for item, change in entry.changes.items():
        counts[item] = OnHand(*map(add, counts[item], change))
