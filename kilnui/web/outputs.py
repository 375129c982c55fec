"""A job's plans and files, by name."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from io import BytesIO
from typing import cast
from zipfile import ZIP_DEFLATED, ZipFile

from starlette.exceptions import HTTPException

from kilnsolver.plan.model import Plan
from kilnsolver.plan.storage import file_stems
from kilnsolver.report import overview_stem
from tasks.client import Client, Status
from tasks.status import SUBFOLDER, Planned


class Outputs:
    """Keeps the files of the last jobs that were asked for, since an unpublished job's take time to make."""

    def __init__(self, client: Client) -> None:
        self._client = client
        # The count of plans is in the key because a running job's files change with it.
        self._files = lru_cache(maxsize=2)(lambda job_id, plans: client.files(job_id))

    def files(self, job_id: str) -> dict[str, bytes]:
        return self._files(job_id, len(firings_of(self._client.status(job_id))))

    def file(self, job_id: str, name: str) -> bytes:
        # A name is only ever a key, never a path.
        files = self.files(job_id)
        if name in files:
            return files[name]
        status, (stem, _, suffix) = self._client.status(job_id), name.rpartition(".")
        with suppress(HTTPException, KeyError):
            return self.files(job_id)[f"{firing_linked(status, stem).stem}.{suffix}"]
        raise HTTPException(404, f"job {job_id} has no file {name}")

    def zipped(self, job_id: str) -> bytes:
        if not (files := self.files(job_id)):
            raise HTTPException(404, f"job {job_id} has no plan")
        output = BytesIO()
        with ZipFile(output, "w", ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return output.getvalue()


def firings_of(status: Status) -> tuple[Planned, ...]:
    return status.plans + status.later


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
