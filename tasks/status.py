"""What `status --json`, the HTTP API and the webhook say of a job. Fields are only ever added."""

from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import cast

from config.settings import Language
from kilnsolver.course.state import KindName
from kilnsolver.plan.model import Plan
from kilnsolver.plan.storage import SUBFOLDER, file_stems, schedule_stems
from kilnsolver.records import Record
from tasks.store.job import Job, State
from tasks.store.roster import Member
from tasks.store.summary import ScheduleSummary, Summary

NO_WORKER = "no worker is alive: start one with `kilnsolver up` or `kilnsolver worker`"
STILL_COMPILING = "a worker is compiling the search, which takes a few minutes after an install or upgrade"
NO_SCHEDULER = "no scheduler is alive: start one with `kilnsolver up` or `kilnsolver scheduler`"


class Planned(Summary):
    stem: str
    """The name of the plan's files, without suffix. Unlike the firing's name, it is unique in the job."""
    approved: bool


class Status(Record):
    id: str
    kind: KindName
    state: State
    name: str
    language: Language
    night: date | None
    submitted: datetime
    started: datetime | None
    ended: datetime | None

    progress: float
    """From 0 to 1, if every search runs to its limit."""
    firings: int
    firing: str | None
    """The firing that is being planned. The five figures below are its own, or else the last result's."""
    score: float | None
    """Of a schedule, its cost."""
    bound: float | None
    gap: float | None
    seconds: float | None
    generations: int | None

    plans: tuple[Planned, ...]
    later: tuple[Planned, ...]
    """The other firings of a night's schedule. Their stems start with its subfolder."""
    schedule: ScheduleSummary | None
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
    plans = tuple(
        Planned(**dict(result), stem=stem, approved=by == job.id or bool(by and position in job.kept))
        for position, (result, stem, by) in enumerate(
            zip(job.results, _stems(job), approved_jobs, strict=False)
        )
    )
    search, last = job.progress, job.schedule or (plans[-1] if plans and not job.firing else None)
    figures = search or last
    score = last.cost if isinstance(last, ScheduleSummary) else last.score if last else None
    return Status(
        **job.model_dump(include={"id", "state", "name", "night", "submitted", "started", "ended"}),
        kind=job.kind,
        language=job.language,
        progress=1.0 if job.state == "done" else job.share_done,
        firings=len(job.firings),
        firing=job.firing.firing if job.firing else None,
        score=search.best if search else score,
        bound=figures.bound if figures else None,
        gap=figures.gap if figures else None,
        seconds=figures.seconds if figures else None,
        generations=search.generations if search else None,
        plans=plans[: job.near],
        later=plans[job.near :],
        schedule=job.schedule,
        folder=folder,
        workers=sum(member.processes for member in alive if member.role == "worker"),
        note=_note(job, alive),
        errors=job.errors,
        bad_input=job.bad_input,
        warnings=job.warnings,
    )


def _stems(job: Job) -> list[str]:
    # Stems depend on nothing but the firing's name and start.
    plans = cast(Sequence[Plan], job.results)
    if job.kind == "plans":
        return file_stems(plans)
    if job.near_until is None:
        return schedule_stems(plans)
    return file_stems(plans[: job.near]) + [
        f"{SUBFOLDER}/{stem}" for stem in schedule_stems(plans)[job.near :]
    ]


def why_no_worker(alive: list[Member]) -> str:
    return STILL_COMPILING if any(member.role == "compiler" for member in alive) else NO_WORKER


def _note(job: Job, alive: list[Member]) -> str | None:
    roles = {member.role for member in alive}
    if job.ended:
        return None
    if job.stage in ("read", "publish"):
        return None if "scheduler" in roles else NO_SCHEDULER
    if "worker" not in roles:
        return why_no_worker(alive)
    return "cancelling: the best result so far is being kept" if job.cancelling else None
