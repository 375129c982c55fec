"""Which entries the plant's files have come to show. Only their content tells, never a file's time."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence

from kilnsolver.plant.calendar import booked_firings
from kilnsolver.plant.model import Plant
from tasks.books.entries import Balance, Entry, FiringKey, OnHand, on_hand, with_bodies
from tasks.books.ledger import Ledger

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
    exact = _from_our_workbook(now, old, entries, booked) if old else None
    expected, touched, verdicts = Ledger(old or new, Balance.of(old or new)), set[str](), []
    for position, entry in enumerate(entries):
        key, items = entry.firing_key, with_bodies(new, [row.piece for row in entry.fired] or entry.items)
        if key in booked or exact is not None:
            shown = key in booked or position < (exact or 0)
        elif key in under_way:
            shown = old is not None and _pieces_left(entry, now, expected)
        else:
            as_before = old is not None and _unchanged(entry, items, now, expected.on_hand, touched)
            planned_on = defaultdict(OnHand, made_from[key]).__getitem__ if key and key in made_from else None
            shown = not (
                as_before or (planned_on is not None and _unchanged(entry, items, now, planned_on, set()))
            )
        if shown:
            expected.add(entry)
            touched.update(with_bodies(new, entry.items))
        verdicts.append(shown)
    return verdicts


def _from_our_workbook(
    now: Counts, old: Plant, entries: Sequence[Entry], booked: set[FiringKey]
) -> int | None:
    """How many entries lead exactly to the new counts, if some do. Two entries may cancel each other out."""
    items = with_bodies(old, (item for entry in entries for item in entry.items))
    expected, found = Ledger(old, Balance.of(old)), None
    for count, entry in enumerate(entries, 1):
        if entry.firing_key and entry.firing_key not in booked:
            break
        expected.add(entry)
        pairs = ((now[item], expected.on_hand(item)) for item in items)
        if all((new.unfired, new.stock) == (ours.unfired, ours.stock) for new, ours in pairs):
            found = count
    return found


def _unchanged(
    entry: Entry, items: Sequence[str], now: Counts, then: Callable[[str], OnHand], touched: set[str]
) -> bool:
    def same(item: str) -> bool:
        new, old = now[item], then(item)
        if entry.kind == "shipment":
            return new.stock == old.stock
        if entry.kind == "cast" or item in touched:
            # The stock says nothing here: the files may know of scrap that the books do not.
            return new.unfired == old.unfired
        return new.stock == old.stock and (
            (new.pending, new.repaired) == (old.pending, old.repaired) or new.unfired == old.unfired
        )

    return all(map(same, items))


def _pieces_left(entry: Entry, now: Counts, then: Ledger) -> bool:
    """Some plants take a load out of `pending` as it goes into the kiln."""
    still_there, made_from = Counter[str](), then.process.made_from
    for row in entry.fired:
        still_there[made_from(row.piece)] += row.fired
    for code in with_bodies(then.process.plant, (row.piece for row in entry.fired)):
        still_there[made_from(code)] -= then.on_hand(code).unfired - now[code].unfired
    return bool(entry.fired) and not +still_there
