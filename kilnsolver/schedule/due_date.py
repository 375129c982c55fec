"""The baseline as a whole schedule: the lines are served in order of due date."""

from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.model import Plant
from kilnsolver.schedule.loads.loaded import by_due_date
from kilnsolver.schedule.loads.record import schedule_of
from kilnsolver.schedule.problem.build import build
from kilnsolver.schedule.problem.scope import Scope
from kilnsolver.schedule.result import checked


def due_date_schedule(plant: Plant, options: ScheduleOptions, spares: bool = True) -> Schedule:
    scope = Scope(plant, options)
    problem, bill = build(scope)
    return checked(plant, schedule_of(scope, problem, by_due_date(scope, problem, bill, spares)))
