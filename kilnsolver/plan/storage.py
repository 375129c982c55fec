"""Plans and schedules on disk: safe file names, their contents, and reading back."""

import json
import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from kilnsolver.errors import InputError
from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.limits import MAX_FIRINGS
from kilnsolver.records import Record

MAX_PLAN_BYTES = 100_000_000
SCHEDULE_FILE = "schedule.json"
SUBFOLDER = "schedule"
"""Of a night's folder: it holds the whole schedule."""
_MAX_STEM_BYTES = 120
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)

R = TypeVar("R", bound=Record)


def file_stems(plans: Sequence[Plan], reserved: Collection[str] = ()) -> list[str]:
    """A distinct file name, without suffix, for each plan: its firing's name wherever that is safe.

    A name that recurs gets the start appended. Case is ignored, as Windows and macOS ignore it.
    """
    names = [_safe(plan.firing) for plan in plans]
    uses = Counter(name.casefold() for name in names)
    stems, taken = [], set(reserved)
    for plan, name in zip(plans, names, strict=True):
        stem = name if uses[name.casefold()] == 1 else f"{name}_{plan.start:%Y-%m-%d_%H%M}"
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        stems.append(stem)
    return stems


def schedule_stems(plans: Sequence[Plan]) -> list[str]:
    """The `file_stems` of a schedule's plans, which give way to the schedule's own files."""
    return file_stems(plans, reserved=("schedule", "overview"))


def plan_files(plans: Sequence[Plan]) -> dict[str, bytes]:
    return _named(plans, file_stems(plans))


def schedule_files(schedule: Schedule) -> dict[str, bytes]:
    """Each plan's file, and then `schedule.json`, which names them."""
    files = _named(schedule.plans, schedule_stems(schedule.plans))
    fields = schedule.model_copy(update={"plans": ()}).model_dump(mode="json") | {"plans": list(files)}
    return files | {SCHEDULE_FILE: json.dumps(fields, indent=1, ensure_ascii=False).encode() + b"\n"}


def read_plan(path: Path) -> Plan:
    return _plan(path, _fields(path, "plan"))


def read_schedule(path: Path) -> Schedule:
    """Read `schedule.json`, or the folder that holds it, with the plans that it names."""
    path = path / SCHEDULE_FILE if path.is_dir() else path
    return _schedule(path, _fields(path, "schedule"))


def read_plan_or_schedule(path: Path) -> Plan | Schedule:
    """Whichever the file holds, whatever its name."""
    fields = _fields(path, "plan")
    return _schedule(path, fields) if "plans" in fields else _plan(path, fields)


def _named(plans: Sequence[Plan], stems: Sequence[str]) -> dict[str, bytes]:
    return {
        f"{stem}.json": plan.model_dump_json(indent=1).encode() + b"\n"
        for stem, plan in zip(stems, plans, strict=True)
    }


def _fields(path: Path, noun: str) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_PLAN_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(content) > MAX_PLAN_BYTES:
        raise InputError(f"{path}: a {noun} file may have at most {MAX_PLAN_BYTES // 10**6} MB")
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a {noun} in JSON: {error}") from None
    return fields if isinstance(fields, dict) else {}


def _plan(path: Path, fields: dict[str, Any]) -> Plan:
    if "placements" not in fields:
        raise InputError(f"{path}: not a plan, since it has no placements")
    _refuse_later_format(path, fields, "plan")
    return _validated(Plan, path, fields)


def _schedule(path: Path, fields: dict[str, Any]) -> Schedule:
    if not isinstance(names := fields.get("plans"), list):
        raise InputError(f"{path}: not a schedule, since it has no list of plans")
    _refuse_later_format(path, fields, "schedule")
    if len(names) > MAX_FIRINGS:
        raise InputError(f"{path}: a schedule may have at most {MAX_FIRINGS} plans")
    plans = [_plan_in(path, name) for name in names]
    return _validated(Schedule, path, fields | {"plans": plans})


def _plan_in(path: Path, entry: object) -> Plan:
    """An entry of a schedule's `plans`: a file's name, or the plan itself, as the HTTP API gives it."""
    if isinstance(entry, dict):
        return _plan(path, entry)
    if not isinstance(entry, str) or "\0" in entry or Path(entry).is_absolute() or ".." in Path(entry).parts:
        raise InputError(f"{path}: plans: {entry!r} is not the name of a file in the schedule's folder")
    return read_plan(path.parent / entry)


def _refuse_later_format(path: Path, fields: dict[str, Any], noun: str) -> None:
    if fields.get("format", 1) != 1:
        raise InputError(f"{path}: {noun} format {fields['format']} needs a later release of kilnsolver")


def _validated(model: type[R], path: Path, fields: dict[str, Any]) -> R:
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        raise InputError.from_validation(error, f"{path}:") from None


def _safe(name: str) -> str:
    stem = re.sub(r"[^\w .+()#,-]", "_", name)
    stem = stem.encode()[:_MAX_STEM_BYTES].decode(errors="ignore")
    stem = re.sub(r"^[ .-]+|[ .]+$", "_", stem)
    return f"_{stem}" if _WINDOWS_DEVICE.match(stem) else stem
