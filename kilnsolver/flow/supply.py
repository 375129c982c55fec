"""How much there can be by a day, if the moulds are never idle."""

from collections import Counter
from collections.abc import Mapping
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


def cast_for(inventory: Inventory, runs: Mapping[Operation, int], first: date, day: date) -> None:
    """Cast what a load on `day` lacks, as far as there is room from `first` on.

    Each is cast as late as will do, which leaves the early days to the bodies that dry longer.
    """
    process, lacking = inventory.process, Counter[Operation]()
    for fire, count in inventory.lacking(runs, day).items():
        if fire.action == Action.FIRE and (cast := process.cast(process.made_from(fire.item))):
            lacking[cast] += count
    for cast, count in lacking.items():
        wanted = cast.output.runs_for(cast.output.of(inventory.runs[cast]) + count)
        for days in range((day - process.dry_on(cast.item, first)).days, -1, -1):
            cast_on, batches = first + timedelta(days), -(-(wanted - inventory.runs[cast]) // cast.batch)
            for resource in cast.resources:
                if (limit := resource.capacity(cast_on)) is not None:
                    batches = min(batches, (limit - inventory.used[resource, cast_on]) // cast.batch)
            inventory.run(cast, max(0, batches) * cast.batch, cast_on)
