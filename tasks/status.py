"""What `status --json`, the HTTP API and the webhook say of a job. Fields are only ever added."""

from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import cast

from config.settings import Language
from kilnsolver.plan.model import Plan, Record
from kilnsolver.plan.storage import file_stems
from tasks.store.job import Job, State
from tasks.store.roster import Member
from tasks.store.summary import Summary, share_of

NO_WORKER = "no worker is alive: start one with `kilnsolver up` or `kilnsolver worker`"
NO_SCHEDULER = "no scheduler is alive: start one with `kilnsolver up` or `kilnsolver scheduler`"


class Planned(Summary):
    stem: str
    """The name of the plan's files, without suffix. Unlike the firing's name, it is unique in the job."""
    approved: bool


class Status(Record):
    id: str
    state: State
    name: str
    language: Language
    night: date | None
    submitted: datetime
    started: datetime | None
    ended: datetime | None

    progress: float
    """From 0 to 1, if every firing runs to its limit."""
    firings: int
    firing: str | None
    """The firing that is being planned. The five figures below are its own, or else the last plan's."""
    score: float | None
    bound: float | None
    gap: float | None
    seconds: float | None
    generations: int | None

    plans: tuple[Planned, ...]
    folder: Path | None
    """Where the plans are published, if that is on this machine."""
    workers: int
    """The worker processes that are alive."""
    note: str | None
    """Why the job is not moving, if it is not."""
    errors: tuple[str, ...]
    bad_input: bool
    warnings: tuple[str, ...]


def status_of(
    job: Job, alive: list[Member], approved_jobs: Sequence[str | None], folder: Path | None
) -> Status:
    """`approved_jobs` names, for each of the job's firings, the job whose plan is approved."""
    # Stems depend on nothing but the firing's name and start.
    stems = file_stems(cast(Sequence[Plan], job.results))
    plans = tuple(
        Planned(**dict(result), stem=stem, approved=by == job.id or bool(by and position in job.kept))
        for position, (result, stem, by) in enumerate(zip(job.results, stems, approved_jobs, strict=False))
    )
    search, last = job.progress, plans[-1] if plans and not job.firing else None
    figures = search or last
    return Status(
        **job.model_dump(include={"id", "state", "name", "night", "submitted", "started", "ended"}),
        language=job.language,
        progress=_share_done(job),
        firings=len(job.firings),
        firing=job.firing.firing if job.firing else None,
        score=search.best if search else last.score if last else None,
        bound=figures.bound if figures else None,
        gap=figures.gap if figures else None,
        seconds=figures.seconds if figures else None,
        generations=search.generations if search else None,
        plans=plans,
        folder=folder,
        workers=sum(member.processes for member in alive if member.role == "worker"),
        note=_note(job, alive),
        errors=job.errors,
        bad_input=job.bad_input,
        warnings=job.warnings,
    )


def _share_done(job: Job) -> float:
    if job.state == "done":
        return 1.0
    current = share_of(job.progress, job.time_limit, job.generations) if job.progress else 0.0
    return (len(job.results) + current) / max(1, len(job.firings))


def _note(job: Job, alive: list[Member]) -> str | None:
    roles = {member.role for member in alive}
    if job.ended:
        return None
    if job.stage in ("read", "publish"):
        return None if "scheduler" in roles else NO_SCHEDULER
    if "worker" not in roles:
        return NO_WORKER
    return "cancelling: the best plan so far is being kept" if job.cancelling else None
