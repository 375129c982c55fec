"""Approving loads. The history keeps the approvals; a machine without it hands them in through Redis."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import cast
from uuid import uuid4

from redis import RedisError

from kilnsolver.errors import InputError, KilnError
from kilnsolver.plan.chain import firing_of
from kilnsolver.plan.model import Plan
from kilnsolver.plan.storage import file_stems
from kilnsolver.plant.calendar import booked_firings
from tasks.books.entries import (
    Approval,
    ApprovalState,
    Entry,
    FiringKey,
    OnHand,
    end_of,
    on_hand,
    with_bodies,
)
from tasks.books.history import History, Tables
from tasks.clock import plant_time
from tasks.engine.app import App
from tasks.store.archive import Archive
from tasks.store.noticeboard import Noticeboard, Request

log = logging.getLogger(__name__)

LONGEST_NAME = 100


class Approvals:
    def __init__(self, app: App) -> None:
        self._app, self._board = app, Noticeboard(app.redis)
        self.history = History(app.settings.data_dir)
        self._migrated = False

    def are_here(self) -> bool:
        """Whether this machine's data folder is the one whose history the nights use."""
        if not self._app.settings.redis_url:
            return True
        if identity := self.history.identity():
            with suppress(RedisError):
                duties = self._app.roster.duties()
                return duties is None or duties.history in (None, identity)
        return identity is not None

    def change(self, job: str, plans: Mapping[str, Plan], by: str, undo: bool) -> None:
        """Approve a job's plans, given by their stems, or withdraw their firings' approvals."""
        name, now = name_of(by), plant_time(self._app.settings)
        requests = [
            Request(key=uuid4().hex, job=job, stem=stem, plan=plan, by=name, at=now, undo=undo)
            for stem, plan in plans.items()
        ]
        if not self.are_here():
            self._board.hand_in(requests)
            return
        self.collect()
        with self.history.writing() as tables:
            for request in requests:
                self._file(tables, request)
        with suppress(RedisError):
            self.post()

    def jobs(self, since: datetime) -> dict[FiringKey, str]:
        """For each approved firing that starts then or later, the job whose plan is approved."""
        if self.are_here():
            self.collect()
            with self.history.reading() as tables:
                return tables.approved_jobs(since)
        # In this order, since a request is posted before it is cleared.
        waiting, jobs = self._board.handed_in(), self._board.posted()
        for request in waiting:
            jobs[request.plan.firing, request.plan.start] = "" if request.undo else request.job
        return {key: job for key, job in jobs.items() if job}

    def collect(self) -> None:
        """Move to the history what Redis holds for it. If Redis is away, that waits."""
        with suppress(RedisError):
            if not self._migrated:
                self._migrate()
                self._migrated = True
            if waiting := self._board.handed_in():
                self._file_all(waiting)
                self.post()
                self._board.clear(waiting)

    def post(self) -> None:
        """Show machines without the history the approvals of the jobs that they can still ask about."""
        settings = self._app.settings
        with self.history.reading() as tables:
            self._board.post(
                tables.approved_jobs(plant_time(settings) - timedelta(settings.retention_days + 7))
            )

    def balance_holds(self, tables: Tables, job: str, plan: Plan) -> bool:
        """Whether the files, when they were last read, showed this load as fired."""
        basis = tables.basis()
        if basis is None or basis.mode == "service":
            return False
        if (plan.firing, plan.start) in booked_firings(basis.files):
            return True
        if basis.read_at < end_of(plan):
            return False
        return self._made_from(tables, job, plan) != on_hand(basis.files, plan.loaded)

    def _migrate(self) -> None:
        """The first release kept approvals in Redis alone, with neither a name nor a time."""
        now, archive = plant_time(self._app.settings), Archive(self._app.settings.data_dir)
        for key, job_id, plan in self._board.of_first_release():
            job = self._app.store.job(job_id) or archive.job(job_id)
            plans = cast(Sequence[Plan], job.results if job and job.results else [plan])
            stems = dict(zip(((one.firing, one.start) for one in plans), file_stems(plans), strict=True))
            stem = stems[plan.firing, plan.start]
            with self.history.writing() as tables:
                if not tables.of_firing((plan.firing, plan.start)):
                    self._file(tables, Request(key=uuid4().hex, job=job_id, stem=stem, plan=plan, at=now))
            self._app.redis.delete(key)

    def _file_all(self, requests: Iterable[Request]) -> None:
        with self.history.writing() as tables:
            for request in requests:
                try:
                    if not tables.answer_to(request.key):
                        self._file(tables, request)
                except InputError as error:
                    log.warning("job %s: %s", request.job, error)

    def _file(self, tables: Tables, request: Request) -> None:
        plan, job = request.plan, request.job
        key = plan.firing, plan.start
        earlier, booking = tables.approval(key), tables.booking(key)
        if not earlier if request.undo else earlier and (earlier.job, earlier.plan) == (job, plan):
            return
        if booking:
            if not request.undo and (booking.job == job or (earlier and same_load(earlier.plan, plan))):
                return
            raise InputError(f"{describe(plan)} has been booked: undo the booking first")
        if request.undo:
            tables.drop_approval(key)
        else:
            tables.put_approval(self._approval(tables, request))
        entry = Entry(
            kind="withdrawal" if request.undo else "approval",
            happened=request.at,
            closed=True,
            **request.model_dump(include={"job", "stem", "by", "at"}),
            **plan.model_dump(include={"firing", "kiln", "start"}),
        )
        tables.add(entry, request.key)

    def _approval(self, tables: Tables, request: Request) -> Approval:
        job, plan, basis = request.job, request.plan, tables.basis()
        earlier = tables.approval((plan.firing, plan.start))
        state: ApprovalState
        if earlier and earlier.state != "unlisted":
            state = earlier.state
        elif self.balance_holds(tables, job, plan):
            state = "closed"
        else:
            state = "unlisted" if basis and not firing_of(basis.files, plan) else "open"
        return Approval(
            plan=plan,
            state=state,
            made_from=self._made_from(tables, job, plan),
            **request.model_dump(include={"job", "stem", "by", "at"}),
        )

    def _made_from(self, tables: Tables, job: str, plan: Plan) -> dict[str, OnHand] | None:
        if counts := tables.counts_read_by(job):
            basis = tables.basis()
            codes = with_bodies(basis.files, plan.loaded) if basis else plan.loaded
            return {code: counts.get(code, OnHand()) for code in codes}
        try:
            return on_hand(self._app.store.plant(job), plan.loaded)
        except (KilnError, RedisError):
            return None


def same_load(one: Plan, other: Plan) -> bool:
    return set(one.placements) == set(other.placements)


def describe(plan: Plan) -> str:
    return f"firing {plan.firing} at {plan.start:%Y-%m-%d %H:%M}"


def name_of(person: str) -> str:
    """A name as one line of plain text."""
    return " ".join("".join(c if c.isprintable() else " " for c in person).split())[:LONGEST_NAME]
