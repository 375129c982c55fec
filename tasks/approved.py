"""Approved firings: they are being loaded, so nightly runs keep their load and plan around it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from redis import Redis

from kilnsolver.errors import KilnError
from kilnsolver.plan.chain import firing_of, stock_with, units_per_item
from kilnsolver.plan.checker import broken_load, broken_rules
from kilnsolver.plan.deliveries import top_up
from kilnsolver.plan.model import Delivery, Plan, Restrictions
from kilnsolver.plan.score import hours_of, score_of
from kilnsolver.plant.model import Firing, LineKey, Plant
from kilnsolver.plant.netting import net

USUAL_HOURS = 24
"""The length of a firing that states none."""
_PREFIX = "kiln:approved:"
_SHORTEST_LIFE = timedelta(days=2)


class Approvals:
    """One hash per firing, `kiln:approved:START NAME`. It expires `retention` after the firing's end."""

    def __init__(self, redis: Redis, retention: timedelta) -> None:
        self._redis: Any = redis
        # A naive end is up to a day off, because it is in the plant's time and not in this machine's.
        self._retention = max(retention, _SHORTEST_LIFE)

    def add(self, job_id: str, plans: Iterable[Plan]) -> None:
        with self._redis.pipeline() as pipe:
            for plan in plans:
                key = _key(plan.firing, plan.start)
                pipe.hset(key, mapping={"job": job_id, "plan": plan.model_dump_json()})
                pipe.expire(key, max(_time_left(plan, datetime.now()), timedelta()) + self._retention)
            pipe.execute()

    def remove(self, plans: Iterable[Plan]) -> None:
        for plan in plans:
            self._redis.delete(_key(plan.firing, plan.start))

    def jobs_of(self, firings: Sequence[Firing]) -> list[str | None]:
        """For each firing, the job whose plan is approved."""
        with self._redis.pipeline(transaction=False) as pipe:
            for firing in firings:
                pipe.hget(_key(firing.firing, firing.start), "job")
            return [job and job.decode() for job in pipe.execute()]

    def plans(self) -> list[Plan]:
        saved = (self._redis.hget(key, "plan") for key in set(self._redis.scan_iter(f"{_PREFIX}*", 1000)))
        return [Plan.model_validate_json(plan) for plan in saved if plan]


class Standing(NamedTuple):
    plant: Plant
    plans: dict[Firing, Plan]
    warnings: list[str]


def standing(plant: Plant, approved: Iterable[Plan], now: datetime) -> Standing:
    """The approved plans that the plant's files do not yet show as fired. `now` is the plant's local time.

    The files show a firing as fired once its row is gone or it has ended, and also once it has started
    and its pieces are no longer pending.
    """
    plans: dict[Firing, Plan] = {}
    warnings = []
    taken: Counter[str] = Counter()
    for plan in sorted(approved, key=lambda plan: (plan.start, plan.firing)):
        firing = firing_of(plant, plan)
        if firing is None or _time_left(plan, now) <= timedelta():
            continue
        pending = {piece.piece: piece.pending for piece in plant.pieces}
        lacking = {code: n for code, n in (taken + plan.loaded - Counter(pending)).items() if code in pending}
        if lacking and plan.start <= now:
            continue
        # Its pieces are on the cars, so they exist, whatever the files say.
        mended = _add_pending(plant, lacking)
        place = f"approved firing {plan.firing} at {plan.start:%Y-%m-%d %H:%M}"
        moved = [f"it is now in kiln {firing.kiln}"] if firing.kiln != plan.kiln else []
        if faults := moved or list(broken_load(mended, firing, plan.placements)):
            warnings.append(f"{place} cannot keep its plan: {'; '.join(faults[:3])}")
            continue
        if lacking:
            pieces = ", ".join(f"{count} of {code}" for code, count in list(lacking.items())[:10])
            warnings.append(f"{place} keeps pieces that are no longer pending: {pieces}")
        plant, plans[firing] = mended, plan
        taken += plan.loaded
    return Standing(plant, plans, warnings)


def reserve(plant: Plant, plans: Iterable[Plan]) -> Plant:
    """The plant without the pending pieces that these plans load."""
    loaded = sum((plan.loaded for plan in plans), Counter[str]())
    return _add_pending(plant, {code: -count for code, count in loaded.items()})


def restate(plant: Plant, firing: Firing, plan: Plan) -> Plan:
    """The approved plan itself if it still holds, else the same load with today's deliveries and score."""
    if not broken_rules(plant, firing, plan):
        return plan
    loaded, lines = plan.loaded, plant.lines
    delivered: Counter[LineKey] = +Counter(
        {key: min(units, lines[key].quantity) for key, units in plan.delivered.items() if key in lines}
    )
    if net(plant, units_per_item(delivered), stock_with(plant, loaded)).missing:
        delivered.clear()
    delivered += top_up(plant, firing.start.date(), loaded, delivered)
    restated = plan.model_copy(
        update={
            "hours": hours_of(plant, firing, loaded),
            "deliveries": tuple(Delivery(**key._asdict(), quantity=n) for key, n in delivered.items()),
            "score": score_of(plant, firing, plan.objective, plan.weights, loaded, delivered),
            "bound": None,
            "gap": None,
            "prices": None,
            "restrictions": Restrictions(),
            "warnings": ("The load is as approved. Its deliveries follow today's orders and stock.",),
        }
    )
    if faults := broken_rules(plant, firing, restated):
        raise KilnError(f"firing {firing.firing}: the checker refused the approved plan: {faults[0]}")
    return restated


def _add_pending(plant: Plant, counts: Mapping[str, int]) -> Plant:
    if not counts:
        return plant
    pieces = (
        row.model_copy(update={"pending": row.pending + counts[row.piece]}) if row.piece in counts else row
        for row in plant.pieces
    )
    return plant.replace(pieces=tuple(pieces))


def _time_left(plan: Plan, now: datetime) -> timedelta:
    return plan.start - now + timedelta(hours=plan.hours or USUAL_HOURS)


def _key(name: str, start: datetime) -> str:
    return f"{_PREFIX}{start.isoformat()} {name}"
