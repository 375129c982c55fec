"""Schedules, plans and jobs in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from math import ceil
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING

from kilnsolver.errors import InputError, KilnError
from kilnsolver.plant.spelling import counted
from kilnui.cli.terminal import say, say_table, tell

if TYPE_CHECKING:
    from tasks.status import Status
    from tasks.store.summary import ScheduleSummary, Summary

WEAK_GAP = 0.5
"""A gap above this says more about the bound than about the schedule."""

_STOPS = {
    "gap": "within the gap",
    "time": "at the time limit",
    "generations": "at the generation limit",
    "interrupt": "on request",
}
_LATENESS = (
    ("late", "lines late"),
    ("unfinished", "of them not completed"),
    ("days_late", "days late in all"),
    ("worst", "days late at worst"),
    ("cost", "cost of lateness"),
)


def check_folder(folder: Path) -> None:
    """Find out before a long search that its plans could not be written."""
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    try:
        TemporaryFile(dir=nearest).close()
    except NotADirectoryError:
        raise InputError(f"option --out: {nearest} is a file, not a folder") from None
    except OSError as error:
        raise KilnError(f"cannot write to {nearest}: {error.strerror}") from None


def deliver_plans(folder: Path, files: Mapping[str, bytes], plans: Sequence[Summary]) -> None:
    """Write the files, print each plan's figures, and name the report."""
    from kilnsolver.report import overview_stem

    write_results(folder, files)
    for plan in plans:
        say_plan(plan)
    say(f"Wrote {counted(len(plans), 'plan')} to {folder}")
    say(f"Report: {folder / overview_stem(plans)}.html")  # type: ignore[arg-type]


def deliver_schedule(folder: Path, files: Mapping[str, bytes], schedule: ScheduleSummary) -> None:
    """Write the files, print the schedule's figures, and name the report if there is one."""
    write_results(folder, files)
    say_schedule(schedule)
    for label, wanted in (("Schedule", "schedule.json"), ("Report", "schedule.html")):
        # A night has them in a subfolder, and a firing at its top may have the same name.
        if found := [name for name in files if name.rpartition("/")[2] == wanted]:
            say(f"{label}: {folder / max(found, key=len)}")


def say_schedule(schedule: ScheduleSummary) -> None:
    own, usual = schedule.lines, schedule.by_due_date
    empty = f" ({schedule.empty_firings} empty)" if schedule.empty_firings else ""
    say(
        f"{counted(schedule.days, 'day')} from {schedule.date}: "
        f"{counted(schedule.firings, 'firing')}{empty}, "
        f"{counted(schedule.pieces, 'piece')} on {counted(schedule.cars, 'car')}, "
        f"{schedule.casts:,} to cast, {counted(own.lines, 'open order line')}"
    )
    columns = {"this schedule": own} | ({"loading by due date": usual} if usual else {})
    rows = [
        [f"  {label}", *(f"{getattr(of, name):,}" for of in columns.values())] for name, label in _LATENESS
    ]
    say_table([["", *columns], *rows])
    say(_verdict(schedule) + (f" The search {_stop(schedule)}." if schedule.stopped_by else ""))
    for warning in schedule.warnings:
        tell(f"warning: {warning}")


def say_plan(plan: Summary, remark: str = "") -> None:
    stop = f"; {_stop(plan)}" if plan.stopped_by else ""
    say(f"{plan.firing}  kiln {plan.kiln}, {plan.start:%Y-%m-%d %H:%M}{remark}")
    say(f"  {_score(plan.score, plan.bound, plan.gap)}{stop}")
    say(f"  full: {', '.join(_fill(plan))}")
    say(f"  can ship: {counted(plan.units, 'unit')}, {counted(plan.whole_lines, 'whole order line')}")
    if plan.changes is not None:
        say(f"  changed: {counted(plan.changes, 'compartment' if plan.deck_share is None else 'place')}")
    for warning in plan.warnings:
        tell(f"warning: {plan.firing}: {warning}")


def search_line(
    firing: str | None, position: int, firings: int, best: float | None, gap: float | None
) -> str:
    """Where a search stands. One without a firing is a schedule's."""
    place = "schedule" if firing is None else f"{firing} ({position + 1} of {firings})"
    if best is None:
        return f"{place}: starting"
    return f"{place}: {f'cost of lateness {best:,.0f}' if firing is None else _score(best, None, gap)}"


def job_line(status: Status) -> str:
    """What a job that has not ended is doing."""
    if status.note:
        return status.note
    if status.state == "running" and (status.firing or (status.kind == "schedule" and not status.schedule)):
        return search_line(status.firing, len(status.plans), status.firings, status.score, status.gap)
    return "publishing" if status.plans or status.schedule else status.state


def write_results(folder: Path, files: Mapping[str, bytes]) -> None:
    from kilnsolver.disk import write_files

    try:
        write_files(folder, files)
    except OSError as error:
        raise KilnError(f"cannot write the plans to {folder}: {error.strerror}") from None


def _fill(plan: Summary) -> Iterator[str]:
    if room := plan.compartments:
        taken = plan.pieces - plan.on_decks
        yield f"{taken / room:.0%} of compartments ({taken} of {room})"
    if plan.deck_share is not None:
        yield f"{plan.deck_share:.0%} of deck area ({counted(plan.on_decks, 'piece')})"
    yield f"{plan.volume_share:.0%} of volume"
    yield f"{plan.weight_share:.0%} of weight"


def _verdict(schedule: ScheduleSummary) -> str:
    if not schedule.cost:
        return "No line is late."
    if not schedule.bound or schedule.gap is None:
        return "Whether another schedule could cost less is not known."
    # Costs are whole numbers.
    least = ceil(schedule.bound - 1e-6)
    if least >= schedule.cost:
        return "No schedule can cost less."
    proven = f"No schedule can cost less than {least:,}"
    if schedule.gap > WEAK_GAP:
        return f"{proven}, but the best may lie well above that."
    return f"{proven}, so at most {ceil(round(1000 * schedule.gap, 6)) / 10:.1f}% could still be saved."


def _stop(search: Summary | ScheduleSummary) -> str:
    return f"stopped {_STOPS[str(search.stopped_by)]} after {search.seconds:.1f} s"


def _score(score: float, bound: float | None, gap: float | None) -> str:
    figures = [f"score {score:.7f}"]
    figures += [] if bound is None else [f"bound {bound:.7f}"]
    figures += [] if gap is None else [f"gap {max(0.0, gap):.3%}"]
    return ", ".join(figures)
