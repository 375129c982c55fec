"""A job of plans: a search for each firing, on what the one before leaves."""

from collections.abc import Sequence
from time import perf_counter

from pydantic import BaseModel

from kilnsolver.course.desk import Desk, Outcome, Result
from kilnsolver.course.kinds import timed, warm_up
from kilnsolver.course.state import Course
from kilnsolver.evolution.codec import StaleState
from kilnsolver.evolution.rules import Rules
from kilnsolver.firing.search import algorithms
from kilnsolver.firing.search import setup as setups
from kilnsolver.firing.search.algorithms import Elite, FiringAlgorithm, Variant
from kilnsolver.firing.search.result import make_plan
from kilnsolver.firing.search.setup import Setup
from kilnsolver.options import Options
from kilnsolver.plan.chain import after
from kilnsolver.plan.kept import reserve, restate
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Plant
from kilnsolver.records import Search

SET_ASIDE = "The pieces of later approved firings were set aside. The bound holds for plans without them."


class Remainder(BaseModel):
    """The plant as the first `plans` plans leave it. With it, no firing replays the earlier ones."""

    plans: int
    plant: Plant


class Plans:
    options_type, setup_type, elite_type = Options, Setup, Elite

    def prepare(self, desk: Desk, options: Options, started: float) -> Setup | Outcome:
        course, plant = desk.course, _remainder(desk)
        assert course.firing
        if course.position in course.kept:
            kept = desk.document(f"kept:{course.position}", Plan)
            return _outcome(course, plant, restate(plant, course.firing, kept))
        free = reserve(plant, _kept_later(desk))
        return setups.prepare(free, course.firing, options, perf_counter() - started)

    def rules(self, setup: Setup) -> Rules:
        return setup.options.rules()

    def algorithm(self, setup: Setup) -> type[FiringAlgorithm]:
        variant = algorithms.variant_for(setup)
        warm_up(variant)
        return algorithms.algorithm_class(variant)

    def finish(self, desk: Desk, setup: Setup, elites: Sequence[Elite], search: Search) -> Outcome:
        plant, firing, later = _remainder(desk), desk.course.firing, _kept_later(desk)
        assert firing
        plan = timed(search, lambda: make_plan(reserve(plant, later), firing, setup, elites, search))
        if later:
            plan = plan.model_copy(update={"warnings": (*plan.warnings, SET_ASIDE)})
        return _outcome(desk.course, plant, plan)

    def compile(self, kernels: Variant) -> None:
        algorithms.warm_up(kernels)


def _outcome(course: Course, plant: Plant, plan: Plan) -> Outcome:
    plans = course.position + 1
    work = (
        {"remainder": Remainder.model_construct(plans=plans, plant=after(plant, plan))}
        if plans < course.searches
        else {}
    )
    return Outcome(lambda course: course.end_reduction(), work, Result(plan, plant))


def _remainder(desk: Desk) -> Plant:
    """The plant as the current firing finds it."""
    try:
        saved = desk.work("remainder", Remainder)
        plans, plant = saved.plans, saved.plant
    except StaleState:
        plans, plant = 0, desk.plant()
    for position in range(plans, desk.course.position):
        plant = after(plant, desk.document(f"plan:{position}", Plan))
    return plant


def _kept_later(desk: Desk) -> list[Plan]:
    course = desk.course
    return [desk.document(f"kept:{kept}", Plan) for kept in course.kept if kept > course.position]
