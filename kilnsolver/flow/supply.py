"""How much there can be by a day, if the moulds are never idle."""

from datetime import date, timedelta

from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Action, Operation
from kilnsolver.plant.limits import MAX_NEED


def most_good(inventory: Inventory, piece: str) -> int:
    """How many good ones there can ever be of a piece."""
    process = inventory.process
    fire, refire, cast = (
        process.fire(piece),
        process.fire(piece, True),
        process.cast(process.made_from(piece)),
    )
    endless = cast and all(resource.per_day != 0 for resource in cast.resources)
    unfired = MAX_NEED if endless else inventory.available(process.unfired(piece), date.max)
    good, repaired = fire.gives
    again = refire.output.of(inventory.level(repaired.buffer) + repaired.of(unfired))
    return inventory.level(good.buffer) + good.of(unfired) + again


def cast_for(inventory: Inventory, firing: Operation, lacking: int, first: date, day: date) -> None:
    """Cast what a firing on `day` lacks, as early as there is room from `first` on, or as much of it."""
    process = inventory.process
    if firing.action == Action.REFIRE or (cast := process.cast(process.made_from(firing.item))) is None:
        return
    before = inventory.runs[cast]
    wanted = cast.output.runs_for(cast.output.of(before) + lacking)
    cast_on = first
    while inventory.runs[cast] < wanted and process.dry_on(cast.item, cast_on) <= day and cast_on < date.max:
        batches = -(-(wanted - inventory.runs[cast]) // cast.batch)
        for resource in cast.resources:
            if (limit := resource.capacity(cast_on)) is not None:
                batches = min(batches, (limit - inventory.used[resource, cast_on]) // cast.batch)
        inventory.run(cast, max(0, batches) * cast.batch, cast_on)
        cast_on += timedelta(1)
