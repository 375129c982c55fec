"""A job's output files, as they lie in its folder."""

from collections.abc import Sequence

from config.settings import Settings
from kilnsolver import report
from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.storage import SUBFOLDER, schedule_files
from kilnsolver.plant.model import Plant
from tasks.clock import plant_time
from tasks.store.job import Job


def files_of(
    job: Job, plant: Plant, made: Schedule | Sequence[Plan], later: Sequence[Plan], settings: Settings
) -> dict[str, bytes]:
    """A night has its first firings at the top, and its whole schedule in a subfolder."""
    stamp = report.Stamp(made=plant_time(settings, job.ended), job=job.id)
    if not isinstance(made, Schedule):
        return report.render(plant, made, job.language, stamp, later=None if job.later is None else later)
    if not job.reports:
        return schedule_files(made)
    whole = report.render_schedule(plant, made, job.language, stamp)
    if job.near_until is None:
        return whole
    top = report.render_first_firings(plant, made, job.near, job.language, stamp, folder=SUBFOLDER)
    return top | {f"{SUBFOLDER}/{name}": content for name, content in whole.items()}
