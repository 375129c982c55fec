"""Flower, read-only, at the settings' address and behind their password."""

import asyncio
import logging
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from flower.api.tasks import GetQueueLengths
from flower.app import Flower
from flower.options import options
from flower.urls import settings as flower_settings
from flower.views.broker import BrokerView
from tornado.httputil import HTTPHeaders
from tornado.ioloop import PeriodicCallback
from tornado.web import OutputTransform

from config.settings import Settings
from tasks.engine.app import SCHEDULER, WORKER_QUEUES, App

TASKS_KEPT = 10_000
OFFLINE_SECONDS = 600


class _SameOrigin(OutputTransform):
    """Without a password, Flower would let any site that a user visits read its API."""

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers.pop("Access-Control-Allow-Origin", None)
        return status_code, headers, chunk


class _OwnConnection:
    """Flower's own way to the queues drops the URL's TLS options, user and database."""

    capp: App

    def get_broker(self) -> "_OwnConnection":
        return self

    async def queues(self, names: Sequence[str]) -> list[dict[str, Any]]:
        length: Any = self.capp.redis.llen
        return [{"name": name, "messages": await asyncio.to_thread(length, name)} for name in names]

    def get_active_queue_names(self) -> list[str]:
        """Also those that nobody serves just now, which are the ones that grow."""
        return [*WORKER_QUEUES, SCHEDULER]


class _BrokerPage(_OwnConnection, BrokerView):
    pass


class _QueueLengths(_OwnConnection, GetQueueLengths):
    pass


def run_flower(settings: Settings) -> int:
    chosen: dict[str, Any] = {
        "address": settings.host,
        "port": settings.flower_port,
        "read_only": True,
        "enable_events": False,
        "max_tasks": TASKS_KEPT,
        "purge_offline_workers": OFFLINE_SECONDS,
        "tasks_columns": "name,args,state,result,received,runtime,worker",
    }
    if settings.password:
        chosen["basic_auth"] = [f"{settings.username}:{settings.password.get_secret_value()}"]
    else:
        os.environ["FLOWER_UNAUTHENTICATED_API"] = "true"
    for name, value in chosen.items():
        setattr(options, name, value)
    flower = Flower(capp=App(settings), options=options, transforms=[_SameOrigin], **flower_settings)
    flower.add_handlers(".*", [("/broker", _BrokerPage), ("/api/queues/length", _QueueLengths)])
    flower.start_http_server()
    # Its first inspection comes before any worker is up, and would warn of that.
    logging.getLogger("flower.inspector").setLevel(logging.ERROR)
    flower.io_loop.add_callback(PeriodicCallback(lambda: _meet_newcomers(flower), 1000).start)
    with suppress(KeyboardInterrupt):
        flower.start()
    return 0


def _meet_newcomers(flower: Flower) -> None:
    """Left alone, Flower's API would list only the workers that were there before it."""
    for name, worker in list(flower.events.state.workers.items()):
        if worker.alive and name not in flower.workers:
            flower.update_workers(name)
