"""What was really fired and scrapped, from a plan and the rows that say how the firing differed."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from kilnsolver.errors import InputError
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Buffer, Cause, Operation, State
from kilnsolver.flow.process import Process
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Count, Plant
from kilnsolver.plant.rows import unless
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
    refire: int = 0
    """The rejects that go to be repaired. They are not among the scrap."""


class Fired(Record):
    piece: str
    planned: Count
    fired: Count
    scrap: Count = 0
    refire: Count = unless(0)
    """The rejects that went to be repaired."""
    repaired: Count = unless(0)
    """Those of the fired pieces that had been repaired, and were fired again."""

    @property
    def good(self) -> int:
        return self.fired - self.scrap - self.refire

    def runs(self, process: Process) -> dict[Operation, int]:
        """Its first firings, and its refires."""
        counts = {False: self.fired - self.repaired, True: self.repaired}
        return {process.fire(self.piece, again): count for again, count in counts.items() if count}


def enter_fired(inventory: Inventory, row: Fired, day: date, ready: date, cause: Cause) -> None:
    gave = {Buffer(row.piece, State.GOOD): row.good, Buffer(row.piece, State.REPAIRED): row.refire}
    for fire, count in row.runs(inventory.process).items():
        inventory.run(fire, count, day, cause, until=ready, gave=gave)
        gave = {}


def as_planned(plan: Plan) -> dict[str, Fired]:
    """Each piece of a load, if all come out good."""
    repaired = Counter(row.piece for row in plan.placements if row.refire)
    return {
        code: Fired(piece=code, planned=count, fired=count, repaired=repaired[code])
        for code, count in plan.loaded.items()
    }


def as_expected(inventory: Inventory, row: Fired, day: date) -> Fired:
    """A piece of which nobody has said what came out, so that none is taken to be lost.

    Its stated share goes to be repaired, and the rest is good. A refire takes only what is there.
    """
    fire, refire = inventory.process.fire(row.piece), inventory.process.fire(row.piece, True)
    absent = inventory.lacking({refire: row.repaired}, day).get(refire, 0)
    rejects, before = fire.gives[1], inventory.runs[fire]
    return row.model_copy(
        update={
            "fired": row.fired - absent,
            "repaired": row.repaired - absent,
            "refire": rejects.of(before + row.fired - row.repaired) - rejects.of(before),
        }
    )


def what_was_fired(plant: Plant, plans: Sequence[Plan], results: Iterable[Result]) -> list[list[Fired]]:
    """For each plan, its pieces as they came out. A piece without a row was fired as planned, and is good."""
    loads, process = list(map(as_planned, plans)), Process(plant)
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
            # What differs from the plan is put down to first firings, in a kiln that has any.
            planned_again = loads[position].get(row.piece, fired).repaired
            only_again = not process.may_fire(plans[position].kiln, refire=False)
            repaired = fired.fired if only_again else min(planned_again, fired.fired)
            loads[position][row.piece] = fired.model_copy(update={"repaired": repaired})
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
    if not 0 <= row.refire <= fired - row.scrap:
        return f"{row.refire} of {row.piece} go to refire, but of {fired} fired, {row.scrap} are scrap"
    return ""


def _shared_out(row: Result, planned: Sequence[int]) -> Iterator[Fired]:
    """What differs from the plans is put down to the last of them, which cuts the fewest deliveries."""
    left = sum(planned) if row.fired is None else row.fired
    good, refire = left - row.scrap - row.refire, row.refire
    for number, count in enumerate(planned, 1):
        fired = left if number == len(planned) else min(left, count)
        rejects = fired - min(fired, good)
        again = min(refire, rejects)
        yield Fired(piece=row.piece, planned=count, fired=fired, scrap=rejects - again, refire=again)
        left, good, refire = left - fired, max(0, good - fired), refire - again
