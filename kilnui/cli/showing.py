"""Plans and jobs in words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING

from kilnsolver.errors import InputError, KilnError
from kilnui.cli.terminal import say, tell

if TYPE_CHECKING:
    from tasks.status import Status
    from tasks.store.summary import Summary

_STOPS = {
    "gap": "within the gap",
    "time": "at the time limit",
    "generations": "at the generation limit",
    "interrupt": "on request",
}


def check_folder(folder: Path) -> None:
    """Find out before a long search that its plans could not be written."""
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    try:
        TemporaryFile(dir=nearest).close()
    except NotADirectoryError:
        raise InputError(f"option --out: {nearest} is a file, not a folder") from None
    except OSError as error:
        raise KilnError(f"cannot write to {nearest}: {error.strerror}") from None


def deliver(folder: Path, files: Mapping[str, bytes], plans: Sequence[Summary]) -> None:
    """Write the files, print each plan's figures, and name the report."""
    from kilnsolver.plan.storage import write_files
    from kilnsolver.report import overview_stem

    try:
        write_files(folder, files)
    except OSError as error:
        raise KilnError(f"cannot write the plans to {folder}: {error.strerror}") from None
    for plan in plans:
        say_plan(plan)
    say(f"Wrote {counted(len(plans), 'plan')} to {folder}")
    say(f"Report: {folder / overview_stem(plans)}.html")  # type: ignore[arg-type]


def say_plan(plan: Summary, remark: str = "") -> None:
    full = plan.pieces / plan.compartments if plan.compartments else 0.0
    stop = f"; stopped {_STOPS[plan.stopped_by]} after {plan.seconds:.1f} s" if plan.stopped_by else ""
    say(f"{plan.firing}  kiln {plan.kiln}, {plan.start:%Y-%m-%d %H:%M}{remark}")
    say(f"  {_score(plan.score, plan.bound, plan.gap)}{stop}")
    say(
        f"  full: {full:.0%} of compartments ({plan.pieces} of {plan.compartments}), "
        f"{plan.volume_share:.0%} of volume, {plan.weight_share:.0%} of weight"
    )
    say(f"  can ship: {counted(plan.units, 'unit')}, {counted(plan.whole_lines, 'whole order line')}")
    if plan.changes is not None:
        say(f"  changed: {counted(plan.changes, 'compartment')}")
    for warning in plan.warnings:
        tell(f"warning: {plan.firing}: {warning}")


def search_line(firing: str, position: int, firings: int, score: float | None, gap: float | None) -> str:
    place = f"{firing} ({position + 1} of {firings})"
    return f"{place}: starting" if score is None else f"{place}: {_score(score, None, gap)}"


def job_line(status: Status) -> str:
    """What a job that has not ended is doing."""
    if status.note:
        return status.note
    if status.firing and status.state == "running":
        return search_line(status.firing, len(status.plans), status.firings, status.score, status.gap)
    return "publishing" if status.plans else status.state


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}{'es' if noun.endswith('s') else 's'}"


def _score(score: float, bound: float | None, gap: float | None) -> str:
    figures = [f"score {score:.7f}"]
    figures += [] if bound is None else [f"bound {bound:.7f}"]
    figures += [] if gap is None else [f"gap {max(0.0, gap):.3%}"]
    return ", ".join(figures)
