"""What `kilnsolver check` does with plans and schedules."""

from collections.abc import Iterator
from pathlib import Path

from kilnsolver.errors import InputError, KilnError
from kilnsolver.plan.chain import after, firing_of
from kilnsolver.plan.checker import broken_rules
from kilnsolver.plan.lateness import Punctuality
from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plan.storage import SCHEDULE_FILE, SUBFOLDER, read_plan_or_schedule
from kilnsolver.plant.model import Plant
from kilnsolver.plant.spelling import counted
from kilnui.cli.terminal import say

Found = list[tuple[Path, Plan | Schedule]]


def read_all(paths: list[Path]) -> Found:
    """The plans and schedules in these files and folders. Every fault is reported at once."""
    found: Found = []
    problems: list[str] = []
    for file in {file.absolute(): file for file in _files(paths)}.values():
        try:
            found.append((file, read_plan_or_schedule(file)))
        except InputError as error:
            problems += error.messages
    if problems:
        raise InputError(*problems)
    return found


def verify(plant: Plant, found: Found) -> None:
    """A plan that belongs to one of the schedules is judged with it, since it counts on its casts."""
    schedules = [(file, made) for file, made in found if isinstance(made, Schedule)]
    for file, schedule in schedules:
        _verify_schedule(plant, file, schedule)
    judged = [plan for _, schedule in schedules for plan in schedule.plans]
    _verify_plans(
        plant, [(file, made) for file, made in found if isinstance(made, Plan) and made not in judged]
    )


def _files(paths: list[Path]) -> Iterator[Path]:
    """A folder stands for its schedule, which names its own plans, or else for all its plans."""
    for path in paths:
        schedules = (home / SCHEDULE_FILE for home in (path / SUBFOLDER, path))
        if schedule := next(filter(_holds_schedule, schedules), None):
            yield schedule
        else:
            yield from (sorted(path.glob("*.json")) if path.is_dir() else []) or [path]


def _holds_schedule(file: Path) -> bool:
    """A firing may be named "schedule" too."""
    return file.is_file() and isinstance(read_plan_or_schedule(file), Schedule)


def _verify_schedule(plant: Plant, file: Path, schedule: Schedule) -> None:
    plant.require_schedulable()
    if problems := broken_schedule(plant, schedule):
        for problem in problems:
            say(f"{file}: {problem}")
        raise KilnError(f"{file} is not a valid schedule for this plant")
    lines = Punctuality.of(plant, schedule, schedule)
    say(
        f"{file}: valid, {counted(len(schedule.plans), 'firing')}, "
        f"{lines.late:,} of {counted(lines.lines, 'order line')} late, cost {schedule.cost:,}"
    )


def _verify_plans(plant: Plant, plans: list[tuple[Path, Plan]]) -> None:
    """Each plan starts from what the one before it left, so nothing after a broken one can be judged."""
    files: dict[object, Path] = {}
    for file, plan in plans:
        if (other := files.setdefault((plan.firing, plan.start), file)) != file:
            raise InputError(f"{other} and {file} are both plans for firing {plan.firing}; give one of them")
    rows = {(row.firing, row.start): n for n, row in enumerate(plant.firings)}
    kilns = {row.kiln: n for n, row in enumerate(plant.kilns)}
    chain = sorted(
        plans, key=lambda p: (p[1].start, rows.get((p[1].firing, p[1].start), 0), kilns.get(p[1].kiln, 0))
    )
    for position, (file, plan) in enumerate(chain):
        firing = firing_of(plant, plan)
        unknown = f"the plant has no firing {plan.firing} that starts on {plan.start:%Y-%m-%d %H:%M}"
        if problems := broken_rules(plant, firing, plan) if firing else [unknown]:
            for problem in problems:
                say(f"{file}: {problem}")
            for later, _ in chain[position + 1 :]:
                say(f"{later}: not checked, because it follows {file}")
            skipped = firing and sum(row.start < plan.start for row in plant.firings) > position
            hint = "; if it was planned after earlier firings, give their plans too" if skipped else ""
            raise KilnError(f"{file} is not a valid plan for this plant{hint}")
        say(f"{file}: valid, firing {plan.firing}, score {plan.score:.7f}")
        plant = after(plant, plan)
