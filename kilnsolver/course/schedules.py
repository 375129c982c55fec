"""A job that makes a schedule: one search over all the firings of the horizon."""

from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter

from kilnsolver.course.desk import Desk, Outcome, Result
from kilnsolver.course.kinds import timed
from kilnsolver.evolution.rules import Rules
from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.model import Plan
from kilnsolver.records import Search
from kilnsolver.scheduling.annealing.individual import Individual
from kilnsolver.scheduling.memetic.algorithm import Memetic
from kilnsolver.scheduling.result import make_schedule
from kilnsolver.scheduling.setup import Setup, prepare
from kilnsolver.scheduling.warming import warm_up

WRITING_SECONDS = {"json": (0.002, 8e-6), "reports": (0.02, 180e-6)}
"""For each firing, and for each piece in it."""
MOST_FOR_WRITING = 0.3
"""Of the time limit. Beyond that, a good schedule that is late is worth more than a poor one."""


class Schedules:
    options_type, setup_type, elite_type = ScheduleOptions, Setup, Individual

    def prepare(self, desk: Desk, options: ScheduleOptions, started: float) -> Setup:
        setup = prepare(desk.plant(), options, _kept(desk), perf_counter() - started)
        writing = _writing_seconds(options, len(desk.course.firings), setup.by_due_date.seats["count"].sum())
        return replace(setup, finishing_seconds=setup.finishing_seconds + writing)

    def rules(self, setup: Setup) -> Rules:
        return setup.options.rules(minimise=True, finishing_seconds=setup.finishing_seconds)

    def algorithm(self, setup: Setup) -> type[Memetic]:
        return Memetic

    def finish(self, desk: Desk, setup: Setup, elites: Sequence[Individual], search: Search) -> Outcome:
        plant, options = desk.plant(), desk.document("options", ScheduleOptions)
        schedule = timed(search, lambda: make_schedule(plant, options, setup, elites, search, _kept(desk)))
        return Outcome(lambda course: course.end_reduction(), result=Result(schedule, plant))

    def compile(self, kernels: str) -> None:
        warm_up()


def _writing_seconds(options: ScheduleOptions, firings: int, pieces: int) -> float:
    if options.writes is None or options.seconds is None:
        return 0.0
    per_firing, per_piece = WRITING_SECONDS[options.writes]
    return min(float(per_firing * firings + per_piece * pieces), MOST_FOR_WRITING * options.seconds)


def _kept(desk: Desk) -> list[Plan]:
    return [desk.document(f"kept:{kept}", Plan) for kept in desk.course.kept]
