"""Promises and trials. They are answered in this process, from a schedule that a job has made."""

from collections.abc import Collection, Sequence
from datetime import datetime
from threading import Lock, Thread
from time import sleep
from typing import NamedTuple

from kilnsolver.course.kinds import is_compiled, warm_up
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.model import Firing, Plant
from kilnsolver.whatif.amending import settled
from kilnsolver.whatif.promise import Promise, promise
from kilnsolver.whatif.trials import Trial, try_firings
from kilnui.web.firings import firings_of
from tasks.client import Client
from tasks.clock import plant_time
from tasks.daily import Books

_ONE_AT_A_TIME = Lock()
"""Each answer keeps a core busy, and gets worse if it has to share its seconds."""
_POLL_SECONDS = 2


class Subject(NamedTuple):
    """The schedule that is asked. Its approved and started loads count as kept."""

    job: str
    plant: Plant
    schedule: Schedule
    now: datetime

    def promise(self, item: str, quantity: int) -> Promise:
        with _ONE_AT_A_TIME:
            warm_up("schedule")
            return promise(self.plant, self.schedule, item, quantity, now=self.now)

    def trial(self, add: Sequence[Firing], drop: Collection[int]) -> Trial:
        with _ONE_AT_A_TIME:
            warm_up("schedule")
            return try_firings(self.plant, self.schedule, add=add, drop=drop, now=self.now)


def subject_of(client: Client, job_id: str | None) -> Subject | None:
    """A job's schedule, or else the service's current one, if it has one."""
    if (found := _of_job(client, job_id) if job_id else Books(client).current()) is None:
        return None
    (job_id, plant, schedule), now = found, plant_time(client.settings)
    return Subject(job_id, plant, _keeping(schedule, settled(schedule, now)), now)


def warm_up_soon() -> None:
    """Load the kernels before the first question, once a worker has compiled them."""

    def load() -> None:
        while not is_compiled("schedule"):
            sleep(_POLL_SECONDS)
        with _ONE_AT_A_TIME:
            warm_up("schedule")

    Thread(target=load, name="warm-up", daemon=True).start()


def _of_job(client: Client, job_id: str) -> tuple[str, Plant, Schedule]:
    schedule, plans = client.schedule(job_id), firings_of(client.status(job_id))
    approved = {position for position, plan in enumerate(plans) if plan.approved}
    return job_id, client.plant(job_id), _keeping(schedule, approved)


def _keeping(schedule: Schedule, positions: set[int]) -> Schedule:
    return schedule.model_copy(update={"kept": tuple(sorted(positions.union(schedule.kept)))})
