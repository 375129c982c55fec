"""The baseline as a whole schedule: the lines are served in order of due date."""

from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.model import Plant
from kilnsolver.scheduling.loads.loaded import by_due_date
from kilnsolver.scheduling.loads.record import schedule_of
from kilnsolver.scheduling.problem.build import build
from kilnsolver.scheduling.problem.scope import Scope
from kilnsolver.scheduling.result import checked


def due_date_schedule(plant: Plant, options: ScheduleOptions) -> Schedule:
    scope = Scope(plant, options)
    problem, bill = build(scope)
    return checked(plant, schedule_of(scope, problem, by_due_date(scope, problem, bill)))
