"""The commands that work on a plant's files: check, convert and example."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kilnsolver.errors import InputError
from kilnui.cli.terminal import say, say_table, tell

if TYPE_CHECKING:
    from kilnsolver.files import Reading
    from kilnsolver.plant.model import Plant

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
    """Say how a plant was read and what looks wrong; verify a schedule or plans against it."""
    from kilnsolver.files import read_plant
    from kilnsolver.plant.warnings import order_warnings
    from kilnui.cli.verifying import read_all, verify

    reading = read_plant(plant)
    named_plans = read_all(plans or [])
    if not named_plans:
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
    """Write an example plant to start from. As .xlsx, it has a note on each column."""
    from kilnsolver.files import example_plant, write_plant

    write_plant(example_plant(), out, overwrite=force)
    say(f"Wrote a synthetic example plant to {out}")


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        tell(f"warning: {warning}")


def _show_account(reading: "Reading") -> None:
    from kilnsolver.plant.spelling import counted

    for table in reading.tables:
        say(f"{table.table}: {counted(table.rows, 'row')} from {table.place} ({table.form})")
        say_table([(f"  {name}", f"column {source}") for name, source in table.columns.items()])
        for note in table.notes:
            say(f"  - {note}")
    for name in reading.ignored:
        say(f"ignored: {name}")
    say()


def _show_summary(plant: "Plant") -> None:
    from kilnsolver.plant.layout import layout_of
    from kilnsolver.plant.spelling import counted, some

    for kiln in plant.kilns[:20]:
        layout = layout_of(plant, kiln.kiln)
        cars = f"{counted(len(layout.cars), 'car')}, {counted(layout.compartment_count, 'compartment')}"
        say(f"Kiln {kiln.kiln}: {cars}, {kiln.max_volume_m3:,g} m3, {layout.max_grams / 1000:,.10g} kg")
    if len(plant.kilns) > 20:
        say(f"and {counted(len(plant.kilns) - 20, 'more kiln')}")
    pending, units = sum(p.pending for p in plant.pieces), sum(line.quantity for line in plant.orders)
    say(f"Pieces: {counted(len(plant.pieces), 'type')}, {pending:,} pending")
    say(f"Products and sets: {len(plant.stock) - len(plant.pieces):,}")
    say(f"Orders: {counted(len(plant.lines), 'line')}, {counted(units, 'unit')}")
    firings = [f"{firing.firing} on {firing.start:%Y-%m-%d %H:%M}" for firing in plant.firings]
    say(f"Firings: {some(firings) or 'none listed, so one for each kiln'}")
