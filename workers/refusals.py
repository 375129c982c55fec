"""What a node does while the server refuses it: it says why, once, and lets no job wait on a full one."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic

from redis import RedisError

from tasks.engine.app import App
from tasks.store.server import ServerError, ServerFull

log = logging.getLogger(__name__)

FULL_LEASES = 6
"""For how many times `lease_seconds` jobs wait for a full server to get room."""


class Refusals:
    def __init__(self, app: App) -> None:
        self._app = app
        self._last: str | None = None
        self._since = 0.0

    @contextmanager
    def heeded(self) -> Iterator[None]:
        """Swallows a `ServerError`."""
        try:
            yield
        except ServerError as refusal:
            if str(refusal) != self._last:
                log.warning("waiting, because %s", refusal.for_the_log)
                self._last, self._since = str(refusal), monotonic()
            patience = FULL_LEASES * self._app.settings.lease_seconds
            if isinstance(refusal, ServerFull) and monotonic() - self._since > patience:
                self._since = monotonic()
                with suppress(RedisError):
                    self._give_up(refusal)
        else:
            if self._last:
                log.info("the server is back")
            self._last = None

    def _give_up(self, refusal: ServerFull) -> None:
        """Running jobs go first, since what they hold may be all the room that the others need."""
        jobs = [job for job in self._app.store.open_jobs() if not job.ended]
        for job in [job for job in jobs if job.state == "running"] or jobs:
            if self._app.store.give_up(job.id, refusal):
                log.error("job %s failed: %s", job.id, refusal)
