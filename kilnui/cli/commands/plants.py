"""The commands that work on a plant's files: check, convert and example."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kilnsolver.errors import InputError
from kilnui.cli.terminal import say, say_table, tell

if TYPE_CHECKING:
    from kilnsolver.files import Reading
    from kilnsolver.files.account import SourceAccount
    from kilnsolver.plant.model import Plant

_ROWS_NAMED = 20

PlantPath = Annotated[
    Path, typer.Argument(metavar="PLANT", help="A folder of tables, a workbook or a JSON file.")
]
OutPath = Annotated[Path, typer.Argument(metavar="OUT", help="A folder, a .xlsx file or a .json file.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite the tables or the file that are there.")]


def check(
    plant: PlantPath,
    plans: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="Schedules, plans, or their folder.")
    ] = None,
) -> None:
    """Say how a plant was read, or verify a schedule or plans."""
    from kilnsolver.files import read_plant
    from kilnsolver.flow.warnings import order_warnings
    from kilnui.cli.verifying import read_all, verify

    reading = read_plant(plant)
    named_plans = read_all(plans or [])
    if not named_plans:
        reading.plant.require_schedulable()
        _show_account(reading)
    _show_summary(reading.plant)
    _warn([*reading.warnings, *([] if named_plans else order_warnings(reading.plant))])
    verify(reading.plant, named_plans)


def convert(plant: PlantPath, out: OutPath, force: Force = False) -> None:
    """Write a plant in the clean form."""
    from kilnsolver.files import read_plant, write_plant

    reading = read_plant(plant)
    _warn(reading.warnings)
    if out.exists() and out.samefile(plant):
        raise InputError(
            f"{out}: is the plant itself, whose other columns would be lost; choose another name"
        )
    write_plant(reading.plant, out, overwrite=force)
    say(f"Wrote {out}")


def example(out: OutPath, force: Force = False) -> None:
    """Write an example plant to start from. As .xlsx, it has instructions and dropdowns."""
    from kilnsolver.files import example_plant, write_plant

    write_plant(example_plant(), out, overwrite=force)
    say(f"Wrote a synthetic example plant to {out}")
    tell(f"To schedule it: kilnsolver schedule {shlex.quote(str(out))}")


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        tell(f"warning: {warning}")


def _show_account(reading: "Reading") -> None:
    from kilnsolver.plant.spelling import counted, some

    for source in reading.tables:
        units = "" if source.units is None else f", {counted(source.units, 'open unit')}"
        say(f"{source.table}: {counted(source.rows, 'row')} from {source.place} ({source.form}){units}")
        say_table([_column_line(source, name) for name in source.columns])
        if source.unused:
            say(f"  - ignored: {', '.join(map(source.label, source.unused))}")
        for status in source.statuses:
            fate = {"leave_out": "left out", "keep": "kept", "": "unknown, so kept"}[status.fate]
            say(f'  - {status.heading} "{status.value}": {counted(status.rows, "row")}, {fate}')
        for reason, rows in source.left_out.items():
            say(f"  - left out, {reason}: {'rows' if rows[1:] else 'row'} {some(rows, _ROWS_NAMED)}")
        for note in source.notes:
            say(f"  - {note}")
    for name in reading.ignored:
        say(f"ignored: {name}")
    say()


def _column_line(source: "SourceAccount", name: str) -> tuple[str, str, str]:
    """Its use, where it stood, and its first cells."""
    column = source.columns[name]
    unit = f" in {column.unit.name}" if column.unit else ""
    cells = (row[column.position] for row in source.first_rows[:3])
    return f"  {name}", f"column {source.label(column)}{unit}", " | ".join(cell[:20] for cell in cells)


def _show_summary(plant: "Plant") -> None:
    from kilnsolver.plant.layout import layout_of
    from kilnsolver.plant.spelling import counted, some

    for kiln in plant.kilns[:20]:
        layout = layout_of(plant, kiln.kiln)
        rooms = {"car": len(layout.cars), "compartment": layout.compartment_count, "deck": layout.deck_count}
        cars = ", ".join(counted(count, noun) for noun, count in rooms.items() if count)
        size = f"{layout.max_mm3 / 10**9:,g} m3, {layout.max_grams / 1000:,.10g} kg"
        only = {"first": ", first firings only", "refire": ", refires only", "both": ""}[kiln.fires]
        finish = f", {counted(kiln.finish_days, 'day')} to finish" * bool(kiln.finish_days)
        say(f"Kiln {kiln.kiln}: {cars}, {size}{only}{finish}")
    if len(plant.kilns) > 20:
        say(f"and {counted(len(plant.kilns) - 20, 'more kiln')}")
    pending, units = sum(p.pending for p in plant.pieces), sum(line.quantity for line in plant.orders)
    repaired = sum(piece.repaired for piece in plant.pieces)
    say(
        f"Pieces: {counted(len(plant.pieces), 'type')}, {pending:,} pending"
        + f", {repaired:,} repaired" * bool(repaired)
    )
    say(f"Products and sets: {len(plant.stock) - len(plant.pieces):,}")
    complete = sum(not line.quantity for line in plant.lines.values())
    orders = f"Orders: {counted(len(plant.lines) - complete, 'line')}, {counted(units, 'unit')}"
    say(f"{orders}, and {counted(complete, 'line')} with nothing open" if complete else orders)
    for line in _process_summary(plant):
        say(line)
    firings = [
        f"{firing.firing} on {firing.start:%Y-%m-%d %H:%M}"
        + (
            ""
            if firing.cars is None
            else f" ({counted(firing.cars, 'car') if firing.cars else 'called off'})"
        )
        for firing in plant.firings
    ]
    firings += [f"{shift.kiln} {shift.days} at {shift.time:%H:%M}" for shift in plant.calendar]
    say(f"Firings: {some(firings) or 'none listed, so each kiln is fired daily'}")


def _process_summary(plant: "Plant") -> Iterator[str]:
    from kilnsolver.flow.process import Process
    from kilnsolver.plant.spelling import counted, some

    if plant.bodies:
        dry = sum(row.pending for row in plant.bodies)
        glazed = counted(sum(bool(piece.body) for piece in plant.pieces), "piece")
        yield f"Bodies: {counted(len(plant.bodies), 'shape')} for {glazed}, {dry:,} dry"
    if shops := [
        f"{row.shop} ({row.days}{'' if row.casts_per_day is None else f', {row.casts_per_day:,} a day'})"
        for row in plant.shops
    ]:
        yield f"Shops: {some(shops)}"
    if together := [demand for demand in Process(plant).demands if demand.together]:
        lines = counted(sum(len(demand.lines) for demand in together), "line")
        yield f"Shipped together: {lines} in {counted(len(together), 'shipment')}"
    if slow := [f"{row.item} ({counted(row.lead_days, 'day')})" for row in plant.assemblies if row.lead_days]:
        yield f"Bought with a lead time: {some(slow)}"
    if plant.stock_levels:
        low = sum(plant.stock[row.item] < row.min_stock for row in plant.stock_levels)
        yield f"Stock levels: {counted(len(plant.stock_levels), 'item')}, {low:,} below the minimum"
