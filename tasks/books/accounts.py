"""The books at one moment: the plant as they have it, and the entries that can be made in them."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

from kilnsolver.errors import InputError
from kilnsolver.flow.counts import Counts
from kilnsolver.flow.inventory import RECORDED
from kilnsolver.flow.model import Action, Buffer, Operation, State
from kilnsolver.flow.process import Process
from kilnsolver.plan.booking.carrying_out import with_booked
from kilnsolver.plan.booking.results import MOST_FIRED, Fired, Result, as_expected, as_planned, what_was_fired
from kilnsolver.plan.booking.shipping import ship_from, without_parts
from kilnsolver.plan.chain import firing_of
from kilnsolver.plan.model import Delivery, Plan
from kilnsolver.plan.walk import why_not_cast
from kilnsolver.plant.model import Arrival, Booked, Plant
from tasks.books.entries import Approval, Basis, Counted, Entry, Kind, Shipped, end_of
from tasks.books.history import Tables
from tasks.books.ledger import Ledger

OPEN_DAYS = timedelta(days=60)
"""How long the service's own books stay open to undoing and to entries for a past day."""


class Accounts:
    def __init__(self, tables: Tables, basis: Basis, now: datetime) -> None:
        self.basis, self.files, self.now = basis, basis.files, now
        self.entries = tables.open_entries()
        self.booked = tables.booked()
        self.approvals = [
            approval
            for approval in tables.live_approvals(now)
            if approval.state == "open" and approval.firing_key not in self.booked
        ]
        """Of the firings that neither the balance nor a booking holds."""
        self._today = max([now, *(entry.happened for entry in self.entries)]).date()
        """No entry is later, even if the clock has been set back."""

    @cached_property
    def unbooked(self) -> list[Approval]:
        """The approved firings that are over, or are under way and no longer in the plant's tables."""
        return [
            one
            for one in self.approvals
            if end_of(one.plan) <= self.now
            or (one.plan.start <= self.now and not firing_of(self.files, one.plan))
        ]

    @property
    def standing(self) -> list[Plan]:
        """The approved loads that are still to come out of the kiln."""
        over = {one.firing_key for one in self.unbooked}
        return [one.plan for one in self.approvals if one.firing_key not in over]

    def as_planned(self, approvals: Iterable[Approval]) -> list[Entry]:
        """The bookings that these firings would get if nothing differed from their plans."""
        assumed: list[Entry] = []
        stocktakes = sorted(entry.happened for entry in self.entries if entry.kind == "stocktake")
        ledger, counted = None, 0
        for plan in (approval.plan for approval in approvals):
            ended = min(end_of(plan), self.now)
            if (before := bisect_right(stocktakes, ended)) != counted or ledger is None:
                ledger, counted = self._ledger_for(ended, assumed), before
            known = (row for row in as_planned(plan).values() if row.piece in self.files.piece_by_code)
            load = [as_expected(ledger.inventory, row, date.max) for row in known]
            assumed.append(self._firing(ledger, plan, load, plan.deliveries, ended))
        return assumed

    def plant(self) -> Plant:
        """The plant as the books have it, allowing for the firings that nobody has booked."""
        entries = [*self.entries, *self.as_planned(self.unbooked)]
        ledger = Ledger(self.files, self.basis.balance, entries)
        if self.basis.mode == "service":
            plant = ledger.inventory.plant(self.now.date())
        else:
            plant = ledger.inventory.plant() if entries else self.files
        listed = {(row.firing, row.start) for row in plant.firings}
        today = datetime.combine(self.now.date(), time())
        marks = {key for key in self.booked if key in listed or key[1] >= today}
        marks.update(entry.firing_key for entry in entries if entry.firing_key)
        return with_booked(plant, (Booked(firing=name, start=start) for name, start in sorted(marks)))

    def booking(self, plan: Plan, results: Iterable[Result], ship: bool, happened: datetime) -> Entry:
        (load,) = what_was_fired(self.files, [plan], results)
        ledger = self._ledger_for(happened)
        runs, planned = _runs(ledger, load), plan.loaded
        beyond = {row.piece for row in load if row.fired > row.planned}
        if problems := [
            f"{runs[fire]} of {fire.item} cannot have been fired: {planned[fire.item]} were planned, and the "
            f"books have {runs[fire] - short} {'repaired' if fire.action == Action.REFIRE else 'unfired'}"
            for fire, short in ledger.inventory.lacking(runs, date.max).items()
            if fire.item in beyond
        ]:
            raise InputError(*problems)
        return self._firing(ledger, plan, load, plan.deliveries if ship else (), happened)

    def booking_for_the_record(
        self, plan: Plan, results: Iterable[Result], ship: bool, happened: datetime
    ) -> Entry:
        """Of a firing that the balance holds already. It changes no count."""
        (load,) = what_was_fired(self.files, [plan], results)
        ledger = Ledger(self.files, self.basis.balance)
        shipped = tuple(
            Shipped(**dict(row), completes=ledger.inventory.owed(row.key) <= 0)
            for row in (without_parts(self.files, plan.deliveries) if ship else ())
        )
        return self._entry("booking", happened, **_named(plan), fired=load, shipped=shipped, closed=True)

    def shipment(self, deliveries: Sequence[Delivery]) -> Entry:
        entry = self._shipping(self._ledger_for(self.now), deliveries, self._entry("shipment", self.now))
        if not entry.shipped:
            raise InputError(*(map(str, entry.cuts) if entry.cuts else ["nothing is shipped"]))
        return entry

    def casting(self, pieces: Mapping[str, int], day: date) -> Entry:
        if not self.now.date() - OPEN_DAYS < day <= self.now.date():
            raise InputError(
                f"casting is recorded for today or the last {OPEN_DAYS.days} days, not for {day}"
            )
        process, casts = Process(self.files), self._pieces(pieces, "cast")
        if glazed := [code for code in casts if process.made_from(code) != code]:
            raise InputError(*(why_not_cast(process, code) for code in glazed))
        coming = [
            Arrival(piece=code, quantity=n, date=process.dry_on(code, day)) for code, n in casts.items()
        ]
        # Fractions of a piece add up over the casts, as they do in a schedule.
        before = Counter[str]()
        for row in (row for entry in self.entries for row in entry.casts):
            before[row.piece] += row.quantity
        cracked = Counter[str]()
        for code, count in casts.items():
            if cast := process.cast(code):
                cracked[code] = count - cast.output.of(before[code] + count) + cast.output.of(before[code])
        happened = min(self.now, datetime.combine(day, time.max))
        return self._entry("cast", happened, casts=coming, cracked=+cracked)

    def breakage(self, pieces: Mapping[str, int], repaired: Mapping[str, int]) -> Entry:
        """Of a piece with a body, a glazed one breaks if there is any, and else the body."""
        self._pieces(
            {code: pieces.get(code) or repaired.get(code, 0) for code in {**pieces, **repaired}}, "broken"
        )
        inventory, problems = self._ledger_for(self.now).inventory, []
        broken = [("unfired", inventory.process.unfired(code), n) for code, n in pieces.items()]
        broken += [("repaired", Buffer(code, State.REPAIRED), n) for code, n in repaired.items()]
        for state, buffer, count in broken:
            if not 0 <= count <= (there := inventory.available(buffer, date.max)):
                problems.append(f"{count} of {buffer.item} cannot break: {there} are {state}")
            inventory.take(buffer, count, self._today, RECORDED)
        if problems:
            raise InputError(*problems)
        return self._entry("breakage", self.now, broken=+Counter(pieces), broken_repaired=+Counter(repaired))

    def stocktake(self, counts: Sequence[Counted], arrivals: Sequence[Arrival] | None) -> Entry:
        if self.basis.mode != "service":
            raise InputError("the plant's files hold the counts: correct them there, and plan again")
        counts = [row for row in counts if (row.pending, row.stock, row.repaired) != (None, None, None)]
        known = Counts.of(self.files)
        unfired = [row.item for row in counts if row.pending]
        unfired += [row.piece for row in arrivals or () if row.piece not in self.files.bought]
        fired = [row.item for row in counts if row.repaired or (row.stock and row.item in known.pending)]
        problems = [
            *(
                f"the plant has no item {row.item}"
                for row in counts
                if row.item not in known.stock and row.item not in known.pending
            ),
            *(f"the plant has no piece {code}" for code in unfired if code not in known.pending),
            *(
                f"{code} is not a piece, so it is never fired"
                for code in fired
                if code not in self.files.piece_by_code
            ),
            *(f"{item} is counted twice" for item, n in Counter(row.item for row in counts).items() if n > 1),
        ]
        if problems or not (counts or arrivals is not None):
            raise InputError(*(f"stocktake: {problem}" for problem in problems or ["nothing is counted"]))
        return self._entry("stocktake", self.now, counts=counts, arrivals=arrivals)

    def _ledger_for(self, moment: datetime, assumed: Iterable[Entry] = ()) -> Ledger:
        """What an entry of that moment can draw on. A later stocktake has counted what it left."""
        entries = (one for one in self.entries if one.kind != "stocktake" or one.happened <= moment)
        return Ledger(self.files, self.basis.balance, [*entries, *assumed], self._today)

    def _firing(
        self,
        ledger: Ledger,
        plan: Plan,
        load: list[Fired],
        deliveries: Iterable[Delivery],
        happened: datetime,
    ) -> Entry:
        """The booking, which is also added to the ledger."""
        lacking = ledger.inventory.lacking(_runs(ledger, load), date.max)
        found, repaired = (
            {fire.item: short for fire, short in lacking.items() if fire.action == action}
            for action in (Action.FIRE, Action.REFIRE)
        )
        entry = self._entry(
            "booking", happened, **_named(plan), fired=load, found=found, found_repaired=repaired
        )
        ledger.add(entry)
        return self._shipping(ledger, deliveries, entry)

    def _shipping(self, ledger: Ledger, deliveries: Iterable[Delivery], entry: Entry) -> Entry:
        """The entry with what can ship of these deliveries, which also leaves the ledger."""
        owed = ledger.inventory.owed
        shipped, cuts, taken = ship_from(ledger.inventory, deliveries, self._today, entry.kind == "shipment")
        rows = [Shipped(**key._asdict(), quantity=n, completes=n == owed(key)) for key, n in shipped.items()]
        entry = entry.model_copy(update={"shipped": tuple(rows), "cuts": tuple(cuts), "taken": dict(taken)})
        ledger.ship(entry)
        return entry

    def _pieces(self, pieces: Mapping[str, int], verb: str) -> dict[str, int]:
        bodies = {row.body for row in self.files.bodies}
        for code, count in pieces.items():
            if code not in self.files.piece_by_code and code not in bodies:
                raise InputError(f"the plant has no piece {code}")
            if not 0 <= count <= MOST_FIRED:
                raise InputError(f"the number of {code} {verb} must be from 0 to {MOST_FIRED:,}")
        if not any(pieces.values()):
            raise InputError(f"nothing is {verb}")
        return {code: count for code, count in pieces.items() if count}

    def _entry(self, kind: Kind, happened: datetime, **fields: Any) -> Entry:
        return Entry(kind=kind, at=self.now, happened=happened, **fields)


def _runs(ledger: Ledger, load: Iterable[Fired]) -> dict[Operation, int]:
    """Colours share their bodies, so pieces that were fired beyond the plan come last."""
    rows = sorted(load, key=lambda row: row.fired > row.planned)
    return {fire: count for row in rows for fire, count in row.runs(ledger.process).items()}


def _named(plan: Plan) -> dict[str, Any]:
    return {"firing": plan.firing, "kiln": plan.kiln, "start": plan.start, "hours": plan.hours}
