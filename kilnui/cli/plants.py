"""The commands that work on a plant's files: check, convert and example."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kilnsolver.errors import InputError, KilnError
from kilnui.cli.terminal import say, say_table, tell

if TYPE_CHECKING:
    from kilnsolver.files import Reading
    from kilnsolver.plan.model import Plan
    from kilnsolver.plant.model import Plant

PlantPath = Annotated[
    Path, typer.Argument(metavar="PLANT", help="A folder of tables, a workbook or a JSON file.")
]
OutPath = Annotated[Path, typer.Argument(metavar="OUT", help="A folder, a .xlsx file or a .json file.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite the tables or the file that are there.")]


def check(
    plant: PlantPath,
    plans: Annotated[
        list[Path] | None, typer.Argument(metavar="[PLAN]...", help="Plan files, or a folder of them.")
    ] = None,
) -> None:
    """Say how a plant was read and what looks wrong; verify plans against it."""
    from kilnsolver.files import read_plant
    from kilnsolver.plant.warnings import order_warnings

    reading = read_plant(plant)
    named_plans = _read_plans(plans or [])
    if not named_plans:
        _show_account(reading)
    _show_summary(reading.plant)
    _warn([*reading.warnings, *([] if named_plans else order_warnings(reading.plant))])
    _verify(reading.plant, named_plans)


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


def _read_plans(paths: list[Path]) -> list[tuple[Path, "Plan"]]:
    from kilnsolver.plan.storage import read_plan

    plans = []
    problems: list[str] = []
    files = (
        file for path in paths for file in (sorted(path.glob("*.json")) if path.is_dir() else []) or [path]
    )
    for file in {file.absolute(): file for file in files}.values():
        try:
            plans.append((file, read_plan(file)))
        except InputError as error:
            problems += error.messages
    if problems:
        raise InputError(*problems)
    return plans


def _verify(plant: "Plant", plans: list[tuple[Path, "Plan"]]) -> None:
    """Each plan starts from what the one before it left, so nothing after a broken one can be judged."""
    from kilnsolver.plan.chain import after, firing_of
    from kilnsolver.plan.checker import broken_rules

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
