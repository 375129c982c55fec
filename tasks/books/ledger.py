"""A balance and its entries as movements. A count may pass below 0 here, as when a cast is recorded late."""

from collections import Counter
from collections.abc import Iterable
from datetime import date

from kilnsolver.flow.counts import Counts
from kilnsolver.flow.inventory import RECORDED, Inventory
from kilnsolver.flow.model import Action, Buffer, Cause, Movement, State
from kilnsolver.flow.process import Process
from kilnsolver.plan.booking.results import enter_fired
from kilnsolver.plant.model import Plant
from tasks.books.entries import Balance, Entry, OnHand


class Ledger:
    def __init__(
        self, files: Plant, balance: Balance, entries: Iterable[Entry] = (), today: date = date.min
    ) -> None:
        self.process, self._today = Process(files), today
        self.shipped = Counter(dict(balance.shipped))
        self._open(balance.counts)
        for entry in sorted(entries, key=lambda entry: entry.happened):
            self.add(entry)

    def add(self, entry: Entry) -> None:
        inventory, day = self.inventory, entry.happened.date()
        for code, count in entry.found.items():
            inventory.correct(self.process.unfired(code), count, day)
        for code, count in entry.found_repaired.items():
            inventory.correct(Buffer(code, State.REPAIRED), count, day)
        for code, count in entry.broken.items():
            inventory.take(self.process.unfired(code), count, day, Cause(Action.CORRECT, "recorded"))
        for code, count in entry.broken_repaired.items():
            inventory.correct(Buffer(code, State.REPAIRED), -count, day)
        for cast in entry.casts:
            dry = cast.model_copy(update={"quantity": cast.quantity - entry.cracked.get(cast.piece, 0)})
            inventory.add(self.process.arrival(dry))
            self._coming[dry.piece] += dry.quantity
        for row in entry.fired:
            if row.piece in self.process.plant.piece_by_code:
                enter_fired(inventory, row, day, day, RECORDED._replace(firing=entry.firing_key))
            else:
                # It has left the catalogue, and may come back.
                inventory.correct(self.process.unfired(row.piece), row.repaired - row.fired, day)
                inventory.correct(Buffer(row.piece, State.REPAIRED), row.refire - row.repaired, day)
                inventory.correct(Buffer(row.piece, State.GOOD), row.good, day)
        self.ship(entry)
        if entry.kind == "stocktake":
            self._take_stock(entry)

    def ship(self, entry: Entry) -> None:
        """Only what the entry shipped."""
        day, cause = entry.happened.date(), Cause(Action.SHIP, "recorded", entry.firing_key)
        for item, count in entry.taken.items():
            self.inventory.add(Movement(day, Buffer(item, State.GOOD), -count, cause))
        for row in entry.shipped:
            self.shipped[row.key] += row.quantity

    def on_hand(self, code: str) -> OnHand:
        level, coming = self.inventory.level, self._coming[code]
        stock, repaired = level(Buffer(code, State.GOOD)), level(Buffer(code, State.REPAIRED))
        if code in self.process.plant.bought:
            return OnHand(0, coming, stock - coming)
        return OnHand(level(self.process.unfired(code)) - coming, coming, stock, repaired)

    def _open(self, counts: Counts) -> None:
        self.inventory = Inventory(self.process, counts, self._today)
        self.inventory.shipped = self.shipped
        self._coming: Counter[str] = Counter()
        for row in counts.arrivals:
            self._coming[row.piece] += row.quantity

    def _take_stock(self, entry: Entry) -> None:
        """The books open anew, with what was counted in place of what they had."""
        had = self.inventory.counts(entry.happened.date())
        pending = {row.item: row.pending for row in entry.counts if row.pending is not None}
        repaired = {row.item: row.repaired for row in entry.counts if row.repaired is not None}
        stock = {row.item: row.stock for row in entry.counts if row.stock is not None}
        arrivals = had.arrivals if entry.arrivals is None else entry.arrivals
        self._open(
            Counts({**had.pending, **pending}, {**had.repaired, **repaired}, {**had.stock, **stock}, arrivals)
        )
