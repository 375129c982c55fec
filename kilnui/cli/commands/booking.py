"""`book`: the plant as it stands once plans have been carried out."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kilnsolver.errors import InputError
from kilnui.cli.commands.plants import Force, PlantPath
from kilnui.cli.terminal import say, tell

if TYPE_CHECKING:
    from kilnsolver.plan.booking.carrying_out import Booking


def book(
    plant: PlantPath,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Plan files, or a schedule.json with --through.")
    ],
    out: Annotated[Path, typer.Option(metavar="NEW", help="A folder, a .xlsx file or a .json file.")],
    through: Annotated[
        datetime | None,
        typer.Option(metavar="YYYY-MM-DD", formats=["%Y-%m-%d"], help="Book what is planned up to this day."),
    ] = None,
    results: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of [firing], piece, [fired] and scrap."),
    ] = None,
    no_ship: Annotated[bool, typer.Option("--no-ship", help="Leave the deliveries unbooked.")] = False,
    force: Force = False,
) -> None:
    """Write the plant as it stands after firings. PLANT is not changed."""
    from kilnsolver.files import read_plant, read_results, write_plant
    from kilnsolver.plan.booking import carrying_out
    from kilnsolver.plan.booking.results import Result
    from kilnsolver.plan.model import Plan
    from kilnsolver.plan.storage import SCHEDULE_FILE, read_plan_or_schedule

    reading = read_plant(plant)
    if out.exists() and out.samefile(plant):
        raise InputError(f"{out}: is the plant itself, which book never changes; choose another name")
    given = [read_plan_or_schedule(path / SCHEDULE_FILE if path.is_dir() else path) for path in files]
    schedules = [one for one in given if not isinstance(one, Plan)]
    if len(schedules) > 1:
        raise InputError("give one schedule at a time")
    booking = carrying_out.book(
        reading.plant,
        [one for one in given if isinstance(one, Plan)],
        schedules[0] if schedules else None,
        through=through.date() if through else None,
        results=[Result(**row._asdict()) for row in read_results(results, reading.plant)] if results else (),
        ship=not no_ship,
    )
    write_plant(booking.plant, out, overwrite=force)
    for warning in reading.warnings:
        tell(f"warning: {warning}")
    _say_booking(booking)
    say(f"Wrote {out}")


def _say_booking(booking: "Booking") -> None:
    from kilnsolver.plant.spelling import counted

    for plan, load in booking.firings:
        fired, scrap = sum(row.fired for row in load), sum(row.scrap for row in load)
        again, refire = sum(row.repaired for row in load), sum(row.refire for row in load)
        loaded = f"{counted(fired, 'piece')} fired" + f" ({again:,} of them again)" * bool(again)
        rejects = f"{scrap:,} scrap" + f", {refire:,} to refire" * bool(refire)
        say(f"{plan.firing} at {plan.start:%Y-%m-%d %H:%M}: {loaded}, {rejects}")
    if booking.cast:
        lost = f", of which {booking.cracked:,} are taken to crack" * bool(booking.cracked)
        say(f"Cast {counted(booking.cast, 'piece')}{lost}")
    say(f"Shipped {counted(booking.shipped, 'unit')}")
    for cut in booking.cuts:
        say(str(cut))
