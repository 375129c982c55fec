"""The pipeline's steps, run one at a time in this process against a real server, in awkward orders."""

import json
import random
import time
from datetime import datetime, timedelta

import pytest

from kilnsolver import InputError, load_plant, schedule, solve
from kilnsolver.course import plans, steps
from kilnsolver.evolution import codec
from kilnsolver.plan.chain import after
from kilnsolver.plan.schedule_checker import broken_schedule
from tasks.client import UnknownJob
from tasks.engine import pipeline
from tasks.engine.app import ON_DEMAND
from tasks.engine.step import MAX_ATTEMPTS, run_step, step_task
from tasks.store.job import Job, Step, makespan, now
from tests.examples import EXAMPLES, example
from tests.harness import endless, essence, faults_of, repeatable, repeatable_schedule

WORKSHOP = load_plant(EXAMPLES / "workshop")
SHORT = repeatable(generations=4, islands=3)
PALETTE = example("palette")
FEW_DAYS = repeatable_schedule(generations=2)


@pytest.fixture
def client(site):
    site.embedded_server()
    return site.client


def take(client):
    """The next message, as a worker would take it."""
    message = client.app.redis.rpop(ON_DEMAND)
    headers = json.loads(message)["headers"]
    job, round, part = headers["id"].split(".")
    return headers["task"].removeprefix("kiln."), Step(job, int(round), int(part))


def run(client, stage, step):
    return run_step(client.app, step, getattr(pipeline, stage), MAX_ATTEMPTS)


def work_until(client, job_id, reached=lambda job: job.ended):
    while not reached(client.app.store.job(job_id)):
        run(client, *take(client))
    return client.status(job_id)


def work_in_disorder(client, job, seed):
    rng, held, answers = random.Random(seed), [], set()
    while not client.status(job).ended:
        while client.app.redis.llen(ON_DEMAND):
            held += [take(client)] * rng.choice([0, 1, 2, 3])
        if held:
            answers.add(run(client, *held.pop(rng.randrange(len(held)))))
        else:
            client.app.sweep()
    assert answers == {"done", "duplicate"}


@pytest.mark.parametrize("seed", range(3))
def test_messages_lost_doubled_and_shuffled_leave_the_plan_as_it_is(client, seed):
    job = client.submit(WORKSHOP, SHORT)
    work_in_disorder(client, job, seed)
    assert essence(client.plans(job)) == essence(solve(WORKSHOP, SHORT))


def test_messages_lost_doubled_and_shuffled_leave_the_schedule_as_it_is(client):
    job = client.submit(PALETTE, FEW_DAYS)
    work_in_disorder(client, job, seed=1)
    made = client.schedule(job)
    assert essence([made]) == essence([schedule(PALETTE, FEW_DAYS)]) and made.search.migrations
    assert client.plans(job) == list(made.plans) and client.options(job) == FEW_DAYS


def test_the_overview_of_a_replan_goes_on_with_the_later_firings(client):
    first, *later = solve(WORKSHOP, SHORT)
    replan = client.submit(WORKSHOP, repeatable(generations=2, previous=first), later=later)
    alone = client.submit(WORKSHOP, repeatable(generations=2, firing="F1"))
    for job in (replan, alone):
        work_until(client, job)
        files = client.files(job)
        assert "F3.json" not in files and (b">F3" in files["overview.html"]) == (job == replan)


def test_no_firing_replays_those_before_it(client, monkeypatch):
    carried_out = []
    monkeypatch.setattr(
        plans, "after", lambda plant, plan: carried_out.append(plan.firing) or after(plant, plan)
    )
    assert work_until(client, client.submit(WORKSHOP, SHORT)).state == "done"
    assert carried_out == ["F1", "F2"]


def test_a_search_whose_working_state_is_always_lost_fails_and_says_so(client):
    job = client.submit(WORKSHOP, SHORT)
    while not client.status(job).ended:
        run(client, *take(client))
        client.app.redis.delete(f"kiln:work:{job}")
    assert "its working state was no longer on the server" in client.status(job).errors[0]


def test_a_cancelled_schedule_is_the_best_so_far(client):
    job = client.submit(PALETTE, repeatable_schedule(generations=None, time_limit=600))
    work_until(client, job, lambda job: job.progress and job.progress.best)
    with pytest.raises(InputError, match="has no schedule: it is running"):
        client.schedule(job)
    client.cancel(job)
    assert work_until(client, job).state == "cancelled"
    made = client.schedule(job)
    assert made.search.stopped_by == "interrupt" and not broken_schedule(PALETTE, made)


def test_a_night_has_its_first_firings_at_the_top_and_its_schedule_below(client):
    job = client.submit(PALETTE, FEW_DAYS)
    client.app.store.update(job, lambda job: setattr(job, "near_until", datetime(2027, 3, 3)))
    status, files = work_until(client, job), client.files(job)
    assert [plan.stem for plan in status.plans] == ["K1-01", "K1-02"]
    assert [plan.stem for plan in status.later] == ["schedule/K1-03", "schedule/K1-04"]
    top = {f"{stem}.{suffix}" for stem in ("K1-01", "K1-02", "overview") for suffix in ("html", "xlsx")}
    assert {name for name in files if "/" not in name} == top | {"K1-01.json", "K1-02.json"}

    made = client.schedule(job)
    client.archive.publish(client.app.store.job(job).model_copy(update={"published": True}), files)
    client.app.redis.flushall()
    assert client.files(job) == files and client.schedule(job) == made
    assert client.plan(job, "K1-04") == made.plans[3] and client.plans(job) == list(made.plans[:2])


def test_a_step_that_outlives_its_lease_cannot_commit_after_its_double(client):
    job = client.submit(WORKSHOP, SHORT)
    stage, step = take(client)

    def overtaken(given):
        client.app.store.drop_lease(step)
        assert run(client, stage, step) == "done"
        return pipeline.prepare(given)

    assert run_step(client.app, step, overtaken, MAX_ATTEMPTS) == "superseded"
    assert client.app.redis.llen(ON_DEMAND) == SHORT.islands
    assert work_until(client, job).state == "done"


def test_the_sweep_sends_only_what_is_neither_queued_nor_leased(client):
    client.submit(WORKSHOP, SHORT)
    client.app.sweep()
    _, step = take(client)
    client.app.store.take_lease(step, 60)
    client.app.sweep()
    assert client.app.redis.llen(ON_DEMAND) == 0
    client.app.store.drop_lease(step)
    client.app.sweep()
    assert take(client) == ("prepare", step)


def test_a_firing_starts_again_after_an_upgrade_changes_the_working_state(client, monkeypatch):
    job = client.submit(WORKSHOP, SHORT)
    work_until(client, job, lambda job: job.results and job.stage == "migrate")
    monkeypatch.setattr(codec, "WORK_FORMAT", codec.WORK_FORMAT + 1)
    assert work_until(client, job).state == "done"
    assert essence(client.plans(job)) == essence(solve(WORKSHOP, SHORT))


def test_a_job_queued_by_the_first_release_still_runs(client):
    job = client.submit(WORKSHOP, SHORT)
    first_release = {
        "format": 1,
        "id": job,
        "name": "old",
        "language": "en",
        "submitted": "2026-12-21T12:00:00Z",
        "firings": [{"firing": "F1", "kiln": "K1", "start": str(WORKSHOP.firings[0].start), "hours": None}],
        "stage": "prepare",
        "round": 1,
        "parts": 1,
    }
    client.app.redis.hset(f"kiln:job:{job}", "record", json.dumps(first_release))
    assert work_until(client, job).state == "done"


def test_a_step_that_raises_fails_its_job_and_keeps_the_earlier_plans(client, monkeypatch):
    job = client.submit(WORKSHOP, SHORT)
    work_until(client, job, lambda job: job.results)
    monkeypatch.setattr(steps, "advance", lambda *_: 1 / 0)
    status = work_until(client, job)
    assert status.state == "failed"
    assert "firing 'F2'" in status.errors[0] and "ZeroDivisionError" in status.errors[0]
    assert [plan.firing for plan in client.plans(job)] == ["F1"]


def test_cancelling_a_queued_job_ends_it_without_a_worker(client):
    job = client.submit(WORKSHOP, SHORT)
    assert "no worker is alive" in client.status(job).note
    assert (client.cancel(job).state, client.files(job)) == ("cancelled", {})
    assert run(client, *take(client)) == "duplicate"
    with pytest.raises(InputError, match="has no plan"):
        client.approve(job)


def test_cancelling_a_search_keeps_its_best_plan_and_skips_the_later_firings(client):
    job = client.submit(WORKSHOP, endless(islands=2))
    best = work_until(client, job, lambda job: job.progress and job.progress.best).score
    client.cancel(job)
    assert work_until(client, job).state == "cancelled"
    (plan,) = client.plans(job)
    assert plan.score >= best - 1e-12 and plan.search.stopped_by == "interrupt"
    assert not faults_of(WORKSHOP, [plan])


def test_waiting_in_the_queue_is_not_charged_to_the_time_limit():
    job = Job(id="a", name="", language="en", epoch_began=now(), epoch_work=1.0)
    assert job.epoch_seconds(job.epoch_began + timedelta(seconds=1.1)) == pytest.approx(1.1)
    assert job.epoch_seconds(job.epoch_began + timedelta(seconds=60)) == 1.0
    assert [makespan([1, 1, 1], lanes) for lanes in (1, 2, 3)] == [3, 2, 1]


def test_every_key_expires_and_a_finished_job_goes_after_its_retention(site):
    site.given["retention_days"] = 0.5 / 86_400
    site.embedded_server()
    client, redis = site.client, site.client.app.redis
    job = client.submit(WORKSHOP, SHORT)
    work_until(client, job, lambda job: job.stage == "migrate")
    assert {key.split(b":")[1] for key in redis.keys("kiln:*")} == {b"job", b"work", b"open"}
    assert all(redis.ttl(key) > 0 for key in redis.keys("kiln:*"))
    work_until(client, job)
    time.sleep(0.6)
    assert redis.keys("kiln*") == []
    with pytest.raises(UnknownJob):
        client.status(job)


@pytest.mark.parametrize("job", ["nothing", "../x", "", "a\nb"])
def test_an_unknown_job_is_bad_input(client, job):
    for ask in (client.status, client.cancel, client.approve, client.files, client.plant):
        with pytest.raises(UnknownJob):
            ask(job)


def test_a_step_whose_own_client_meets_an_outage_is_repeated_and_fails_nothing(client):
    @step_task()
    def interrupted(run):
        client.app.redis.config_set("maxmemory", 1)
        try:
            client.ping()
        finally:
            client.app.redis.config_set("maxmemory", 0)

    job = client.submit(WORKSHOP, SHORT)
    _, step = take(client)
    assert client.app.tasks["kiln.interrupted"](*step) == "the server was away"
    assert client.status(job).errors == ()
    client.app.store.drop_lease(step)
    client.app.sweep()
    assert take(client)[1] == step
