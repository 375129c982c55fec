"""`kilnsolver promise`: the day on which a new order line could be delivered."""

import json
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Annotated

import typer

from kilnsolver.errors import InputError
from kilnsolver.plant.spelling import counted
from kilnui.cli.commands.planning import Local, find_schedule, load_kernels, local_time
from kilnui.cli.request import Request, SearchFlags, option, read_request, schedule_options, takes_flags
from kilnui.cli.settings import load_settings
from kilnui.cli.showing import check_folder, write_results
from kilnui.cli.terminal import say, say_table, tell

if TYPE_CHECKING:
    from config.settings import Settings
    from kilnsolver.options import ScheduleOptions
    from kilnsolver.plan.schedule import Schedule
    from kilnsolver.whatif.effects import Effect
    from kilnsolver.whatif.promise import Promise

SECONDS = 10.0
SCHEDULING_SHARE = 0.6
"""Of the time limit, where there is no current schedule to start from."""
PLANT_FOLDER = "promised-plant"
LINES_SHOWN = 5


@dataclass(frozen=True)
class PromiseFlags(SearchFlags):
    time_limit: Annotated[float | None, option("S", "Seconds, reading included. Default: 10.")] = None
    previous: Annotated[Path | None, option("SCHEDULE", "The current schedule.", "--from")] = None
    days: Annotated[int | None, option("N", "How many days to look ahead. Default: 14.")] = None


@takes_flags
def promise(
    flags: PromiseFlags,
    item: Annotated[str, typer.Argument(metavar="ITEM", help="A piece, a product or a set.")],
    quantity: Annotated[int, typer.Argument(metavar="QUANTITY", help="Units.")],
    out: Annotated[Path | None, option("DIR", "Write the schedule that shows the day.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    local: Local = False,
) -> None:
    """Find the earliest day for a new order line. It costs the other lines nothing."""
    from kilnsolver.whatif import promise as promising

    settings = load_settings(language=flags.language)
    options = schedule_options(flags, local_time(settings).date())
    if options.previous and flags.date is None and options.previous.date > options.date:
        # A schedule that has yet to begin is asked about as it is.
        options = options.model_copy(update={"date": options.previous.date})
    if out:
        check_folder(out)
        if (out / PLANT_FOLDER).resolve() == flags.plant.resolve():
            raise InputError(f"option --out: it would overwrite {flags.plant}; choose another folder")
    request = read_request(flags, options)
    # A slip in the question should not wait for a search.
    promising.new_line(request.plant, item, quantity, options.date)
    limit = options.time_limit or (None if options.generations else SECONDS)
    load_kernels(options.kernels)
    started = perf_counter()
    current, now = _at_hand(request, flags, settings, local)
    spent = request.seconds + perf_counter() - started
    if current is None:
        shorter = options.model_copy(update={"time_limit": limit and SCHEDULING_SHARE * limit})
        current, _ = find_schedule(replace(request, options=shorter, seconds=spent), settings, local)
        spent = current.search.seconds if current.search else spent
    left = None if limit is None else limit - spent
    answer = promising.promise(request.plant, current, item, quantity, seconds=left, now=now)
    if as_json:
        print(json.dumps(answer.model_dump(mode="json"), indent=1))
    else:
        _say_promise(answer)
    if out:
        _write(out, answer, settings)


def _at_hand(
    request: "Request[ScheduleOptions]", flags: PromiseFlags, settings: "Settings", local: bool
) -> "tuple[Schedule | None, datetime | None]":
    """The given schedule or the service's, if it holds for this plant. The service's has a present, too."""
    from kilnsolver.plan.schedule_checker import broken_schedule
    from tasks.client import Client
    from tasks.daily import Books
    from workers.temporary import has_service

    options = request.options
    schedule, now, day = options.previous, None, options.date
    if schedule is None and not local and has_service(settings):
        with Client(settings) as client:
            current = Books(client).current()
        if current and current[2].plans[-1].start > local_time(settings):
            schedule, now = current[2], local_time(settings)
            day = options.date if flags.date else schedule.date
    if (
        schedule is None
        or schedule.date != day
        or flags.days not in (None, schedule.days)
        or broken_schedule(request.plant, schedule)
    ):
        return None, None
    return schedule, now


def _say_promise(answer: "Promise") -> None:
    line = f"{answer.quantity:,} x {answer.item}"
    if answer.completes:
        say(f"{line} can be ready on {answer.completes:%a %Y-%m-%d}, at no cost to the other lines.")
        if any(effect.cost > 0 for effect in answer.effects):
            say("Some of them change places:")
            _say_losers(answer.effects)
    elif answer.earlier:
        say(f"For {line}, no day up to {answer.until} was found that costs the other lines nothing.")
    else:
        say(f"No way was found to have {line} ready by {answer.until}. --days looks further ahead.")
    for offer in answer.earlier:
        losers = counted(sum(effect.cost > 0 for effect in offer.effects), "line")
        say(f"{offer.completes:%a %Y-%m-%d} would delay {losers}, and add {offer.cost:,} to the cost:")
        _say_losers(offer.effects)


def _say_losers(effects: "tuple[Effect, ...]") -> None:
    losers = [effect for effect in effects if effect.cost > 0]
    rows = [
        [
            f"  {row.order}",
            row.item,
            row.customer,
            f"due {row.due}",
            f"ready {row.after or 'after the schedule'}",
            f"instead of {row.before or 'after the schedule'}",
        ]
        for row in losers[:LINES_SHOWN]
    ]
    say_table(rows)
    if more := len(losers) - len(rows):
        say(f"  and {more:,} more, which --json lists")


def _write(folder: Path, answer: "Promise", settings: "Settings") -> None:
    from kilnsolver.files import write_plant
    from kilnsolver.report import Stamp, render_schedule

    if answer.schedule is None:
        tell("Nothing is written, since there is no day to show.")
        return
    stamp = Stamp(local_time(settings))
    write_results(folder, render_schedule(answer.plant, answer.schedule, settings.language, stamp))
    write_plant(answer.plant, folder / PLANT_FOLDER, overwrite=True)
    tell(f"Wrote the schedule to {folder}, and the plant with the new line to {folder / PLANT_FOLDER}")
