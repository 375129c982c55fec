"""Jobs as the command line and the web page see them. A client is safe to share between threads."""

import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from datetime import datetime
from pathlib import Path
from secrets import token_hex
from time import monotonic, sleep
from typing import Self

from config.settings import Language, Settings
from kilnsolver.errors import InputError
from kilnsolver.evolution.standing import Progress
from kilnsolver.options import Options, ScheduleOptions
from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plan.storage import SUBFOLDER, read_plan, read_schedule
from kilnsolver.plant.model import Plant
from tasks.books.approvals import Approvals
from tasks.clock import plant_time
from tasks.engine.app import App
from tasks.status import Status, status_of, why_no_worker
from tasks.store.archive import Archive
from tasks.store.job import ID_PATTERN, MAX_WARNINGS, Job
from tasks.store.jobs import UnknownJob
from tasks.store.server import Identity, ServerError, check_server, identify, talking

__all__ = ["Client", "ServerError", "Status", "UnknownJob"]

POLL_SECONDS = 0.1
OUTAGE_SECONDS = 120
"""How long `wait` bears with a server that has gone away."""


class Client:
    def __init__(self, settings: Settings, app: App | None = None) -> None:
        self.settings = settings
        self.app = app or App(settings)
        self.archive = Archive(settings.data_dir)
        self.approvals = Approvals(self.app)
        self._store = self.app.store

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.app.close()
        self.app.redis.close()

    def submit(
        self,
        plant: Plant,
        options: Options | ScheduleOptions,
        name: str = "",
        *,
        language: Language | None = None,
        spent: float = 0.0,
        warnings: Sequence[str] = (),
        publish: bool = True,
        reports: bool = True,
        kept: Sequence[Plan] = (),
        later: Sequence[Plan] = (),
    ) -> str:
        """Queue a job on the plant as it is now, and return its id. The options' type chooses its kind.

        `spent` is the time taken to read the plant. The loads of the `kept` plans stay as they are.
        A replan's overview carries on with the `later` plans, those of the job that it comes from.
        """
        from kilnsolver.course.request import documents_of, firings_for

        today = plant_time(self.settings).date()
        options = options.model_copy(update={"date": options.date or today})
        job = Job(
            id=new_job_id(self.settings),
            name=name.encode(errors="replace").decode()[:200],
            language=language or self.settings.language,
            publish=publish,
            reports=reports,
            later=len(later) if isinstance(options, Options) and options.previous else None,
            warnings=tuple(warnings[:MAX_WARNINGS]),
            reading_seconds=spent,
        )
        firings = firings_for(plant, options, kept)
        job.accept(firings, options, kept)
        self.ping()
        others = {f"later:{position}": plan for position, plan in enumerate(later)}
        with self.talking():
            self._store.create(job, documents_of(plant, options, firings, kept) | others)
        self.app.dispatch(job)
        return job.id

    def status(self, job_id: str) -> Status:
        """A published job is found in the data folder too, when the server is down or has forgotten it."""
        try:
            return self._statuses([self._job(job_id)])[0]
        except ServerError:
            if job := self.archive.job(job_id):
                return status_of(
                    job,
                    [],
                    self._approved(job) if self.approvals.are_here() else [None] * len(job.firings),
                    self.folder(job_id),
                )
            raise

    def progress(self, job_id: str) -> Progress | None:
        """The current search, with its history."""
        return self._job(job_id).progress

    def jobs(self, limit: int = 50) -> list[Status]:
        """The newest first."""
        with self.talking():
            return self._statuses(self._store.recent_jobs(limit))

    def wait(self, job_id: str, on_status: Callable[[Status], None] = lambda status: None) -> Status:
        """Wait for a job to end, also through a restart of the server."""
        status, heard = self.status(job_id), monotonic()
        while not status.ended:
            on_status(status)
            sleep(POLL_SECONDS)
            try:
                status = self.status(job_id)
                # A server that takes no writes is as good as gone.
                if status.note and not status.ended:
                    self.ping()
                heard = monotonic()
            except ServerError as error:
                if monotonic() - heard > OUTAGE_SECONDS:
                    raise
                status = status.model_copy(update={"note": str(error)})
        return status

    def cancel(self, job_id: str) -> Status:
        """Ask a job to stop. It ends soon after, with the best result so far."""
        before = self._job(job_id)
        with self.talking():
            job = self._store.update(job_id, Job.cancel)
        if job and (job.round != before.round or job.night):
            # A nightly job's last steps move to the front of the queue.
            self.app.dispatch(job)
        return self.status(job_id)

    def approve(
        self, job_id: str, firing: str | None = None, *, undo: bool = False, by: str = ""
    ) -> list[Plan]:
        """Approve one of a job's plans, by its firing's name or its stem, or all. Returns those plans."""
        plans = self.plans_by_stem(job_id, firing)
        with self.talking():
            self.approvals.change(job_id, plans, by, undo)
        return list(plans.values())

    def plans_by_stem(self, job_id: str, firing: str | None = None) -> dict[str, Plan]:
        """One of a job's plans, by its firing's name or its stem, or all at the top of its folder."""
        positions, status = self._positions(job_id, firing), self.status(job_id)
        stems = [(status.plans + status.later)[position].stem for position in positions]
        return dict(zip(stems, self._plans(job_id, positions), strict=True))

    def plan(self, job_id: str, firing: str) -> Plan:
        """One plan, by its firing's name or its stem."""
        return self._plans(job_id, self._positions(job_id, firing))[0]

    def plans(self, job_id: str) -> list[Plan]:
        """The plans that are finished so far, in order."""
        return self._plans(job_id, list(range(len(self.status(job_id).plans))))

    def schedule(self, job_id: str) -> Schedule:
        status = self.status(job_id)
        if status.schedule is None:
            cause = f"it is {status.state}" if status.kind == "schedule" else "it plans firing by firing"
            raise InputError(f"job {job_id} has no schedule: {cause}")
        try:
            with self.talking():
                return self._store.document(job_id, "schedule", Schedule)
        except (ServerError, UnknownJob):
            if status.folder is None:
                raise
            below = status.folder / SUBFOLDER
            return read_schedule(below if below.is_dir() else status.folder)

    def plant(self, job_id: str) -> Plant:
        """As it was when the job was submitted."""
        with self.talking():
            return self._store.plant(self._job(job_id).id)

    def options(self, job_id: str) -> Options | ScheduleOptions:
        with self.talking():
            if self._job(job_id).kind == "schedule":
                return self._store.document(job_id, "options", ScheduleOptions)
            return self._store.document(job_id, "options", Options)

    def files(self, job_id: str) -> dict[str, bytes]:
        """Every output file by name: the published ones, or else made now from the plans so far."""
        from tasks.rendering import files_of

        if self.folder(job_id):
            return self.archive.files(job_id)
        job = self._job(job_id)
        if not job.results:
            return {}
        made = self.schedule(job_id) if job.schedule else self._plans(job_id, list(range(len(job.results))))
        with self.talking():
            later = [self._store.document(job_id, f"later:{at}", Plan) for at in range(job.later or 0)]
        return files_of(job, self.plant(job_id), made, later, self.settings)

    def folder(self, job_id: str) -> Path | None:
        """Where the job is published, if it is, and on this machine."""
        _check_id(job_id)
        return self.archive.folder(job_id) if self.archive.is_published(job_id) else None

    def latest_nightly(self) -> Status | None:
        """The last night that was planned in full."""
        job = self.archive.latest()
        return self.status(job.id) if job else None

    def next_run(self) -> datetime | None:
        """When the next night is due, in the plant's time zone. None if no scheduler has a plant."""
        with self.talking():
            duties = self.app.roster.duties()
        return duties.next_run if duties else None

    def workers(self) -> int:
        """The worker processes that are alive."""
        with self.talking():
            return self.app.roster.processes()

    def why_no_worker(self) -> str:
        """Workers seem dead, too, when the server refuses their heartbeats."""
        try:
            self.ping()
            with self.talking():
                return why_no_worker(self.app.roster.members())
        except ServerError as refusal:
            return str(refusal)

    def server(self) -> Identity:
        with self.talking():
            return identify(self.app.redis)

    def ping(self) -> None:
        """Raise a `ServerError` unless jobs can run on the server."""
        check_server(self.app.redis, self.settings)

    def talking(self) -> AbstractContextManager[None]:
        return talking(self.settings)

    def _job(self, job_id: str) -> Job:
        _check_id(job_id)
        with self.talking():
            job = self._store.job(job_id) or self.archive.job(job_id)
        if job is None:
            raise UnknownJob(job_id)
        return job

    def _statuses(self, jobs: list[Job]) -> list[Status]:
        with self.talking():
            alive = self.app.roster.members()
            approved = [self._approved(job) for job in jobs]
        statuses = [
            status_of(job, alive, by, self.folder(job.id) if job.published else None)
            for job, by in zip(jobs, approved, strict=True)
        ]
        if any(status.note for status in statuses):
            try:
                self.ping()
            except ServerError as refusal:
                # A server whose memory or disk is full still answers questions, but takes no heartbeats.
                note = {"note": str(refusal)}
                return [status.model_copy(update=note) if status.note else status for status in statuses]
        return statuses

    def _approved(self, job: Job) -> list[str | None]:
        """For each of the job's plans, the job whose plan for that firing is approved."""
        jobs = self.approvals.jobs(min(plan.start for plan in job.results)) if job.results else {}
        return [jobs.get((plan.firing, plan.start)) for plan in job.results]

    def _positions(self, job_id: str, firing: str | None) -> list[int]:
        status = self.status(job_id)
        plans = list(enumerate(status.plans + status.later))
        if not plans:
            raise InputError(f"job {job_id} has no plan: it is {status.state}")
        if firing is None:
            return list(range(len(status.plans)))
        found = [i for i, plan in plans if plan.stem == firing] or [
            i for i, plan in plans if plan.firing == firing
        ]
        if len(found) != 1:
            cause = "has several plans for" if found else "has no plan for"
            stems = ", ".join(plan.stem for position, plan in plans if position in found or not found)
            raise InputError(f"job {job_id} {cause} firing {firing}: choose one of {stems}")
        return found

    def _plans(self, job_id: str, positions: list[int]) -> list[Plan]:
        status = self.status(job_id)
        if status.schedule:
            plans = self.schedule(job_id).plans
            return [plans[position] for position in positions]
        try:
            with self.talking():
                return [self._store.document(job_id, f"plan:{position}", Plan) for position in positions]
        except (ServerError, UnknownJob):
            if status.folder is None:
                raise
            return [
                read_plan(status.folder / f"{status.plans[position].stem}.json") for position in positions
            ]


def new_job_id(settings: Settings) -> str:
    return f"{plant_time(settings):%Y%m%d}-{token_hex(5)}"


def _check_id(job_id: str) -> None:
    if not re.fullmatch(ID_PATTERN, job_id):
        raise UnknownJob(job_id)
