"""The day to promise for a new order line."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import count
from time import perf_counter
from typing import NamedTuple, TypeVar

from pydantic import Field, ValidationError

from kilnsolver.errors import InputError
from kilnsolver.plan.lateness import cost_of, ready_days
from kilnsolver.plan.model import Delivery, Plan, Record
from kilnsolver.plan.schedule import Completion, Schedule
from kilnsolver.plan.score import score_of
from kilnsolver.plant.limits import MAX_NEED
from kilnsolver.plant.model import OrderLine, Plant
from kilnsolver.plant.spelling import Speller, quoted
from kilnsolver.scheduling.result import checked
from kilnsolver.whatif.amending import amended, only_firing, own_firings
from kilnsolver.whatif.effects import Effect, effects

ORDER = "PROMISE"
SECONDS = 1.8
SEEDS = 4

R = TypeVar("R", Delivery, Completion)


class Offer(Record):
    """A day on which the line could complete, and what the other lines would pay for it."""

    completes: date
    cost: int
    effects: tuple[Effect, ...]


class Promise(Record):
    item: str
    quantity: int
    completes: date | None
    """None if no day up to `until` was found that costs the other lines nothing."""
    until: date
    effects: tuple[Effect, ...] = ()
    """On that day no line loses unless others gain as much."""
    earlier: tuple[Offer, ...] = ()
    """The latest first. Each is dearer than the one before."""
    plant: Plant = Field(exclude=True)
    """With the new line, if it completes."""
    schedule: Schedule | None = Field(default=None, exclude=True)


class _Attempt(NamedTuple):
    offer: Offer
    schedule: Schedule


def new_line(plant: Plant, item: str, quantity: int, due: date) -> OrderLine:
    """The line that is asked about, as an order that the plant does not have yet."""
    if item not in plant.stock:
        raise InputError(f"the plant has no item {quoted(item)}{Speller(plant.stock).hint(item)}")
    if quantity < 1:
        raise InputError(f"quantity: must be at least 1, not {quantity}")
    taken = {row.order for row in plant.orders}
    order = next(name for n in count(1) if (name := ORDER if n == 1 else f"{ORDER}-{n}") not in taken)
    try:
        line = OrderLine(order=order, item=item, quantity=quantity, due=due)
    except ValidationError as error:
        raise InputError.from_validation(error, "") from None
    if sum(row.quantity * plant.pieces_per_unit[row.item] for row in (*plant.orders, line)) > MAX_NEED:
        raise InputError(f"quantity: the orders would need more than {MAX_NEED:,} pieces")
    return line


def promise(
    plant: Plant,
    schedule: Schedule,
    item: str,
    quantity: int,
    *,
    seconds: float | None = SECONDS,
    now: datetime | None = None,
) -> Promise:
    """The earliest day found for a new line that does not raise the cost of the others.

    `schedule` is the plant's current one. One day is always tried, and more while `seconds` last, or all
    if that is None. Firings that have started by `now`, and the casting up to that day, stay as they are.
    """
    started, longest = perf_counter(), 0.0
    today = _today(schedule, now)
    line = new_line(plant, item, quantity, today)
    asked = only_firing(plant, own_firings(plant, schedule))
    days = sorted({today, *(day for day in ready_days(plant, schedule) if day > today)})
    attempts: list[_Attempt] = []
    tried: set[tuple[date, int]] = set()
    for day, seed in _tries(days, attempts):
        if (day, seed) in tried:
            continue
        tried.add((day, seed))
        began = perf_counter()
        if attempt := _attempt(asked, schedule, line.model_copy(update={"due": day}), now, seed):
            attempts.append(attempt)
        longest = max(longest, perf_counter() - began)
        # Room for one more day, and for the check of the answer.
        if seconds is not None and perf_counter() - started + 1.5 * longest > seconds:
            break

    free = _earliest_free(attempts)
    answer = Promise(
        item=item, quantity=quantity, completes=None, until=days[-1], earlier=_earlier(attempts), plant=plant
    )
    if free is None:
        return answer
    line = line.model_copy(update={"due": free.offer.completes})
    promised = _with(plant, line)
    shown = checked(promised, _redated(promised, free.schedule, line))
    found = {"completes": line.due, "effects": free.offer.effects, "plant": promised, "schedule": shown}
    return answer.model_copy(update=found)


def _today(schedule: Schedule, now: datetime | None) -> date:
    return max(schedule.date, now.date()) if now else schedule.date


def _tries(days: list[date], attempts: list[_Attempt]) -> Iterator[tuple[date, int]]:
    """Days and seeds, in the order that tells most if time runs out. `attempts` grows meanwhile."""

    def costly() -> list[date]:
        free = _earliest_free(attempts)
        return [day for day in days if free is None or day < free.offer.completes]

    def halving(seed: int) -> Iterator[tuple[date, int]]:
        low = 0
        while low < len(costly()):
            middle = (low + len(costly())) // 2
            yield days[middle], seed
            if middle < len(costly()):
                low = middle + 1

    yield days[-1], 0
    if costly() != days:
        yield from halving(0)
    yield from ((day, 0) for day in costly()[:1])
    # An amendment is a short search, and may miss by chance a day that is free.
    for seed in range(1, SEEDS):
        yield from halving(seed)
    yield from ((day, 0) for day in reversed(costly()))


def _attempt(
    plant: Plant, schedule: Schedule, line: OrderLine, now: datetime | None, seed: int
) -> _Attempt | None:
    """Make room for the line by its due date. It may complete earlier, later, or not at all."""
    after = amended(_with(plant, line), schedule, now, (line.key,), seed)
    completes = next(row.completes for row in after.lines if row.key == line.key)
    if completes is None:
        return None
    changes = effects(plant, schedule, after)
    # The schedules' own costs can differ by more, where a longer last firing moves the horizon's end.
    others = {row.key: row.completes for row in after.lines if row.key != line.key}
    cost = max(
        sum(effect.cost for effect in changes),
        cost_of(plant, others, ready_days(plant, after)[-1]) - schedule.cost,
    )
    return _Attempt(Offer(completes=max(completes, _today(schedule, now)), cost=cost, effects=changes), after)


def _earliest_free(attempts: list[_Attempt]) -> _Attempt | None:
    free = (attempt for attempt in attempts if attempt.offer.cost <= 0)
    return min(free, key=lambda attempt: (attempt.offer.completes, len(attempt.offer.effects)), default=None)


def _earlier(attempts: list[_Attempt]) -> tuple[Offer, ...]:
    """The offers that cost something, without those that an earlier and cheaper one makes pointless."""
    offers: list[Offer] = []
    for offer in sorted((row.offer for row in attempts), key=lambda offer: (offer.completes, offer.cost)):
        if offer.cost <= 0:
            break
        if not offers or offer.cost < offers[-1].cost:
            offers.append(offer)
    return tuple(reversed(offers))


def _with(plant: Plant, line: OrderLine) -> Plant:
    return plant.replace(orders=(*plant.orders, line))


def _redated(plant: Plant, schedule: Schedule, line: OrderLine) -> Schedule:
    """The same loads, with the new line due on the day that is promised."""

    def redate(rows: tuple[R, ...]) -> tuple[R, ...]:
        return tuple(
            row.model_copy(update={"due": line.due}) if row.order == line.order else row for row in rows
        )

    plans: list[Plan] = []
    for plan, firing in zip(schedule.plans, own_firings(plant, schedule), strict=True):
        if (deliveries := redate(plan.deliveries)) != plan.deliveries:
            plan = plan.model_copy(update={"deliveries": deliveries})
            score = score_of(plant, firing, plan.objective, plan.weights, plan.loaded, plan.delivered)
            plan = plan.model_copy(update={"score": score})
        plans.append(plan)
    lines = redate(schedule.lines)
    cost = cost_of(plant, {row.key: row.completes for row in lines}, ready_days(plant, schedule)[-1])
    return schedule.model_copy(
        update={
            "plans": tuple(plans),
            "from_stock": redate(schedule.from_stock),
            "lines": lines,
            "cost": cost,
            "bound": None,
            "gap": None,
            "by_due_date": None,
        }
    )
