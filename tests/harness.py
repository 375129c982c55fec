"""Real processes for tests: the installed command, the embedded server, and Debian's redis-server."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path
from uuid import uuid4

import psutil
import pytest

from config.settings import Settings
from kilnsolver.errors import KilnError
from kilnsolver.options import Options, ScheduleOptions
from kilnsolver.plan.chain import firing_of
from kilnsolver.plan.checker import broken_rules
from kilnsolver.report.findings.firing import walk
from tasks.client import Client
from workers.server.embedded import embedded_server

COMMAND = str(Path(sys.executable).with_name("kilnsolver"))
PATIENCE = 180
"""Seconds. Long enough for a worker to compile the search on a busy machine."""


def wait_until(condition, seconds=PATIENCE, every=0.02):
    """The first true value of `condition()`. A server that is not there yet counts as false."""
    deadline, last = time.monotonic() + seconds, None
    while time.monotonic() < deadline:
        try:
            if last := condition():
                return last
        except (KilnError, OSError) as error:
            last = error
        time.sleep(every)
    raise AssertionError(f"still {last!r} after {seconds} s")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Site:
    """One installation: a data folder, ports and settings of its own, and every process started for it."""

    def __init__(self, folder, **settings):
        self.folder, self.data_dir = folder, folder / "data"
        self.given = {"data_dir": self.data_dir, "web_port": free_port(), "flower_port": free_port()}
        self.given |= {"processes": 2, "lease_seconds": 2} | settings
        self._mark, self._started, self._stack = uuid4().hex, [], ExitStack()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill_all()
        self._stack.close()
        print(self.log)  # pytest shows it if the test failed

    @property
    def settings(self):
        return Settings.load(**self.given)

    @property
    def environment(self):
        return {**os.environ, **self.settings.environment(), "TEST_SITE": self._mark}

    @cached_property
    def client(self):
        return self._stack.enter_context(Client(self.settings))

    @property
    def web_url(self):
        return f"http://127.0.0.1:{self.given['web_port']}"

    @property
    def flower_url(self):
        return f"http://127.0.0.1:{self.given['flower_port']}"

    @property
    def log(self):
        """All that the processes from `start` have printed."""
        path = self.folder / "log"
        return path.read_text() if path.exists() else ""

    def set_clock(self, moment):
        """Move the plant's clock to this time of its own. The first call comes before anything is started."""
        path, draft = self.folder / "clock", self.folder / "clock.part"
        self.given["clock_file"] = path
        draft.write_text(str(moment.replace(tzinfo=self.settings.zone).timestamp() - time.time()))
        draft.replace(path)

    def run(self, *arguments, env=None):
        """Run `kilnsolver` to its end, in the site's folder."""
        return subprocess.run(
            [COMMAND, *map(str, arguments)],
            env=self.environment | (env or {}),
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )

    def start(self, *arguments, env=None, program=COMMAND):
        """Start `kilnsolver`, or another program, in a process group of its own."""
        with (self.folder / "log").open("ab") as log:
            process = subprocess.Popen(
                [program, *map(str, arguments)],
                env=self.environment | (env or {}),
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                process_group=0,
            )
        self._started.append(process)
        return process

    def up(self, *arguments):
        """Start the service, and wait until its worker is alive and both its ports answer."""
        process = self.start("up", *arguments)
        ports = self.given["web_port"], self.given["flower_port"]
        wait_until(
            lambda: process.poll() is not None or (all(map(is_listening, ports)) and self.alive("worker"))
        )
        assert process.poll() is None, self.log
        return process

    def node(self, role, *arguments, **how):
        """Start a worker or a scheduler, and wait until it is alive."""
        process = self.start(role, *arguments, **how)
        wait_until(lambda: process.poll() is not None or process.pid in self.alive(role))
        assert process.poll() is None, self.log
        return process

    def wait(self, job, seconds=PATIENCE):
        """A job's status once it has ended."""
        return wait_until(lambda: (status := self.client.status(job)).ended and status, seconds, every=0.05)

    def alive(self, role):
        """The process ids of the workers or schedulers that have a heartbeat."""
        with self.client.talking():
            members = self.client.app.roster.members()
        return [int(one.name.partition("@")[0].partition("-")[2]) for one in members if one.role == role]

    def embedded_server(self):
        """The embedded server alone, as the supervisor's `Part`."""
        return self._stack.enter_context(embedded_server(self.settings))

    def redis_server(self, *more, password="s3cret-of-redis", program=None):
        """Start Debian's redis-server, and point the site at it. Call this before anything else."""
        port = free_port()
        self.given["redis_url"] = f"redis://:{password}@127.0.0.1:{port}/0"
        options = ["--bind", "127.0.0.1", "--port", port, "--appendonly", "yes", "--loglevel", "warning"]
        options += ["--requirepass", password, *more]
        process = self.start(*options, program=program or redis_server_program())

        def answers():
            with self.client.talking():
                return self.client.app.redis.ping()

        wait_until(answers)
        return process

    def part(self, name):
        """The process that `up` last started as "the server", "the worker", "Flower" and so on."""
        process = psutil.Process(int(re.findall(rf"{name} is process (\d+)", self.log)[-1]))
        if process not in self.processes():
            raise psutil.NoSuchProcess(process.pid)
        return process

    def processes(self):
        """Every live process that was started for this site, however indirectly."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get("TEST_SITE") == self._mark or self._runs_in_folder(process):
                    found.append(process)
        return found

    def kill_all(self):
        for process in self._started:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def _runs_in_folder(self, process):
        # A server overwrites its environment with its title.
        return "-server" in process.name() and Path(process.cwd()).is_relative_to(self.folder)


def redis_server_program():
    program = shutil.which("redis-server")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "needs redis-server: apt-get install redis-server"
        )
    return program


def extra_program(name):
    """A program that `make test` does without. CONTRIBUTING.md says how to get it, and `.ci/run` does."""
    variable = f"TEST_{name.upper().replace('-', '_')}"
    return os.environ.get(variable) or pytest.skip(f"needs the path of {name} in {variable}")


def repeatable(**more):
    """Options under which the seed decides the plan. The search is cheap, and too weak to stop on its gap."""
    weak = {"algorithm": "paper-genetic", "paper": {"population": 20}}
    return Options(**weak | {"gap": 0, "generations": 60, "seed": 7} | more)


def repeatable_schedule(**more):
    """Four days of the example `palette`, where the bound is too weak to end the search."""
    return ScheduleOptions(**{"date": "2027-03-01", "days": 4, "gap": 0, "generations": 6, "seed": 7} | more)


def endless(**more):
    return repeatable(generations=None, time_limit=600, **more)


def essence(plans):
    """All that two runs must agree on: everything but the clock."""
    return [plan.model_dump(exclude={"search": {"seconds", "history"}}) for plan in plans]


def faults_of(plant, plans):
    """What the plain checker finds in a chain of plans."""
    return [
        fault
        for found, plan in walk(plant, plans)
        for fault in broken_rules(found, firing_of(found, plan), plan)
    ]
