"""From the islands' elites to one checked schedule."""

from collections.abc import Sequence

from kilnsolver.errors import KilnError
from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.lateness import gap_above
from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plant.model import Plant
from kilnsolver.records import Search
from kilnsolver.scheduling.annealing.individual import Individual
from kilnsolver.scheduling.loads.loaded import by_due_date
from kilnsolver.scheduling.loads.record import RULES, baseline_of, schedule_of
from kilnsolver.scheduling.problem.scope import Scope
from kilnsolver.scheduling.refitting import cost_with_changes, least_changed, with_real_loads
from kilnsolver.scheduling.setup import Setup


def make_schedule(
    plant: Plant,
    options: ScheduleOptions,
    setup: Setup,
    elites: Sequence[Individual],
    search: Search,
    kept: Sequence[Plan] = (),
) -> Schedule:
    """The best elite with real loads, unless by due date costs less, or the earlier schedule no more."""
    scope, problem = Scope(plant, options, kept), setup.problem
    loaded = with_real_loads(scope, setup, max(elites, key=lambda elite: elite.merit))
    if setup.earlier and scope.begun:
        steady = least_changed(scope, problem, setup.bill, setup.earlier, setup.whole_capacity, setup.effort)
        loaded = min(loaded, steady, key=lambda one: cost_with_changes(scope, problem, one))
    baseline = baseline_of(scope, problem, setup.by_due_date)
    if baseline.cost < loaded.cost and not options.firm:
        # A new scope has none of the layouts that the packer has found since, so it gives the same loads.
        loaded = by_due_date(Scope(plant, options, kept), problem, setup.bill)

    previous = options.previous and options.previous.model_copy(update={"rules": RULES})
    if previous and previous.cost <= loaded.cost and _still_holds(scope, previous):
        schedule = previous
    else:
        schedule = checked(plant, schedule_of(scope, problem, loaded))
    if setup.bound > schedule.cost:
        raise KilnError(f"the bound {setup.bound:,.0f} is above the schedule's cost, {schedule.cost:,}")
    return schedule.model_copy(
        update={
            "bound": setup.bound,
            "gap": gap_above(schedule.cost, setup.bound),
            "by_due_date": baseline,
            "search": search,
            "cast_from": options.cast_from,
            "kept": tuple(scope.kept),
            "warnings": (),
        }
    )


def checked(plant: Plant, schedule: Schedule) -> Schedule:
    if faults := broken_schedule(plant, schedule):
        raise KilnError(f"the checker refused the schedule: {faults[0]}")
    return schedule


def _still_holds(scope: Scope, previous: Schedule) -> bool:
    options = scope.options
    return (
        (previous.date, previous.days) == (options.date, options.days)
        and previous.policy == options.policy
        and not options.firm
        and [(row.firing, row.start) for row in previous.plans]
        == [(row.firing, row.start) for row in scope.firings]
        and all(previous.plans[at].placements == plan.placements for at, plan in scope.kept.items())
        and all(scope.offset(cast.date) >= scope.first_cast for cast in previous.casts)
        and not broken_schedule(scope.plant, previous)
    )
