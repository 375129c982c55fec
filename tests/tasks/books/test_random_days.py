"""Nights, approvals, bookings, stocktakes, repeated requests and restarts, in random orders."""

from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from kilnsolver import InputError
from kilnsolver.flow.counts import with_counts
from kilnsolver.plan.booking.results import Result
from kilnsolver.plan.score import as_deliveries
from kilnsolver.plant.netting import net
from tasks.books.entries import Counted, on_hand
from tests.tasks.books.office import MONDAY, PLANT, ROOMS, office_of

ORDERED = {key: line.quantity for key, line in PLANT.lines.items()}


def pieces_in(units):
    return Counter(net(PLANT, units, dict.fromkeys(PLANT.stock, 0)).missing)


def accounted_for(plant):
    """Each piece that is unfired, in stock, inside an assembled item, or shipped."""
    units = Counter({item: counts.unfired + counts.stock for item, counts in on_hand(plant).items()})
    for key, ordered in ORDERED.items():
        units[key.item] += ordered - plant.lines[key].quantity
    return pieces_in(units)


class Days:
    """Keeps its own count of the pieces that exist, and knows nothing of how the books do."""

    def __init__(self, office, random):
        self.office, self.random, self.mode = office, random, office.books.mode
        self.exist, self.approved, self.counted = accounted_for(PLANT), {}, set()
        self.booked = set()

    def record(self, method, *arguments):
        """Send a request twice, perhaps with a restart between. Sometimes it was wrong, and is undone."""
        key = str(self.random.random())
        entry = getattr(self.office.books, method)(*arguments, by="Ana", key=key)
        if self.random.random() < 0.2:
            self.office.restart()
        assert getattr(self.office.books, method)(*arguments, by="Ana", key=key) == entry
        if self.random.random() < 0.2:
            self.office.books.undo(entry.id, by="Ana")
            return None
        return entry

    def over(self):
        return [(load.job, load.stem) for load in self.office.books.today().to_book]

    def wait(self):
        self.office.wait(self.random.choice([3, 10, 24]))

    def night(self):
        self.office.night()

    def approve(self):
        """The next firing that has not started, again if it has a load already."""
        day = ((self.office.now - MONDAY).total_seconds() / 3600 + 20) // 24
        free = Counter({item: counts.unfired for item, counts in on_hand(self.office.books.plant()).items()})
        free.subtract(dict.fromkeys(ROOMS, 2))
        load = [piece for piece in ROOMS for _ in range(self.random.randint(0, max(0, min(2, free[piece]))))]
        delivered = {key: self.random.randint(0, 2) for key in ORDERED}
        if load:
            self.approved[self.office.approve(day, load, delivered)] = load

    def book(self):
        if not (over := self.over()):
            return
        # What a stocktake has counted since stays as counted, so such a firing goes as it was assumed to.
        counted = [firing for firing in over if firing in self.counted]
        firing = counted[0] if counted else self.random.choice(over)
        piece = self.random.choice(self.approved[firing])
        row = self.random.choice([Result(piece), Result(piece, scrap=1), Result(piece, fired=0)])
        if entry := self.record("book", *firing, [] if counted else [row]):
            assert firing[1] not in self.booked
            self.booked.add(firing[1])
            self.exist[piece] -= sum(row.scrap for row in entry.fired)
            with pytest.raises(InputError, match="booked already"):
                self.office.books.book(*firing, by="Luis")

    def cast(self):
        pieces = {self.random.choice(["BOWL", "LID"]): self.random.randint(1, 3)}
        if self.record("cast", pieces):
            self.exist.update(pieces)

    def ship(self):
        if self.counted.isdisjoint(self.over()):
            with suppress(InputError):
                self.record("ship", as_deliveries({self.random.choice(list(ORDERED)): 1}))

    def count_or_update_the_files(self):
        plant = self.office.books.plant()
        if self.mode == "files":
            self.office.night(plant)
            return
        found = self.random.randint(0, 2)
        counts = Counted.all_of(
            with_counts(plant, {"TANK": plant.piece_by_code["TANK"].pending + found}, {}, {})
        )
        if self.record("stocktake", counts):
            self.exist["TANK"] += found
            self.counted.update(self.over())

    def export_open_orders(self):
        """An ERP that learns of the shipments lowers the lines in the files."""
        if self.mode == "service" and not self.over():
            self.office.night(self.office.files.replace(orders=self.office.books.plant().orders))


@pytest.mark.parametrize("mode", ["files", "service"])
@pytest.mark.parametrize("seed", range(4))
def test_each_piece_counts_once_and_no_line_ships_twice_or_is_lost(tmp_path, mode, seed):
    with office_of(tmp_path, mode) as office:
        days = Days(office, Random(seed))
        deeds = [days.wait, days.approve, days.book] * 2 + [days.night, days.cast, days.ship]
        deeds += [days.count_or_update_the_files, days.export_open_orders]
        for _ in range(60):
            days.random.choice(deeds)()
            assert accounted_for(office.books.plant()) == days.exist
        while days.over():
            days.book()
        plant, shipped = office.night(), Counter()
        assert accounted_for(plant) == days.exist
        for entry in office.books.entries(1000):
            for row in () if entry.undone_at else entry.shipped:
                shipped[row.key] += row.quantity
        for key, ordered in ORDERED.items():
            # A workbook with a firing that nobody booked holds its shipments, which no entry then has.
            gone = ordered - plant.lines[key].quantity
            assert shipped[key] == gone if mode == "service" else shipped[key] <= gone
