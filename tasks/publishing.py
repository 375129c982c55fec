"""A job's last steps. The scheduler runs them, since it alone has the data folder and the webhook."""

import logging
from datetime import timedelta

import httpx
from celery import Task, shared_task

from kilnsolver.errors import KilnError
from tasks.client import Client
from tasks.engine.step import Outcome, Run, TryLater, step_task
from tasks.store.archive import Archive
from tasks.store.job import Job

log = logging.getLogger(__name__)

WEBHOOK_ATTEMPTS = 12
WEBHOOK_SECONDS = 5


@step_task()
def publish(run: Run) -> Outcome:
    """Write the plans and reports to the data folder."""

    def conclude(job: Job) -> None:
        job.published = True
        job.end()

    client, record = Client(run.app.settings, run.app), run.job.model_copy(deep=True)
    conclude(record)
    client.archive.publish(record, client.files(record.id))
    return Outcome(conclude)


@step_task(attempts=WEBHOOK_ATTEMPTS)
def announce(run: Run) -> Outcome:
    """Post the job's status to the webhook. The waits between attempts double, from 2 s to half an hour."""
    settings, attempt = run.app.settings, run.job.attempts[run.part]
    if settings.webhook_url:
        status = Client(settings, run.app).status(run.job.id)
        if fault := _post(settings.webhook_url.get_secret_value(), status.model_dump(mode="json")):
            log.warning("job %s: attempt %d at the webhook failed: %s", run.job.id, attempt, fault)
            if attempt < WEBHOOK_ATTEMPTS:
                raise TryLater(2**attempt)
            raise KilnError(f"the webhook was not reached in {attempt} attempts: {fault}")
    return Outcome(lambda job: job.begin(None))


def _post(url: str, body: object) -> str | None:
    """What went wrong, in words that cannot hold the URL, since that may carry a token."""
    try:
        with httpx.stream("POST", url, json=body, timeout=WEBHOOK_SECONDS) as answer:
            return None if answer.is_success else f"HTTP {answer.status_code}"
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return type(error).__name__


@shared_task(bind=True, name="kiln.prune", send_events=False)
def prune(self: Task) -> None:
    settings = self.app.settings
    Archive(settings.data_dir).prune(timedelta(days=settings.retention_days))
