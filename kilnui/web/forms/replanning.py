"""What a replan starts from: the plant as the firing finds it, less what broke, and the cars that stay."""

from collections import Counter
from collections.abc import Collection, Sequence
from functools import reduce
from itertools import takewhile

from kilnsolver.errors import InputError
from kilnsolver.plan.chain import after
from kilnsolver.plan.model import Plan
from kilnsolver.plan.walk import steps
from kilnsolver.plant.model import Plant
from kilnui.web.firings import plans_of
from tasks.client import Client


def as_found(client: Client, job_id: str, plan: Plan) -> Plant:
    """The job's plant once the firings before this plan's are done."""
    plant = client.plant(job_id)
    if client.status(job_id).schedule:
        return next(step.plant for step in steps(plant, client.schedule(job_id)) if step.plan == plan)
    return reduce(after, takewhile(lambda earlier: earlier != plan, client.plans(job_id)), plant)


def later_plans(client: Client, job_id: str, plan: Plan) -> Sequence[Plan]:
    plans = plans_of(client, job_id)
    return plans[plans.index(plan) + 1 :]


def without_broken(plant: Plant, broken: Counter[str]) -> Plant:
    for code, count in broken.items():
        if code not in plant.piece_by_code:
            raise InputError(f"field broken: the plant has no piece {code}")
        if count > (pending := plant.piece_by_code[code].pending):
            raise InputError(f"field broken: {code} is named {count} times, but {pending} are pending")
    pieces = (
        row.model_copy(update={"pending": row.pending - broken[row.piece]}) if row.piece in broken else row
        for row in plant.pieces
    )
    return plant.replace(pieces=tuple(pieces))


def undisturbed_cars(
    plant: Plant, plan: Plan, loaded: Collection[int], excluded: Collection[str]
) -> tuple[int, ...]:
    """The cars that are `loaded` already, and then in order each whose pieces are all still to be had."""
    cars: dict[int, Counter[str]] = {car: Counter() for car in loaded}
    for placement in plan.placements:
        cars.setdefault(placement.car, Counter())[placement.piece] += 1
    left = Counter({row.piece: row.pending for row in plant.pieces if row.piece not in excluded})
    staying = []
    for car in sorted(cars, key=lambda car: (car not in loaded, car)):
        if car in loaded or cars[car] <= left:
            staying.append(car)
            left -= cars[car]
    return tuple(sorted(staying))
