"""The flags of `schedule`, `plan` and `submit`, and the request that they describe."""

import datetime
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import wraps
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar

import typer

from kilnsolver.errors import InputError
from kilnui.cli.settings import read_options
from kilnui.cli.terminal import tell

if TYPE_CHECKING:
    from kilnsolver.options import Options, ScheduleOptions, SearchOptions
    from kilnsolver.plant.model import Firing, Plant

Chosen = TypeVar("Chosen", bound="Options | ScheduleOptions")


def option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


@dataclass(frozen=True)
class SearchFlags:
    plant: Annotated[Path, typer.Argument(metavar="PLANT", help="A folder of CSV files, a workbook or JSON.")]
    date: Annotated[str | None, option("YYYY-MM-DD", "The first day. Default: today.")] = None
    time_limit: Annotated[float | None, option("S", "Seconds, reading included. Default: 30.")] = None
    previous: Annotated[Path | None, option("SCHEDULE", "Start from it, and change little.", "--from")] = None
    language: Annotated[str | None, option("en|es", "Of the reports.")] = None
    generations: Annotated[int | None, option("N", "Per island. Alone, it makes runs repeatable.")] = None
    gap: Annotated[float | None, option("G", "Stop at this proven gap. Default: 0.0001.")] = None
    islands: Annotated[int | None, option("N", "Populations that evolve side by side. Default: 4.")] = None
    seed: Annotated[int | None, option("N", "Of the random numbers. Default: 1.")] = None
    settings: Annotated[Path | None, option("FILE", "Options in TOML. Flags override them.")] = None


@dataclass(frozen=True)
class ScheduleFlags(SearchFlags):
    days: Annotated[int | None, option("N", "How many days to schedule. Default: 14.")] = None
    spares: Annotated[float | None, option("Z", "Standard deviations of the rejects to allow for.")] = None
    cast_early: Annotated[int | None, option("DAYS", "How long before its firing a body is dry.")] = None
    shelf_priority: Annotated[float | None, option("P", "The customer priority of shelf sales.")] = None
    no_reports: Annotated[bool, typer.Option("--no-reports", help="Write only the JSON files.")] = False


@dataclass(frozen=True)
class PlanFlags(SearchFlags):
    date: Annotated[str | None, option("YYYY-MM-DD", "The day, unless the plant lists its firings.")] = None
    time_limit: Annotated[float | None, option("S", "Seconds per firing. Default: 10.")] = None
    previous: Annotated[Path | None, option("PLAN", "Replan this plan, and move little.", "--from")] = None
    firing: Annotated[str | None, option("ID", "Only this firing, on the plant as its files give it.")] = None
    objective: Annotated[str | None, option("NAME", "orders (the default) or paper.")] = None
    weights: Annotated[str | None, option("D,V,W", "Of demand, volume and weight in the score.")] = None
    algorithm: Annotated[str | None, option("NAME", "memetic, paper-memetic or paper-genetic.")] = None
    no_relaxation: Annotated[
        bool, typer.Option("--no-relaxation", help="Let no solver output guide the search.")
    ] = False
    lock_cars: Annotated[str | None, option("1-8,12", "With --from: cars that stay as they are.")] = None
    require: Annotated[list[str] | None, option("ORDER", "Ship this order in full. Repeatable.")] = None
    exclude: Annotated[list[str] | None, option("PIECE", "Keep this piece out. Repeatable.")] = None
    after: Annotated[list[Path] | None, option("PLAN", "Take this plan as carried out. Repeatable.")] = None


@dataclass(frozen=True)
class JobFlags(PlanFlags, ScheduleFlags):
    plant: Annotated[Path, typer.Argument(metavar="PLANT", help="Its files.", show_default=False)] = None  # type: ignore[assignment]
    time_limit: Annotated[float | None, option("S", "Default: 10 a firing, or 30 for a schedule.")] = None
    previous: Annotated[Path | None, option("FILE", "Start from this plan or schedule.", "--from")] = None
    schedule: Annotated[bool, typer.Option("--schedule", help="Make a schedule, not plans.")] = False
    current: Annotated[
        bool, typer.Option("--current", help="In place of PLANT: plan the service's own plant now.")
    ] = False

    def wishes(self) -> dict[str, Any]:
        """With --current: the options that stand over the nightly ones."""
        from kilnsolver.options import ScheduleOptions

        if self.plant is not None:
            raise InputError("option --current plans the service's own plant, so give no PLANT")
        if self.date or self.previous or self.no_reports:
            raise InputError("option --current takes neither --date, --from nor --no-reports")
        return _values(replace(self, plant=Path(), schedule=True, current=False).narrowed(), ScheduleOptions)

    def narrowed(self) -> PlanFlags | ScheduleFlags:
        """The flags of the one kind of job that is asked for. Those of the other are refused."""
        if self.plant is None:
            raise InputError("give a PLANT, or --current for the service's own")
        kind = ScheduleFlags if self.schedule else PlanFlags
        own = {field.name: getattr(self, field.name) for field in fields(kind)}
        others = (field for field in fields(self) if field.name not in {*own, "schedule"})
        if given := [field.name for field in others if getattr(self, field.name) is not field.default]:
            cause = "is for plans, so not for --schedule" if self.schedule else "needs --schedule"
            raise InputError(*(f"option --{name.replace('_', '-')} {cause}" for name in given))
        return kind(**own)


def takes_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of a command's first parameter in its place."""
    first, *own = inspect.signature(command).parameters.values()
    kind = first.annotation

    @wraps(command)
    def run(**given: Any) -> None:
        command(kind(**{field.name: given.pop(field.name) for field in fields(kind)}), **given)

    plant, *shared = inspect.signature(kind).parameters.values()
    parameters = [plant, *own, *shared]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


@dataclass(frozen=True)
class Request(Generic[Chosen]):
    name: str
    plant: "Plant"
    options: Chosen
    firings: list["Firing"]
    seconds: float
    """Spent on reading. They count against the first search's time limit."""


def read_request(flags: SearchFlags, options: Chosen) -> Request[Chosen]:
    """Read the plant, and check the options against it."""
    from kilnsolver.course.request import firings_for
    from kilnsolver.files import read_plant
    from kilnsolver.options import Options
    from kilnsolver.plant.warnings import firing_warnings

    started = perf_counter()
    source = read_plant(flags.plant)
    for warning in source.warnings + (firing_warnings(source.plant) if isinstance(options, Options) else []):
        tell(f"warning: {warning}")
    plant = source.plant
    if isinstance(flags, PlanFlags) and isinstance(options, Options) and flags.after:
        plant = _carry_out(plant, flags.after, options)
    firings = firings_for(plant, options)
    return Request(flags.plant.resolve().name, plant, options, firings, perf_counter() - started)


def schedule_options(flags: SearchFlags, today: datetime.date) -> "ScheduleOptions":
    from kilnsolver.options import ScheduleOptions
    from kilnsolver.plan.storage import read_schedule

    previous = read_schedule(flags.previous) if flags.previous else None
    writes = ("json" if flags.no_reports else "reports") if isinstance(flags, ScheduleFlags) else None
    values = _values(flags, ScheduleOptions, previous=previous, writes=writes)
    return ScheduleOptions.parse({"date": today} | values)


def plan_options(flags: PlanFlags, today: datetime.date) -> "Options":
    from kilnsolver.options import Options
    from kilnsolver.plan.storage import read_plan

    values = _values(
        flags,
        Options,
        relaxation=False if flags.no_relaxation else None,
        previous=read_plan(flags.previous) if flags.previous else None,
        lock_cars=None if flags.lock_cars is None else parse_cars(flags.lock_cars),
    )
    return options_from(values, today)


def _values(flags: SearchFlags, kind: "type[SearchOptions]", **parsed: Any) -> dict[str, Any]:
    """The flags that were given, over the settings file."""
    given = {name: value for name, value in vars(flags).items() if name in kind.model_fields} | parsed
    given["date"] = None if flags.date is None else _parse_date(flags.date)
    values = read_options(flags.settings) if flags.settings else {}
    return values | {name: value for name, value in given.items() if value is not None}


def options_from(values: dict[str, Any], today: datetime.date) -> "Options":
    """Validate options. The date defaults to today, and the objective and weights to an earlier plan's."""
    from kilnsolver.options import Options
    from kilnsolver.plan.model import Plan

    values, previous = dict(values), values.get("previous")
    if (
        isinstance(previous, Plan)
        and values.setdefault("objective", previous.objective) == previous.objective
    ):
        values.setdefault("weights", tuple(previous.weights.model_dump().values()))
    return Options.parse({"date": today} | values)


def parse_cars(text: str) -> list[int]:
    """The car numbers in a text such as `1-8,12`."""
    cars: set[int] = set()
    for part in text.split(","):
        ends = [end.strip() for end in part.split("-")]
        if len(ends) > 2 or not all(end.isdecimal() and len(end) <= 5 for end in ends):
            raise InputError(f"option --lock-cars: give car numbers such as 1-8,12, not {text!r}")
        if int(ends[0]) > int(ends[-1]):
            raise InputError(f"option --lock-cars: the range {part} runs backwards")
        cars.update(range(int(ends[0]), int(ends[-1]) + 1))
    return sorted(cars)


def _parse_date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"option --date: give a day such as 2027-03-01, not {text!r}") from None


def _carry_out(plant: "Plant", paths: list[Path], options: "Options") -> "Plant":
    """The plant as these plans leave it, without their firings."""
    from kilnsolver.plan import chain
    from kilnsolver.plan.checker import broken_rules
    from kilnsolver.plan.storage import read_plan
    from kilnsolver.plant.calendar import firings_on
    from kilnsolver.plant.model import Booked

    past = {}
    for path in paths:
        plan = read_plan(path)
        firing = chain.firing_of(plant, plan)
        if firing is None:
            raise InputError(f"{path}: the plant has no firing {plan.firing} at {plan.start:%Y-%m-%d %H:%M}")
        if firing in past:
            raise InputError(f"{path}: firing {plan.firing} is given twice with --after")
        past[firing] = path, plan

    def turn(firing: "Firing") -> tuple[datetime.datetime, int]:
        return firing.start, [row.firing for row in firings_on(plant, firing.start.date())].index(
            firing.firing
        )

    for firing in sorted(past, key=turn):
        path, plan = past[firing]
        if faults := broken_rules(plant, firing, plan):
            raise InputError(*(f"{path}: {fault}" for fault in faults))
        plant = chain.after(plant, plan)

    if plant.calendar:
        done = (Booked(firing=firing.firing, start=firing.start) for firing in past)
        return plant.replace(booked=(*plant.booked, *done))
    if not plant.firings:
        if options.previous is None and any(
            firing.start.date() >= (options.date or datetime.date.min) for firing in past
        ):
            raise InputError("the plant has no firings table, so with --after give a later day with --date")
        return plant
    if left := tuple(firing for firing in plant.firings if firing not in past):
        return plant.replace(firings=left)
    raise InputError("--after covers every firing of the plant, so nothing is left to plan")
