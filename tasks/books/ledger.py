"""Adding entries to a balance. A count may pass below 0 here, as when a cast is recorded late."""

from collections import Counter
from collections.abc import Container, Iterable
from datetime import date

from kilnsolver.plan.chain import with_counts
from kilnsolver.plant.model import Arrival, LineKey, Plant
from tasks.books.entries import Balance, Entry

MOST = 100_000_000
"""The largest count that a plant's tables hold."""


class Ledger:
    def __init__(self, balance: Balance, entries: Iterable[Entry] = ()) -> None:
        self.pending, self.stock = Counter(balance.pending), Counter(balance.stock)
        self.arrivals = list(balance.arrivals)
        self.shipped = Counter(dict(balance.shipped))
        for entry in sorted(entries, key=lambda entry: entry.happened):
            self.add(entry)

    def add(self, entry: Entry) -> None:
        for item, change in entry.changes.items():
            self.stock[item] += change.stock
            if change.pending:
                self.pending[item] += change.pending
        for row in entry.shipped:
            self.shipped[row.key] += row.quantity
        self.arrivals += entry.casts
        if entry.kind == "stocktake":
            self._take_stock(entry)

    def receive(self, day: date, pieces: Container[str] | None = None) -> None:
        """What has arrived by this day is pending."""
        coming = []
        for row in self.arrivals:
            if row.date <= day and (pieces is None or row.piece in pieces):
                self.pending[row.piece] += row.quantity
            else:
                coming.append(row)
        self.arrivals = coming

    def unfired(self) -> Counter[str]:
        unfired = Counter(self.pending)
        for row in self.arrivals:
            unfired[row.piece] += row.quantity
        return unfired

    def stock_of(self, files: Plant) -> dict[str, int]:
        return {item: _counted(self.stock[item]) for item in files.stock}

    def unbooked_units(self, files: Plant, key: LineKey) -> int:
        """A line's open units, and those that the files show as shipped but the books do not."""
        return max(0, (files.lines[key].quantity if key in files.lines else 0) - self.shipped[key])

    def balance(self) -> Balance:
        shipped = tuple(row for row in self.shipped.items() if row[1])
        return Balance(pending=self.pending, stock=self.stock, arrivals=tuple(self.arrivals), shipped=shipped)

    def plant(self, files: Plant) -> Plant:
        """The files' catalogue and orders, with these counts."""
        pending = {code: self.pending[code] for code in files.piece_by_code}
        arrivals: list[Arrival | None] = [row if row.piece in pending else None for row in self.arrivals]
        # Pieces that were fired before they were due have arrived early.
        for index, row in sorted(enumerate(self.arrivals), key=lambda pair: pair[1].date):
            if early := min(row.quantity, max(0, -pending.get(row.piece, 0))):
                pending[row.piece] += early
                left = row.quantity - early
                arrivals[index] = row.model_copy(update={"quantity": left}) if left else None
        owed = {
            key: max(0, files.lines[key].quantity - units)
            for key, units in self.shipped.items()
            if units > 0 and key in files.lines
        }
        pending = {code: _counted(count) for code, count in pending.items()}
        counted = with_counts(files, pending, self.stock_of(files), owed)
        return counted.replace(arrivals=tuple(filter(None, arrivals)))

    def _take_stock(self, entry: Entry) -> None:
        pending = {row.item: row.pending for row in entry.counts if row.pending is not None}
        self.receive(entry.happened.date(), None if entry.arrivals is not None else pending)
        for item, count in pending.items():
            self.pending[item] = count
        for row in entry.counts:
            if row.stock is not None:
                self.stock[row.item] = row.stock
        if entry.arrivals is not None:
            self.arrivals = list(entry.arrivals)


def _counted(count: int) -> int:
    return min(max(0, count), MOST)
