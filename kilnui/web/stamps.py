"""A report is written once, but says whenever it is opened whether it is approved or has been replaced."""

from dataclasses import replace
from datetime import datetime
from functools import cache, cached_property, partial
from typing import cast
from urllib.parse import quote

from kilnsolver.plan.model import Plan
from kilnsolver.plan.storage import SUBFOLDER, schedule_stems
from kilnsolver.report import Stamp, restamp
from kilnui.web.firings import firings_of, overview_of, plans_of
from tasks.books.approvals import same_load
from tasks.client import Client, ServerError, Status, UnknownJob
from tasks.clock import plant_time
from tasks.daily import Books
from tasks.night.today import Load
from tasks.status import Planned


def address_of(job_id: str, stem: str, suffix: str = "html") -> str:
    return f"/api/jobs/{job_id}/files/{quote(stem)}.{suffix}"


class Stamps:
    """Those of one job, as they stand now."""

    def __init__(self, client: Client, status: Status) -> None:
        self._client, self._books, self._status = client, Books(client), status
        made = plant_time(client.settings, status.ended or status.submitted)
        self._plain = Stamp(made=made, job=status.id, home="/")
        self._plans_of = cache(partial(plans_of, client))

    def put_on(self, name: str, content: bytes) -> bytes:
        stem, _, suffix = name.rpartition(".")
        if suffix not in ("html", "xlsx"):
            return content
        planned = self._by_stem.get(stem)
        return restamp(content, self._of_load(planned) if planned else self._of_overview)

    @cached_property
    def _counting(self) -> dict[tuple[str, datetime], Load | None]:
        keys = [(plan.firing, plan.start) for plan in firings_of(self._status)]
        return dict(zip(keys, self._books.all_counting(keys), strict=True))

    @cached_property
    def _by_stem(self) -> dict[str, Planned]:
        """A night's first firings have their files twice: at the top, and with the whole schedule."""
        plans = firings_of(self._status)
        below = (f"{SUBFOLDER}/{stem}" for stem in schedule_stems(cast(list[Plan], plans)))
        return dict(zip(below, plans, strict=True)) | {plan.stem: plan for plan in plans}

    def _of_load(self, planned: Planned) -> Stamp:
        load = self._counting[planned.firing, planned.start]
        if load is None:
            return self._plain
        if not self._is_mine(load):
            decided = load.approval or load.booking
            # A newer load that nobody has approved yet is a proposal, and has not been replaced.
            superseded = (decided and decided.at > self._plain.made) or self._is_older_than(load.job)
            return self._replaced_by(load.job, load.stem) if superseded else self._plain
        if load.approval:
            return replace(self._plain, approved_by=load.approval.by or None, approved_at=load.approval.at)
        return self._plain

    @cached_property
    def _of_overview(self) -> Stamp:
        current = self._books.today().job if self._books.is_own(self._status.id) else None
        if current and self._is_older_than(current):
            return self._replaced_by(current, overview_of(self._client.status(current)))
        return self._plain

    def _is_mine(self, load: Load) -> bool:
        if load.job == self._status.id:
            return True
        try:
            theirs = load.approval.plan if load.approval else self._plan(load.job, load)
            return same_load(theirs, self._plan(self._status.id, load))
        except (UnknownJob, ServerError):
            return False

    def _plan(self, job_id: str, load: Load) -> Plan:
        return next(p for p in self._plans_of(job_id) if (p.firing, p.start) == (load.firing, load.start))

    def _is_older_than(self, job_id: str) -> bool:
        try:
            return self._status.submitted < self._client.status(job_id).submitted
        except (UnknownJob, ServerError):
            return False

    def _replaced_by(self, job_id: str, stem: str) -> Stamp:
        return replace(self._plain, replaced_by=job_id, current=address_of(job_id, stem))
