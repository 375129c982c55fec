"""The plant's own days during a soak: a night, its approvals, and the bookings of what has been fired."""

import multiprocessing
import random
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial

from benchmarks.soak.jobs import SHIFTS
from kilnsolver.errors import KilnError
from kilnsolver.plan.booking.results import Result
from kilnsolver.plan.schedule_checker import broken_schedule
from tasks.books.entries import on_hand
from tasks.daily import Books
from tasks.store.archive import nightly_id
from tests.harness import Site

FIRST_NIGHT = datetime(2027, 3, 1, 2, 30)
LONGEST_REQUEST_SECONDS = 0.08


class Days:
    """Keeps its own tally of what it has recorded, for the books to agree with."""

    def __init__(self, site: Site, rng: random.Random) -> None:
        self._site, self._rng, self._books = site, rng, Books(site.client)
        self._unfired = Counter({item: counts.unfired for item, counts in on_hand(SHIFTS).items()})
        self.recorded: Counter[tuple[str, str | None]] = Counter()
        self.nights = self.killed = 0
        self.faults: list[str] = []

    def live_one(self) -> Iterator[None]:
        """Yields whenever others may have their turn."""
        site, books, moment = self._site, self._books, FIRST_NIGHT + timedelta(self.nights)
        night = nightly_id(moment.date())
        site.set_clock(moment)
        while not site.client.archive.is_published(night):
            yield
        self.nights += 1
        job, plant, schedule = books.current()
        self.faults += [f"{night}: {fault}" for fault in broken_schedule(plant, schedule)]
        if job != night:
            self.faults.append(f"{job} is current after {night}")

        today = books.today()
        for load in [load for load in today.firings if load.start.date() == moment.date()]:
            yield from self._record(
                "approval", load.firing, partial(site.client.approve, load.job, load.stem)
            )
        if casts := {cast.piece: cast.left for cast in today.casts if cast.left}:
            yield from self._record("cast", None, partial(books.cast, casts, key=f"cast {night}"))
            self._unfired.update(casts)
        for load in today.to_book:
            loaded = books.plan_of(load).loaded
            scrap = [Result(piece, scrap=1) for piece in loaded if self._rng.random() < 0.2]
            book = partial(books.book, load.job, load.stem, scrap, key=f"book {load.firing}")
            yield from self._record("booking", load.firing, book)
            self._unfired.subtract(loaded)

    def audit(self) -> list[str]:
        faults, entries = list(self.faults), self._books.entries(10**6)
        found = Counter((entry.kind, entry.firing) for entry in entries)
        faults += [f"the history has lost {entry}" for entry in self.recorded - found]
        faults += [f"the history has doubled {entry}" for entry in found - self.recorded]
        shipped: Counter[object] = Counter()
        for delivery in (delivery for entry in entries for delivery in entry.shipped):
            shipped[delivery.key] += delivery.quantity
        faults += [
            f"{key} is overshipped" for key, line in SHIFTS.lines.items() if shipped[key] > line.quantity
        ]

        # The books take an approved firing that has ended as fired, booked or not.
        unfired = self._unfired.copy()
        for load in self._books.today().to_book:
            unfired.subtract(self._books.plan_of(load).loaded)
        return faults + [
            f"the books have {counts.unfired} of {item} unfired, and the floor has {unfired[item]}"
            for item, counts in on_hand(self._books.plant()).items()
            if counts.unfired != unfired[item]
        ]

    def _record(self, kind: str, firing: str | None, request: Callable[..., object]) -> Iterator[None]:
        """The process that serves a request is killed at a random moment, and the person sends it again."""
        serving = multiprocessing.get_context("fork").Process(target=_try, args=[request])
        serving.start()
        serving.join(self._rng.uniform(0, LONGEST_REQUEST_SECONDS))
        self.killed += serving.is_alive()
        serving.kill()
        serving.join()
        request(by="Ana")
        self.recorded[kind, firing] += 1
        yield


def _try(request: Callable[..., object]) -> None:
    with suppress(KilnError):
        request(by="Ana")
