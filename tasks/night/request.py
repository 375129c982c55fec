"""What a night asks for: a schedule around the approved loads, or a plan for each of the next firings."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime, time
from itertools import takewhile
from typing import Any, NamedTuple

from config.settings import Settings
from kilnsolver.course.request import firings_for
from kilnsolver.errors import InputError
from kilnsolver.options import Options, ScheduleOptions
from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.calendar import firings_from
from kilnsolver.plant.model import Firing, Plant
from kilnsolver.records import Record
from tasks.night.approved import standing
from tasks.night.due import DAY

LONGEST_SECONDS = 86_400
_SET_BY_THE_SERVICE = ("firing", "date", "since", "cast_from", "previous", "lock_cars", "require")


class Wishes(Record):
    """The options of a run that someone asked for. They stand over the nightly ones."""

    options: dict[str, Any]


class Moment(NamedTuple):
    now: datetime
    """In the plant's time."""
    first_day: date
    """Tomorrow for an evening run, else today."""
    cast_from: date


class Request(NamedTuple):
    plant: Plant
    options: Options | ScheduleOptions
    firings: list[Firing]
    kept: list[Plan]
    near_until: datetime | None
    warnings: list[str]


def nightly_options(settings: Settings, wishes: Mapping[str, Any]) -> Options | ScheduleOptions:
    """Their type is the kind of job. Options that only `plan` has make it plans, unless a setting says."""
    given = settings.nightly_options
    if unfit := [name for name in _SET_BY_THE_SERVICE if name in given]:
        raise InputError(f"setting nightly_options: {', '.join(unfit)} cannot apply to every night")
    if unfit := [name for name in _SET_BY_THE_SERVICE if name in wishes]:
        raise InputError(f"option {', '.join(unfit)}: the service chooses this for its own plant")
    for_plans = sorted(given.keys() & Options.model_fields.keys() - ScheduleOptions.model_fields.keys())
    if for_plans and settings.nightly_mode == "schedule":
        raise InputError(
            f"setting nightly_options: a schedule has no {', '.join(for_plans)}. "
            "Leave that out, or set nightly_mode to firings"
        )
    by_firing = for_plans or settings.nightly_mode == "firings"
    kind = Options if by_firing else ScheduleOptions
    values = given if by_firing else {"days": settings.schedule_days} | given
    try:
        kind.parse(values)
    except InputError as error:
        raise InputError(*(f"setting nightly_options: {message}" for message in error.messages)) from None
    return kind.parse({**values, **wishes})


def request_for(
    plant: Plant,
    approved: Sequence[Plan],
    previous: Schedule | None,
    moment: Moment,
    settings: Settings,
    wishes: Mapping[str, Any],
) -> Request:
    options, days = nightly_options(settings, wishes), settings.horizon_days
    since, until = _window(plant, moment.now, moment.first_day, days)
    first = next(firings_from(plant, since), None)
    if isinstance(options, ScheduleOptions) and first is None:
        # There is nothing to schedule, and Home says that the firings have run out.
        options = Options()
    cast_from = moment.cast_from if isinstance(options, ScheduleOptions) else None
    day = min(moment.first_day, first.start.date()) if first else moment.first_day
    plant, kept, warnings = standing(plant, approved, moment.now, cast_from, settings.books, day)
    near = firings_ahead(plant, moment.now, moment.first_day, days, kept)
    if not near:
        warnings.append(f"no firing starts in the next {days} days")
    if isinstance(options, Options):
        return Request(plant, options, near, list(kept.values()), None, warnings)

    assert first
    chosen: dict[str, object] = {
        "date": day,
        "since": since,
        "cast_from": cast_from,
        "previous": previous,
    }
    if options.time_limit and "time_limit" not in wishes:
        within = max(1, sum(since <= firing.start < until for firing in near))
        chosen["time_limit"] = min(LONGEST_SECONDS, options.time_limit * within)
    if kept:
        # An approved load stays, however far ahead it is.
        chosen["days"] = max(
            options.days, (max(row.start for row in kept).date() - first.start.date()).days + 1
        )
    options, plans = options.model_copy(update=chosen), list(kept.values())
    return Request(plant, options, firings_for(plant, options, plans), plans, until, warnings)


def firings_ahead(
    plant: Plant, now: datetime, first_day: date, days: int, approved: Collection[Firing] = ()
) -> list[Firing]:
    """The approved firings and those that start within the horizon, in order. `now` is the plant's time."""
    since, until = _window(plant, now, first_day, days)
    ahead = list(takewhile(lambda firing: firing.start < until, firings_from(plant, since)))
    return sorted([row for row in approved if row not in ahead] + ahead, key=lambda row: row.start)


def _window(plant: Plant, now: datetime, first_day: date, days: int) -> tuple[datetime, datetime]:
    """A plant that gives no times of day is planned in whole days."""
    since = now if plant.firings or plant.calendar else datetime.combine(first_day, time())
    return since, since + days * DAY
