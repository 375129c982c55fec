"""Submit jobs while killing random parts of the service: `python -m benchmarks.soak [--jobs 200]`.

It runs a real `kilnsolver up` on loopback, in a temporary folder. The exit status is 1 if a job is
lost, fails, is published twice or differs from an undisturbed run, or if Redis keeps anything.
"""

import argparse
import random
import re
from collections import Counter
from contextlib import redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic, sleep

import psutil

from kilnsolver import load_plant, solve
from kilnsolver.plan.storage import read_plan
from tasks.client import ServerError, UnknownJob
from tests.examples import EXAMPLES
from tests.harness import Site, essence, faults_of, repeatable, wait_until

PARTS = ["the server", "the worker", "the scheduler", "Flower", "the web page"]
VICTIMS = [*PARTS, "a worker's child", "the whole service"]
SECONDS_BETWEEN_KILLS = (2, 8)
SECONDS_BETWEEN_JOBS = 0.5
RETENTION_SECONDS = 60
LONGEST_SECONDS = 1800
MEMORY_SLACK = 2**20
PLANT = load_plant(EXAMPLES / "workshop")
SEEDS = range(5)


class Soak:
    def __init__(self, site: Site, rng: random.Random) -> None:
        self.site, self.rng = site, rng
        self.expected = {seed: essence(solve(PLANT, repeatable(seed=seed, generations=8))) for seed in SEEDS}
        self.service = site.up()
        self.waiting: dict[str, int] = {}
        self.published: dict[Path, tuple[int, int]] = {}
        self.submitted = 0
        self.kills: Counter[str] = Counter()
        self.faults: list[str] = []
        self.peak_memory = 0

    def run(self, jobs: int, killing: bool) -> None:
        deadline, next_job, next_kill = monotonic() + LONGEST_SECONDS, 0.0, 0.0
        jobs += self.submitted
        while (self.submitted < jobs or self.waiting) and monotonic() < deadline:
            with suppress(ServerError):
                if self.submitted < jobs and monotonic() > next_job:
                    self.submit()
                    next_job = monotonic() + SECONDS_BETWEEN_JOBS
                self.collect()
            if killing and monotonic() > next_kill:
                self.kill(self.rng.choice(VICTIMS))
                next_kill = monotonic() + self.rng.uniform(*SECONDS_BETWEEN_KILLS)
            sleep(0.25)
        self.faults += [f"job {job} never ended" for job in self.waiting]

    def submit(self) -> None:
        seed = self.rng.choice(SEEDS)
        self.waiting[self.site.client.submit(PLANT, repeatable(seed=seed, generations=8))] = seed
        self.submitted += 1

    def collect(self) -> None:
        client = self.site.client
        with client.talking():
            still_open = {job.id for job in client.app.store.open_jobs()}
            self.peak_memory = max(self.peak_memory, self.memory())
        for job in [job for job in self.waiting if job not in still_open]:
            self.faults += [f"job {job}: {fault}" for fault in self.verify(job)]
            del self.waiting[job]
        for folder, identity in list(self.published.items()):
            with suppress(FileNotFoundError):
                if self.identity(folder) != identity:
                    self.faults.append(f"{folder.name} was published twice")
                    del self.published[folder]

    def verify(self, job: str) -> list[str]:
        try:
            status = self.site.client.status(job)
        except UnknownJob:
            return ["lost"]
        if status.state != "done" or status.folder is None:
            return [f"{status.state}: {status.errors}"]
        self.published[status.folder] = self.identity(status.folder)
        plans = [read_plan(status.folder / f"{plan.stem}.json") for plan in status.plans]
        same = essence(plans) == self.expected[self.waiting[job]]
        return faults_of(PLANT, plans) + ([] if same else ["differs from an undisturbed run"])

    def kill(self, victim: str) -> None:
        with suppress(psutil.NoSuchProcess, IndexError):
            if victim == "the whole service":
                self.service.kill()
                self.service.wait()
                self.service = self.site.start("up")
            elif victim == "a worker's child":
                self.rng.choice(self.site.part("the worker").children()).kill()
            else:
                self.site.part(victim).kill()
            self.kills[victim] += 1

    def level(self) -> tuple[int, int]:
        """The keys and bytes of an idle service. The least of several looks, since ticks come and go."""
        wait_until(lambda: self.site.alive("worker") and self.site.alive("scheduler"))
        redis, looks = self.site.client.app.redis, []
        wait_until(lambda: not redis.keys("kiln:job:*"), RETENTION_SECONDS + 30, every=1)
        for _ in range(40):
            looks.append((redis.dbsize(), self.memory()))
            sleep(0.13)
        return min(keys for keys, _ in looks), min(memory for _, memory in looks)

    def memory(self) -> int:
        return self.site.client.app.redis.info("memory")["used_memory"]

    @staticmethod
    def identity(folder: Path) -> tuple[int, int]:
        found = (folder / "F1.json").stat()
        return found.st_ino, found.st_mtime_ns


def soak(site: Site, jobs: int, seed: int) -> tuple[list[str], list[str]]:
    """The report's lines, and the faults."""
    test = Soak(site, random.Random(seed))
    test.run(1, killing=False)
    keys, memory = test.level()
    started = monotonic()
    test.run(jobs, killing=True)
    seconds = monotonic() - started
    keys_after, memory_after = test.level()

    ends = Counter(re.findall(r"job (\S+) is done", site.log))
    faults = test.faults + [f"job {job} ended {count} times" for job, count in ends.items() if count > 1]
    if keys_after > keys or memory_after > memory + MEMORY_SLACK:
        faults.append("Redis did not return to its level")
    return [
        f"{jobs} jobs of {len(PLANT.firings)} firings in {seconds:.0f} s",
        f"{test.kills.total()} kills: {', '.join(f'{name} {n}' for name, n in test.kills.most_common())}",
        f"keys: {keys} before, {keys_after} after",
        f"MB: {memory / 1e6:.1f} before, {test.peak_memory / 1e6:.1f} peak, {memory_after / 1e6:.1f} after",
    ], faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    settings = {"retention_days": RETENTION_SECONDS / 86_400, "lease_seconds": 5}
    with (
        TemporaryDirectory() as folder,
        redirect_stdout(StringIO()) as log,
        Site(Path(folder), **settings) as site,
    ):
        lines, faults = soak(site, given.jobs, given.seed)
    print(*([log.getvalue()] if faults else []), *lines, *faults, f"{len(faults)} faults", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    raise SystemExit(main())
