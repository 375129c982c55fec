"""Work a service while killing random parts of it: `python -m benchmarks.soak [--jobs 200]`.

It runs a real `kilnsolver up` on loopback, in a temporary folder. The exit status is 1 if a job, approval
or booking is lost or doubled, a result differs from an undisturbed run's, Redis keeps anything, or a
restored backup differs from the service.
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

from benchmarks.soak.days import FIRST_NIGHT, Days
from benchmarks.soak.jobs import Jobs
from tasks.client import ServerError
from tasks.daily import Books
from tests.examples import EXAMPLES
from tests.harness import Site, wait_until

PARTS = ["the server", "the worker", "the scheduler", "Flower", "the web page"]
VICTIMS = [*PARTS, "a worker's child", "the whole service"]
SECONDS_BETWEEN_KILLS = (3, 12)
SECONDS_BETWEEN_JOBS = 0.5
JOBS_A_DAY = 15
RETENTION_SECONDS = 60
LONGEST_SECONDS = 2400
MEMORY_SLACK = 2**20
SETTINGS = {
    "plant": EXAMPLES / "shifts",
    "books": "service",
    "schedule_days": 4,
    "horizon_days": 1,
    "nightly_options": {"generations": 4, "islands": 2},
    "retention_days": RETENTION_SECONDS / 86_400,
    "lease_seconds": 5,
}


class Soak:
    def __init__(self, site: Site, rng: random.Random) -> None:
        self.site, self.rng = site, rng
        site.set_clock(FIRST_NIGHT)
        self.jobs, self.days = Jobs(site.client, rng), Days(site, rng)
        self.service = site.up()
        self.kills: Counter[str] = Counter()
        self.peak_memory = 0

    def run(self, count: int, killing: bool) -> None:
        """A day begins with every few jobs, and the next ones wait for its end."""
        jobs, deadline, next_job, next_kill = self.jobs, monotonic() + LONGEST_SECONDS, 0.0, 0.0
        count += jobs.submitted
        day, next_day = None, jobs.submitted
        while (jobs.submitted < count or jobs.waiting or day) and monotonic() < deadline:
            if day is None and next_day <= jobs.submitted < count:
                day, next_day = self.days.live_one(), next_day + JOBS_A_DAY
            if day and next(day, "over") == "over":
                day = None
            with suppress(ServerError), self.site.client.talking():
                if jobs.submitted < min(count, next_day) and monotonic() > next_job:
                    jobs.submit()
                    next_job = monotonic() + SECONDS_BETWEEN_JOBS
                jobs.collect()
                self.peak_memory = max(self.peak_memory, self.memory())
            if killing and monotonic() > next_kill:
                self.kill(self.rng.choice(VICTIMS))
                next_kill = monotonic() + self.rng.uniform(*SECONDS_BETWEEN_KILLS)
            sleep(0.25)
        jobs.faults += [f"job {job} never ended" for job in jobs.waiting]
        if day:
            jobs.faults.append("a night never ended")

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

    def level(self) -> tuple[set[bytes], int]:
        """The keys and bytes of an idle service. The least of several looks, since ticks come and go.

        Celery's few tables of listeners count by their bytes alone: it clears a killed Flower's only later.
        """
        wait_until(lambda: self.site.alive("worker") and self.site.alive("scheduler"))
        redis, looks = self.site.client.app.redis, []
        wait_until(lambda: not redis.keys("kiln:job:*"), RETENTION_SECONDS + 30, every=1)
        for _ in range(40):
            looks.append(
                ({key for key in redis.scan_iter() if not key.startswith(b"_kombu.binding")}, self.memory())
            )
            sleep(0.13)
        return set.intersection(*(keys for keys, _ in looks)), min(memory for _, memory in looks)

    def memory(self) -> int:
        return self.site.client.app.redis.info("memory")["used_memory"]


def restored_faults(site: Site) -> list[str]:
    """Back up the running service, and restore that in another folder."""
    file, folder = site.folder / "backup.zip", site.folder / "restored"
    folder.mkdir()
    with Site(folder, **site.given | {"data_dir": folder / "data"}) as other:
        if failed := [
            run.stderr for run in (site.run("backup", file), other.run("restore", file)) if run.returncode
        ]:
            return failed
        here, there = (
            (books.entries(10**6), books.current()) for books in map(Books, (site.client, other.client))
        )
    return [] if here == there else ["the restored backup has another history or current schedule"]


def soak(site: Site, count: int, seed: int) -> tuple[list[str], list[str]]:
    """The report's lines, and the faults."""
    test = Soak(site, random.Random(seed))
    jobs, days = test.jobs, test.days
    test.run(1, killing=False)
    keys, memory = test.level()
    started, earlier = monotonic(), jobs.schedules
    test.run(count, killing=True)
    seconds = monotonic() - started
    keys_after, memory_after = test.level()

    ends = Counter(re.findall(r"job (\S+) is done", site.log))
    faults = [*jobs.faults, *days.audit(), *restored_faults(site)]
    faults += [f"job {job} ended {times} times" for job, times in ends.items() if times > 1]
    faults += [f"Redis has kept {key!r}" for key in keys_after - keys]
    if memory_after > memory + MEMORY_SLACK:
        faults.append("Redis did not return to its level")
    kinds = Counter(kind for kind, _ in days.recorded.elements())
    return [
        f"{count} jobs, {jobs.schedules - earlier} of them schedules, in {seconds:.0f} s",
        f"{days.nights} nights; entries: {_listed(kinds)}; {days.killed} of their requests killed",
        f"{test.kills.total()} kills: {_listed(test.kills)}",
        f"keys: {len(keys)} before, {len(keys_after)} after",
        f"MB: {memory / 1e6:.1f} before, {test.peak_memory / 1e6:.1f} peak, {memory_after / 1e6:.1f} after",
    ], faults


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{name} {count}" for name, count in counts.most_common())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    with (
        TemporaryDirectory() as folder,
        redirect_stdout(StringIO()) as log,
        Site(Path(folder), **SETTINGS) as site,
    ):
        lines, faults = soak(site, given.jobs, given.seed)
    print(*([log.getvalue()] if faults else []), *lines, *faults, f"{len(faults)} faults", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    raise SystemExit(main())
