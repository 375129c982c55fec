"""What was really fired and scrapped, from a plan and the rows that say how the firing differed."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from kilnsolver.errors import InputError
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Cause
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Count, Plant
from kilnsolver.plant.spelling import some
from kilnsolver.records import Record

MOST_FIRED = 10**6


class Result(NamedTuple):
    """A row of results. One that fits several firings gives their total."""

    piece: str
    scrap: int = 0
    fired: int | None = None
    """None if as planned."""
    firing: str | None = None
    place: str = ""
    """Where the row stands, for messages."""


class Fired(Record):
    piece: str
    planned: Count
    fired: Count
    scrap: Count = 0

    @property
    def good(self) -> int:
        return self.fired - self.scrap


def enter_fired(inventory: Inventory, row: Fired, day: date, cause: Cause) -> None:
    fire = inventory.process.fire(row.piece)
    inventory.run(fire, row.fired, day, cause, gave={fire.output.buffer: row.good})


def what_was_fired(plant: Plant, plans: Sequence[Plan], results: Iterable[Result]) -> list[list[Fired]]:
    """For each plan, its pieces as they came out. A piece without a row was fired as planned, and is good."""
    loads = [
        {code: Fired(piece=code, planned=n, fired=n) for code, n in plan.loaded.items()} for plan in plans
    ]
    problems = [
        f"firing {plan.firing}: the plant has no piece {code}"
        for plan, load in zip(plans, loads, strict=True)
        for code in load
        if code not in plant.piece_by_code
    ]
    told: set[tuple[int, str]] = set()
    for row in results:
        named = [position for position, plan in enumerate(plans) if row.firing in (None, plan.firing)]
        positions = [position for position in named if row.piece in loads[position]] or named[-1:]
        planned = [loads[n][row.piece].planned if row.piece in loads[n] else 0 for n in positions]
        if row.piece not in plant.piece_by_code:
            problem = f"the plant has no piece {row.piece}"
        elif not positions:
            booked = some([plan.firing for plan in plans]) or "none"
            problem = f"firing {row.firing or 'of this row'} is not among those being booked: {booked}"
        elif any((position, row.piece) in told for position in positions):
            problem = f"{row.piece} has a row already; add the two up"
        else:
            problem = _impossible(row, sum(planned))
        if problem:
            problems.append(f"{row.place or 'results'}: {problem}")
            continue
        for position, fired in zip(positions, _shared_out(row, planned), strict=True):
            loads[position][row.piece] = fired
            told.add((position, row.piece))
    if problems:
        raise InputError(*problems)
    return [[row for row in load.values() if row.planned or row.fired] for load in loads]


def _impossible(row: Result, planned: int) -> str:
    fired = planned if row.fired is None else row.fired
    if not (0 <= fired <= MOST_FIRED and row.scrap >= 0):
        return f"fired and scrap of {row.piece} must be from 0 to {MOST_FIRED:,}"
    if row.scrap > fired:
        return f"the scrap of {row.piece} is {row.scrap}, but only {fired} were fired"
    return ""


def _shared_out(row: Result, planned: Sequence[int]) -> Iterator[Fired]:
    """What differs from the plans is put down to the last of them, which cuts the fewest deliveries."""
    left = sum(planned) if row.fired is None else row.fired
    good = left - row.scrap
    for number, count in enumerate(planned, 1):
        fired = left if number == len(planned) else min(left, count)
        yield Fired(piece=row.piece, planned=count, fired=fired, scrap=fired - min(fired, good))
        left, good = left - fired, max(0, good - fired)
