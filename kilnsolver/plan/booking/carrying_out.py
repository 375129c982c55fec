"""The plant as it stands once plans, or a schedule's first days, have been carried out."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from hashlib import sha256

from kilnsolver.errors import InputError
from kilnsolver.plan.booking.results import Fired, Result, what_was_fired
from kilnsolver.plan.booking.shipping import Cut, ship_from
from kilnsolver.plan.chain import firings_of, with_counts
from kilnsolver.plan.model import Delivery, Plan
from kilnsolver.plan.schedule import Cast, Schedule
from kilnsolver.plan.walk import ready_to_fire
from kilnsolver.plant.calendar import booked_firings
from kilnsolver.plant.model import Arrival, Booked, Plant


@dataclass
class Booking:
    plant: Plant
    """As it stands afterwards."""
    firings: list[tuple[Plan, list[Fired]]] = field(default_factory=list)
    cast: int = 0
    shipped: int = 0
    cuts: list[Cut] = field(default_factory=list)


def book(
    plant: Plant,
    plans: Sequence[Plan] = (),
    schedule: Schedule | None = None,
    *,
    through: date | None = None,
    results: Iterable[Result] = (),
    ship: bool = True,
) -> Booking:
    """Book these plans and the schedule's, as far as the day `through`. A schedule needs that day."""
    plant.require_schedulable()
    casts, from_stock = _beside_firings(schedule, through)
    every = [*(schedule.plans if schedule else ()), *plans]
    due = _in_order(plant, [plan for plan in every if plan.start.date() <= (through or date.max)])
    marks = [Booked(firing=plan.firing, start=plan.start) for plan in due]
    if schedule and (casts or from_stock):
        if _mark_of(schedule) in plant.booked:
            raise InputError(f"the first days of this schedule of {schedule.date} have been booked already")
        marks = marks or [_mark_of(schedule)]
    if not marks:
        raise InputError(f"nothing is planned up to {through}, so there is nothing to book")
    booking = Booking(plant, list(zip(due, what_was_fired(plant, due, results), strict=True)))
    counts = _Counts(plant, booking)
    counts.cast(casts)
    counts.ship(from_stock if ship else ())
    for plan, load in booking.firings:
        counts.fire(plan, load)
        counts.ship(plan.deliveries if ship else ())
    if through:
        counts.receive(through)
    counted = with_counts(plant, counts.pending, counts.stock, counts.owed)
    booking.plant = with_booked(counted.replace(arrivals=tuple(counts.coming)), marks)
    return booking


def with_booked(plant: Plant, marks: Iterable[Booked]) -> Plant:
    """The plant that remembers these firings as booked, and so does not plan them again."""
    plant = plant.replace(booked=tuple(dict.fromkeys([*plant.booked, *marks])))
    booked = booked_firings(plant)
    left = tuple(row for row in plant.firings if (row.firing, row.start) not in booked)
    # Without its last row a plant would fire daily, and a row may stand in for one of the calendar's.
    return plant.replace(firings=left) if left and not plant.calendar else plant


class _Counts:
    def __init__(self, plant: Plant, booking: Booking) -> None:
        self._plant, self._booking = plant, booking
        self.pending = {piece.piece: piece.pending for piece in plant.pieces}
        self.stock = dict(plant.stock)
        self.owed = {key: line.quantity for key, line in plant.lines.items()}
        self.coming = list(plant.arrivals)

    def cast(self, casts: Iterable[Cast]) -> None:
        for cast in casts:
            if cast.piece not in self.pending:
                raise InputError(f"casts: the plant has no piece {cast.piece}")
            ready = ready_to_fire(self._plant, cast)
            self.coming.append(Arrival(piece=cast.piece, quantity=cast.quantity, date=ready))
            self._booking.cast += cast.quantity

    def receive(self, day: date) -> None:
        for row in self.coming:
            if row.date <= day:
                self.pending[row.piece] += row.quantity
        self.coming = [row for row in self.coming if row.date > day]

    def fire(self, plan: Plan, load: Sequence[Fired]) -> None:
        # `plan` knows nothing of arrivals, so booking one of its loads leaves them alone.
        if any(row.fired > self.pending[row.piece] for row in load):
            self.receive(plan.start.date())
        if lacking := [row for row in load if row.fired > self.pending[row.piece]]:
            raise InputError(
                *(
                    f"firing {plan.firing}: {row.fired} of {row.piece} were fired, but the plant has "
                    f"{self.pending[row.piece]} pending. Correct the plant or the results"
                    for row in lacking
                )
            )
        for row in load:
            self.pending[row.piece] -= row.fired
            self.stock[row.piece] += row.good

    def ship(self, deliveries: Iterable[Delivery]) -> None:
        shipped, cuts, taken = ship_from(self._plant, self.stock, self.owed, deliveries)
        for item, count in taken.items():
            self.stock[item] -= count
        for key, units in shipped.items():
            self.owed[key] -= units
        self._booking.shipped += sum(shipped.values())
        self._booking.cuts += cuts


def _beside_firings(
    schedule: Schedule | None, through: date | None
) -> tuple[Sequence[Cast], Sequence[Delivery]]:
    if schedule is None:
        return (), ()
    if through is None:
        raise InputError(f"a schedule is booked up to a day: add it, as in --through {schedule.date}")
    casts = [cast for cast in schedule.casts if cast.quantity and cast.date <= through]
    return casts, schedule.from_stock if schedule.date <= through else ()


def _in_order(plant: Plant, plans: Sequence[Plan]) -> list[Plan]:
    booked, problems = booked_firings(plant), []
    uses = Counter((plan.firing, plan.start) for plan in plans)
    for plan, firing in zip(plans, firings_of(plant, plans), strict=True):
        name = f"firing {plan.firing} at {plan.start:%Y-%m-%d %H:%M}"
        if (plan.firing, plan.start) in booked:
            problems.append(f"{name} has been booked already")
        elif firing is None:
            problems.append(f"the plant has no {name}")
        elif uses.pop((plan.firing, plan.start), 1) > 1:
            problems.append(f"{name} is given more than once")
    if problems:
        raise InputError(*problems)
    rows = {(row.firing, row.start): position for position, row in enumerate(plant.firings)}
    return sorted(plans, key=lambda plan: (plan.start, rows.get((plan.firing, plan.start), -1)))


def _mark_of(schedule: Schedule) -> Booked:
    """Stands for a day of casting and shipping without a firing, which must not be booked twice either."""
    digest = sha256(schedule.model_dump_json(include={"casts", "from_stock"}).encode()).hexdigest()
    return Booked(firing=f"schedule-{digest[:8]}", start=datetime.combine(schedule.date, time()))
