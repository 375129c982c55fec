"""The jobs that people submit during a soak, each compared with an undisturbed run."""

import random
from contextlib import suppress
from pathlib import Path
from typing import Any

import kilnsolver
from kilnsolver import Options, load_plant, solve
from kilnsolver.plan.schedule_checker import broken_schedule
from kilnsolver.plan.storage import read_plan, read_schedule
from tasks.client import Client, UnknownJob
from tests.examples import EXAMPLES
from tests.harness import essence, faults_of, repeatable, repeatable_schedule

WORKSHOP, SHIFTS = load_plant(EXAMPLES / "workshop"), load_plant(EXAMPLES / "shifts")
SEEDS = range(5)
REQUESTS: list[tuple[Any, Any]] = [
    *((WORKSHOP, repeatable(seed=seed, generations=8)) for seed in SEEDS),
    *((SHIFTS, repeatable_schedule(seed=seed, days=2, generations=4, islands=2)) for seed in SEEDS),
]


class Jobs:
    def __init__(self, client: Client, rng: random.Random) -> None:
        self._client, self._rng = client, rng
        self._expected = [
            essence(solve(*request) if _is_of_plans(which) else kilnsolver.schedule(*request).plans)
            for which, request in enumerate(REQUESTS)
        ]
        self._published: dict[Path, tuple[int, int]] = {}
        self.waiting: dict[str, int] = {}
        self.submitted = self.schedules = 0
        self.faults: list[str] = []

    def submit(self) -> None:
        which = self._rng.randrange(len(REQUESTS))
        self.waiting[self._client.submit(*REQUESTS[which])] = which
        self.submitted += 1
        self.schedules += not _is_of_plans(which)

    def collect(self) -> None:
        with self._client.talking():
            still_open = {job.id for job in self._client.app.store.open_jobs()}
        for job in [job for job in self.waiting if job not in still_open]:
            self.faults += [f"job {job}: {fault}" for fault in self._verify(job)]
            del self.waiting[job]
        for folder, identity in list(self._published.items()):
            with suppress(FileNotFoundError):
                if _identity(folder) != identity:
                    self.faults.append(f"{folder.name} was published twice")
                    del self._published[folder]

    def _verify(self, job: str) -> list[str]:
        try:
            status, which = self._client.status(job), self.waiting[job]
        except UnknownJob:
            return ["lost"]
        if status.state != "done" or status.folder is None:
            return [f"{status.state}: {status.errors}"]
        self._published[status.folder] = _identity(status.folder)
        plans = [read_plan(status.folder / f"{plan.stem}.json") for plan in status.plans]
        if _is_of_plans(which):
            faults = faults_of(WORKSHOP, plans)
        else:
            faults = broken_schedule(SHIFTS, read_schedule(status.folder))
        return faults + (
            [] if essence(plans) == self._expected[which] else ["differs from an undisturbed run"]
        )


def _is_of_plans(which: int) -> bool:
    return isinstance(REQUESTS[which][1], Options)


def _identity(folder: Path) -> tuple[int, int]:
    found = (folder / ".job").stat()
    return found.st_ino, found.st_mtime_ns
