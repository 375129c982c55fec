"""Child processes that are restarted when they die, and that never outlive their parent."""

import logging
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic
from typing import Self

from config.settings import Settings

log = logging.getLogger(__name__)

GRACE_SECONDS = 8.0
LONGEST_PAUSE = 30.0
MAX_FAILED_STARTS = 3
STEADY_SECONDS = 10.0
"""A part that lived this long is restarted at once. Quicker deaths double the pause."""

# Each part shares a process group with this guard, which waits on a pipe from the supervisor. However the
# supervisor ends, even by kill -9, the pipe closes and the guard kills the group, grandchildren included.
_GUARD = ["/bin/sh", "-c", "read _; kill -s KILL 0"]


@dataclass
class Part:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict, repr=False)
    """Added to this process's. Secrets go here, since anyone can read a command line."""
    deaths: int = 0
    quick_deaths: int = 0
    """In a row."""
    _process: subprocess.Popen[bytes] | None = None
    _guard: subprocess.Popen[bytes] | None = None
    _started: float = 0.0
    _not_before: float = 0.0

    @classmethod
    def python(cls, name: str, settings: Settings, module: str, *arguments: str) -> Self:
        # -P keeps the working folder, where a user may have a tasks.py or config.py, off the import path.
        return cls(name, [sys.executable, "-P", "-m", module, *arguments], settings.environment())

    def tend(self) -> None:
        """Start the part if it is not running and its pause is over."""
        if self._process and (status := self._process.poll()) is not None:
            self.deaths += 1
            self.quick_deaths = 0 if monotonic() - self._started > STEADY_SECONDS else self.quick_deaths + 1
            pause = min(LONGEST_PAUSE, 2 ** min(self.quick_deaths, 10) / 8)
            cause = f"status {status}" if status >= 0 else f"signal {-status}"
            log.warning("%s ended with %s, and restarts in %.1f s", self.name, cause, pause)
            self.kill()
            self._not_before = monotonic() + pause
        if self._process is None and monotonic() >= self._not_before:
            self._start()

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def stop(self, deadline: float) -> None:
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(max(0.0, deadline - monotonic()))
        self.kill()

    def kill(self) -> None:
        if self._guard:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
            self._guard.communicate()
        if self._process:
            self._process.wait()
        self._process = self._guard = None

    def _start(self) -> None:
        self._guard = subprocess.Popen(_GUARD, stdin=subprocess.PIPE, process_group=0)
        self._process = subprocess.Popen(
            self.command,
            env={**os.environ, **self.environment},
            cwd="/",
            stdin=subprocess.DEVNULL,
            stdout=2,
            process_group=self._guard.pid,
        )
        self._started = monotonic()
        log.info("%s is process %d", self.name, self._process.pid)


class Supervisor:
    """Call `tend` often. Leaving the `with` block stops the parts, and the server last."""

    def __init__(self) -> None:
        self.server: Part | None = None
        self.parts: list[Part] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        stages = [self.parts, [self.server] if self.server else []]
        try:
            for parts in stages:
                deadline = monotonic() + GRACE_SECONDS
                for part in parts:
                    part.ask_to_stop()
                for part in parts:
                    part.stop(deadline)
        finally:
            self.kill()

    def tend(self) -> None:
        for part in self._all:
            part.tend()

    def kill(self) -> None:
        for part in reversed(self._all):
            part.kill()

    @property
    def _all(self) -> list[Part]:
        return [self.server, *self.parts] if self.server else self.parts
