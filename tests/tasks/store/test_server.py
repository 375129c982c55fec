"""Real servers that are full, too old, read-only or oddly protected: no job hangs, and the cause is named."""

from signal import SIGCONT, SIGSTOP
from urllib.parse import quote

import pytest

from config.settings import Settings
from kilnsolver import load_plant
from kilnsolver.errors import KilnError
from tasks.client import Client
from tasks.engine.app import ON_DEMAND
from tests.examples import EXAMPLES
from tests.harness import endless, extra_program, free_port, repeatable, wait_until

TINY, WORKSHOP = load_plant(EXAMPLES / "tiny"), load_plant(EXAMPLES / "workshop")
SHORT = repeatable(generations=2, islands=1, firing="F1")


def test_a_full_server_is_blamed_and_the_worker_outlives_it(site):
    site.given["lease_seconds"] = 1
    site.redis_server()
    client, redis = site.client, site.client.app.redis
    worker = site.node("worker", "--processes", 1)
    running = client.submit(WORKSHOP, endless())
    wait_until(lambda: client.status(running).state == "running")

    redis.config_set("maxmemory", 1)
    redis.client_kill_filter(_type="normal", skipme=True)
    redis.client_kill_filter(_type="pubsub")
    failed = site.wait(running, 60)
    assert failed.state == "failed" and "is full" in failed.errors[0]
    assert redis.keys("kiln:work:*") == []
    with pytest.raises(KilnError, match="is full: raise its maxmemory"):
        client.submit(TINY, SHORT)
    shown = site.run("status").stdout
    assert "is full" in shown and "no worker is alive" not in shown

    redis.config_set("maxmemory", 0)
    assert site.wait(client.submit(TINY, SHORT), 60).state == "done"
    assert worker.poll() is None and "Traceback" not in site.log

    # With room for a job's record but not for its islands, each step runs and cannot be saved.
    large = load_plant(EXAMPLES / "factory")
    worker.send_signal(SIGSTOP)
    job = client.submit(large, repeatable(paper={"population": 400}, generations=2, islands=1))
    redis.config_set("maxmemory", redis.info("memory")["used_memory"] + 150_000)
    worker.send_signal(SIGCONT)
    failed = site.wait(job, 90)
    assert failed.state == "failed" and "is full" in failed.errors[0] and "died" not in failed.errors[0]


def refusals(site, *commands):
    runs = [site.run(*command) for command in commands]
    assert [(run.returncode, "Traceback" in run.stderr) for run in runs] == [(1, False)] * len(runs)
    assert site.client.app.redis.keys("kiln:*") == []
    return {run.stderr.splitlines()[-1] for run in runs}


def test_redis_6_is_refused_by_every_command_that_would_use_it(site):
    site.redis_server(program=extra_program("redis-6"))
    (message,) = refusals(
        site, ["submit", EXAMPLES / "tiny"], ["plan", EXAMPLES / "tiny"], ["up"], ["worker"]
    )
    assert "is Redis 6." in message and "needs Redis 7 or later" in message


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("CONFIG SET maxmemory 1gb maxmemory-policy allkeys-lru", "maxmemory-policy allkeys-lru"),
        ("CONFIG SET maxmemory 1gb maxmemory-policy volatile-ttl", "set that to noeviction"),
        ("REPLICAOF 127.0.0.1 {nobody}", "read-only replica"),
        ("ACL SETUSER default -@write", "Its user needs the rights"),
        ("ACL SETUSER default resetchannels", "Its user needs the rights"),
        ("ACL SETUSER default resetkeys ~kiln:*", "Its user needs the rights"),
        ("CONFIG SET min-replicas-to-write 1", "NOREPLICAS"),
    ],
)
def test_a_server_that_would_lose_or_refuse_jobs_takes_none(site, change, cause):
    site.redis_server()
    site.client.app.redis.execute_command(*change.format(nobody=free_port()).split())
    with pytest.raises(KilnError, match=cause):
        site.client.submit(TINY, SHORT)
    assert site.client.app.redis.keys("kiln:*") == []


@pytest.mark.parametrize(
    ("password", "in_url"),
    [
        ("front;back", "front;back"),
        ("a;b;c|d,e", "a;b;c|d,e"),
        ("p:ss w+rd&=%", "p:ss%20w+rd&=%25"),
        ("ñ/?#@;[]", quote("ñ/?#@;[]", safe="")),
    ],
)
def test_any_password_reaches_the_queue(site, password, in_url):
    site.redis_server()
    site.client.app.redis.config_set("requirepass", password)
    url = site.given["redis_url"].replace("s3cret-of-redis", in_url)
    with Client(Settings.load(**site.given | {"redis_url": url})) as client:
        job = client.submit(TINY, SHORT)
        assert client.app.queued_ids(ON_DEMAND) == {f"{job}.1.0"}


def test_a_wrong_password_is_not_shown(site):
    site.redis_server()
    url = site.given["redis_url"].replace("s3cret-of-redis", "front;back")
    refused = site.run("submit", EXAMPLES / "tiny", env={"KILN_REDIS_URL": url})
    assert refused.returncode == 1 and "wants another user or password" in refused.stderr
    assert "front" not in refused.stderr and "back" not in refused.stderr
