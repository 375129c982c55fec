"""The flags that `plan` and `submit` share, and the request that they describe."""

import datetime
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from kilnsolver.errors import InputError
from kilnui.cli.settings import read_options
from kilnui.cli.terminal import tell

if TYPE_CHECKING:
    from kilnsolver.options import Options
    from kilnsolver.plant.model import Firing, Plant


def option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


@dataclass(frozen=True)
class Flags:
    plant: Annotated[Path, typer.Argument(metavar="PLANT", help="A folder of CSV files, a workbook or JSON.")]
    firing: Annotated[str | None, option("ID", "Only this firing, on the plant as its files give it.")] = None
    objective: Annotated[str | None, option("NAME", "orders (the default) or paper.")] = None
    weights: Annotated[str | None, option("D,V,W", "Of demand, volume and weight in the score.")] = None
    time_limit: Annotated[float | None, option("S", "Seconds per firing. Default: 10.")] = None
    generations: Annotated[int | None, option("N", "Per island. Alone, it makes runs repeatable.")] = None
    gap: Annotated[float | None, option("G", "Stop at this proven gap. Default: 0.0001.")] = None
    islands: Annotated[int | None, option("N", "Populations that evolve side by side. Default: 4.")] = None
    seed: Annotated[int | None, option("N", "Of the random numbers. Default: 1.")] = None
    date: Annotated[str | None, option("YYYY-MM-DD", "The day, for a plant without firings.")] = None
    algorithm: Annotated[str | None, option("NAME", "memetic, paper-memetic or paper-genetic.")] = None
    no_relaxation: Annotated[
        bool, typer.Option("--no-relaxation", help="Let no solver output guide the search.")
    ] = False
    previous: Annotated[Path | None, option("PLAN", "Replan this plan, and move little.", "--from")] = None
    lock_cars: Annotated[str | None, option("1-8,12", "With --from: cars that stay as they are.")] = None
    require: Annotated[list[str] | None, option("ORDER", "Ship this order in full. Repeatable.")] = None
    exclude: Annotated[list[str] | None, option("PIECE", "Keep this piece out. Repeatable.")] = None
    after: Annotated[list[Path] | None, option("PLAN", "Take this plan as carried out. Repeatable.")] = None
    language: Annotated[str | None, option("en|es", "Of the reports.")] = None
    settings: Annotated[Path | None, option("FILE", "Options in TOML. Flags override them.")] = None


def takes_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of `Flags` in place of a command's first parameter."""

    @wraps(command)
    def run(**given: Any) -> None:
        command(Flags(**{field.name: given.pop(field.name) for field in fields(Flags)}), **given)

    plant, *shared = inspect.signature(Flags).parameters.values()
    _, *own = inspect.signature(command).parameters.values()
    parameters = [plant, *own, *shared]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


class Reading(NamedTuple):
    plant: "Plant"
    options: "Options"
    firings: list["Firing"]
    seconds: float
    """Spent on reading. They count against the first firing's time limit."""


def read_request(flags: Flags, options: "Options") -> Reading:
    """Read the plant, and check the options against it."""
    from kilnsolver.course.request import firings_for
    from kilnsolver.files import read_plant

    started = perf_counter()
    source = read_plant(flags.plant)
    for warning in source.warnings:
        tell(f"warning: {warning}")
    plant = _carry_out(source.plant, flags.after, options) if flags.after else source.plant
    firings = firings_for(plant, options)
    return Reading(plant, options, firings, perf_counter() - started)


def options_of(flags: Flags, today: datetime.date) -> "Options":
    """The flags, over the settings file, over the earlier plan's objective and weights."""
    from kilnsolver.options import Options
    from kilnsolver.plan.storage import read_plan

    values = read_options(flags.settings) if flags.settings else {}
    given = {
        field.name: getattr(flags, field.name)
        for field in fields(flags)
        if field.name in Options.model_fields
    }
    given["relaxation"] = False if flags.no_relaxation else None
    given["previous"] = read_plan(flags.previous) if flags.previous else None
    given["lock_cars"] = None if flags.lock_cars is None else parse_cars(flags.lock_cars)
    given["date"] = None if flags.date is None else _parse_date(flags.date)
    values |= {name: value for name, value in given.items() if value is not None}
    return options_from(values, today)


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
    from kilnsolver.plant.calendar import next_firings

    past = {}
    for path in paths:
        plan = read_plan(path)
        firing = chain.firing_of(plant, plan)
        if firing is None:
            raise InputError(f"{path}: the plant has no firing {plan.firing} at {plan.start:%Y-%m-%d %H:%M}")
        if firing in past:
            raise InputError(f"{path}: firing {plan.firing} is given twice with --after")
        past[firing] = path, plan
    rows = {firing.firing: row for row, firing in enumerate(next_firings(plant))}
    for firing in sorted(past, key=lambda firing: (firing.start, rows[firing.firing])):
        path, plan = past[firing]
        if faults := broken_rules(plant, firing, plan):
            raise InputError(*(f"{path}: {fault}" for fault in faults))
        plant = chain.after(plant, plan)

    if not plant.firings:
        if options.previous is None and any(
            firing.start.date() >= (options.date or datetime.date.min) for firing in past
        ):
            raise InputError("the plant has no firings table, so with --after give a later day with --date")
        return plant
    if left := tuple(firing for firing in plant.firings if firing not in past):
        return plant.replace(firings=left)
    raise InputError("--after covers every firing of the plant, so nothing is left to plan")
