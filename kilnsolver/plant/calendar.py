"""When the kilns fire: the rows of `firings`, and the `calendar` on the days that are not `closed`."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from heapq import merge
from itertools import takewhile
from typing import NamedTuple

from kilnsolver.errors import InputError
from kilnsolver.plant.limits import MAX_FIRINGS
from kilnsolver.plant.model import Firing, Plant

MAX_DAYS = 366
"""The longest horizon."""
_KILN_IN_NAME = 200 - len("-2027-03-01-0600")


class ClosedDays(NamedTuple):
    plant: set[date]
    """Those on which the whole plant rests."""
    kilns: defaultdict[str, set[date]]
    shops: defaultdict[str, set[date]]
    moulds: defaultdict[str, set[date]]


def closed_days(plant: Plant) -> ClosedDays:
    closed = ClosedDays(set(), defaultdict(set), defaultdict(set), defaultdict(set))
    for row in plant.closed:
        named = ((closed.kilns, row.kiln), (closed.moulds, row.piece), (closed.shops, row.shop))
        days = next((table[name] for table, name in named if name), closed.plant)
        days.update(row.date + timedelta(n) for n in range(((row.until or row.date) - row.date).days + 1))
    return closed


def horizon(plant: Plant, day: date, days: int, since: datetime | None = None) -> list[Firing]:
    """The firings from `day` on, for `days` days from the day of the first, in order of start.

    Booked firings are left out, and so are those that start before `since`.
    """
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"days: a schedule covers 1 to {MAX_DAYS} days, not {days}")
    moment = max(datetime.combine(day, time()), since or datetime.min)
    found: list[Firing] = []
    for firing in firings_from(plant, moment):
        if found and (firing.start.date() - found[0].start.date()).days >= days:
            break
        if len(found) == MAX_FIRINGS:
            raise InputError(
                f"calendar: {days} days from {found[0].start:%Y-%m-%d} hold more than {MAX_FIRINGS:,} "
                "firings, which is the most that can be planned at once"
            )
        found.append(firing)
    if not found:
        raise InputError(_why_none(plant, moment))
    return found


def next_firings(plant: Plant, day: date | None = None) -> list[Firing]:
    """What `plan` plans: all rows of `firings`, or where firings recur, the first day's from `day` on."""
    if _recurs(plant):
        return horizon(plant, day or date.today(), 1)
    if firings := list(firings_from(plant, datetime.min)):
        return firings
    called_off = " or called off" * any(row.cars == 0 for row in plant.firings)
    raise InputError(f"firings: every firing has been booked{called_off}. Add the next ones, or a calendar")


def firings_from(plant: Plant, moment: datetime) -> Iterator[Firing]:
    """The firings that start at `moment` or later and are not booked, in order."""
    booked = booked_firings(plant)
    every = _all_from(plant, moment.date(), 2 * MAX_DAYS)
    return (row for row in every if row.start >= moment and (row.firing, row.start) not in booked)


def firings_on(plant: Plant, day: date) -> list[Firing]:
    """One day's firings, booked or not, in order."""
    return list(takewhile(lambda firing: firing.start.date() == day, _all_from(plant, day, 1)))


def booked_firings(plant: Plant) -> set[tuple[str, datetime]]:
    """The name and the start of each firing that has been carried out."""
    return {(row.firing, row.start) for row in plant.booked}


def last_listed(plant: Plant) -> datetime | None:
    """The start of the plant's last firing. None where firings recur, and so never run out."""
    return None if _recurs(plant) else max(row.start for row in plant.firings)


def firing_name(kiln: str, start: datetime) -> str:
    return f"{kiln[:_KILN_IN_NAME]}-{start.date()}-{start:%H%M}"


def _recurs(plant: Plant) -> bool:
    return bool(plant.calendar) or not plant.firings


def _all_from(plant: Plant, day: date, days: int) -> Iterator[Firing]:
    """The rows from `day` on, among `days` days of the recurring firings.

    A row replaces its like, and one without cars calls it off.
    """
    listed = [row for row in plant.firings if row.start.date() >= day]
    rows = sorted((row for row in listed if row.cars != 0), key=_start)
    if not _recurs(plant):
        yield from rows
        return
    replaced = {(row.kiln, row.start) for row in listed}
    usual = (firing for firing in _recurring(plant, day, days) if (firing.kiln, firing.start) not in replaced)
    yield from merge(usual, rows, key=_start)


def _recurring(plant: Plant, first: date, days: int) -> Iterator[Firing]:
    closed = closed_days(plant)
    for offset in range(min(days, (date.max - first).days + 1)):
        day = first + timedelta(offset)
        if day not in closed.plant:
            yield from (firing for firing in _usual(plant, day) if day not in closed.kilns[firing.kiln])


def _usual(plant: Plant, day: date) -> Iterator[Firing]:
    if not plant.calendar:
        midnight = datetime.combine(day, time())
        yield from (Firing(firing=row.kiln, kiln=row.kiln, start=midnight) for row in plant.kilns)
    shifts = (row for row in plant.calendar if day.weekday() in row.weekdays)
    for shift in sorted(shifts, key=lambda shift: shift.time):
        start = datetime.combine(day, shift.time)
        yield Firing(firing=firing_name(shift.kiln, start), kiln=shift.kiln, start=start, hours=shift.hours)


def _start(firing: Firing) -> datetime:
    return firing.start


def _why_the_rest(plant: Plant, moment: datetime) -> str:
    called_off = any(row.cars == 0 and row.start >= moment for row in plant.firings)
    return "the rest are booked" + " or called off" * called_off


def _why_none(plant: Plant, moment: datetime) -> str:
    when = f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    if (last := last_listed(plant)) is None:
        return f"calendar: no firing starts in the two years from {when}, since every one is closed or booked"
    cause = f"the last starts on {last:%Y-%m-%d %H:%M}" if last < moment else _why_the_rest(plant, moment)
    return (
        f"firings: none is left from {when} on: {cause}. Add firings or a calendar, or give an earlier date"
    )
