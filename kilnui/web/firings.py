"""Finding a firing in a job's status, by the name in a link."""

from collections.abc import Sequence
from typing import cast

from starlette.exceptions import HTTPException

from kilnsolver.plan.model import Plan
from kilnsolver.plan.storage import SUBFOLDER, file_stems
from kilnsolver.report import overview_stem
from tasks.client import Client
from tasks.status import Planned, Status


def firings_of(status: Status) -> tuple[Planned, ...]:
    return status.plans + status.later


def plans_of(client: Client, job_id: str) -> Sequence[Plan]:
    """The plans of `firings_of`."""
    return client.schedule(job_id).plans if client.status(job_id).schedule else client.plans(job_id)


def firing_in(status: Status, firing: str) -> Planned:
    """The job's plan that has this stem, or else this firing's name."""
    plans = firings_of(status)
    found = [plan for plan in plans if plan.stem == firing] or [p for p in plans if p.firing == firing]
    if len(found) == 1:
        return found[0]
    if found:
        choice = ", ".join(plan.stem for plan in found)
        raise HTTPException(422, f"firing {firing} recurs in job {status.id}: choose one of {choice}")
    raise HTTPException(404, f"job {status.id} has no plan for firing {firing}: the job is {status.state}")


def firing_linked(status: Status, stem: str) -> Planned:
    """As `firing_in`, for the links of a page that was drawn while the job had fewer plans.

    A stem is the firing's name until a second firing of that name is planned. Then it gains the start.
    """
    if status.kind == "plans" and stem not in (plan.stem for plan in status.plans):
        # Stems depend on nothing but the firing's name and start.
        plans = cast(Sequence[Plan], status.plans)
        for count in range(1, len(plans)):
            if stem in (stems := file_stems(plans[:count])):
                return status.plans[stems.index(stem)]
    return firing_in(status, stem)


def overview_of(status: Status) -> str:
    """The stem of the job's report across its firings."""
    if status.schedule:
        return f"{SUBFOLDER}/schedule" if status.night else "schedule"
    return overview_stem(cast(Sequence[Plan], status.plans))
