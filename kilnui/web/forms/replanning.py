"""What a replan starts from: the plant as the firing finds it, less what broke, and the cars that stay."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from functools import reduce
from itertools import takewhile

from kilnsolver.errors import InputError
from kilnsolver.flow.inventory import RECORDED, Inventory
from kilnsolver.flow.process import Process
from kilnsolver.plan.chain import after
from kilnsolver.plan.model import Placement, Plan
from kilnsolver.plan.walk import runs_of, steps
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


def broken_of(plan: Plan | None, codes: Iterable[str]) -> tuple[Counter[str], Counter[str]]:
    """The unfired pieces among those that broke, and the repaired: those of which the load has no other."""
    placements = plan.placements if plan else ()
    first, again = (
        Counter(row.piece for row in placements if row.refire == refire) for refire in (False, True)
    )
    broken = Counter(codes)
    repaired = (broken - first) & again
    return broken - repaired, repaired


def without_broken(plant: Plant, plan: Plan | None, codes: Iterable[str]) -> Plant:
    inventory = Inventory(Process(plant))
    for refire, broken in enumerate(broken_of(plan, codes)):
        for code, count in broken.items():
            if code not in plant.piece_by_code:
                raise InputError(f"field broken: the plant has no piece {code}")
            fire = inventory.process.fire(code, bool(refire))
            if short := inventory.lacking({fire: count}, date.min).get(fire):
                there = f"{count - short} are {'repaired' if refire else 'pending'}"
                raise InputError(f"field broken: {code} is named {count} times, but {there}")
            inventory.run(fire, count, date.min, RECORDED, gave={})
    return inventory.plant()


def undisturbed_cars(
    plant: Plant, plan: Plan, loaded: Collection[int], excluded: Collection[str]
) -> tuple[int, ...]:
    """The cars that are `loaded` already, and then in order each whose pieces are all still to be had."""
    cars: dict[int, list[Placement]] = {car: [] for car in loaded}
    for placement in plan.placements:
        cars.setdefault(placement.car, []).append(placement)
    inventory, usable = Inventory(Process(plant)), plant.piece_by_code.keys() - excluded
    staying = []
    for car in sorted(cars, key=lambda car: (car not in loaded, car)):
        runs = runs_of(inventory.process, (row for row in cars[car] if row.piece in usable))
        whole = sum(runs.values()) == len(cars[car]) and not inventory.lacking(runs, date.min)
        if car in loaded or whole:
            staying.append(car)
            for fire, count in runs.items():
                inventory.run(fire, count, date.min, gave={})
    return tuple(sorted(staying))
