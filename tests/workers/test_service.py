"""`kilnsolver up` and the commands that talk to it."""

import json
import shutil
import signal
import socket
import stat
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import httpx
import pytest

from config.settings import Settings
from kilnsolver import InputError, load_plant
from kilnsolver.plan.storage import read_plan
from kilnui.cli import main
from tasks.address import socket_path
from tasks.store.archive import nightly_id
from tasks.store.job import now
from tests.examples import EXAMPLES
from tests.harness import Site, essence, faults_of, is_listening, repeatable, wait_until
from workers.service import check_exposure

DAY = timedelta(days=1)


class Webhook(BaseHTTPRequestHandler):
    """Refuses the first post, and records the others."""

    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.posts += 1
        if self.server.posts > 1:
            self.server.heard.append(body)
        self.send_response(204 if self.server.posts > 1 else 503)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def webhook():
    with HTTPServer(("127.0.0.1", 0), Webhook) as server:
        server.posts, server.heard = 0, []
        Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def command(service, monkeypatch, capsys, tmp_path):
    """Runs a command against the shared service, in this process."""
    monkeypatch.setenv("KILN_DATA_DIR", str(service.data_dir))
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        ended = main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        assert ended == status, err
        return err if status else out

    return run


def test_the_life_of_a_service_over_three_nights(site, webhook):
    plant = shutil.copytree(EXAMPLES / "workshop", site.folder / "plant")
    starts = [
        datetime.now(UTC).replace(tzinfo=None, microsecond=0) + days * DAY for days in (-1, 1.2, 1.8, 2.5, 9)
    ]
    rows = [f"F{number},K1,{start}" for number, start in enumerate(starts)]
    (plant / "firings.csv").write_text("\n".join(["firing,kiln,start", *rows]))
    site.given |= {
        "timezone": "UTC",
        "nightly_at": f"{now() - timedelta(hours=1):%H:%M}",
        "nightly_options": {"generations": 4},
        "nightly_mode": "firings",
        "webhook_url": f"http://127.0.0.1:{webhook.server_port}/token-of-the-hook",
    }
    site.set_clock(today := now())
    service, client, latest = site.up(plant), site.client, site.data_dir / "plans" / "latest"
    site.node("scheduler", plant)

    # The night that was missed an hour ago: beat starts it, and two schedulers run it once.
    first = wait_until(client.latest_nightly)
    assert sorted(path.name for path in latest.glob("*.json")) == ["F1.json", "F2.json", "F3.json"]
    assert (latest / "F1.html").exists() and latest.resolve().name == str(first.night)
    assert not faults_of(load_plant(plant), client.plans(first.id))
    assert len(client.jobs()) == 1 and timedelta(hours=22) < client.next_run() - now() < DAY

    # The next night keeps the approved load, though its orders are gone, and plans around it.
    (approved,) = client.approve(first.id, "F2")
    (plant / "orders.csv").write_text("\n".join((plant / "orders.csv").read_text().splitlines()[::2]))
    site.set_clock(today + DAY)
    second = site.wait(nightly_id(first.night + DAY))
    plans = [read_plan(latest / f"F{number}.json") for number in (1, 2, 3)]
    assert [plan.approved for plan in second.plans] == [False, True, False]
    assert plans[1].placements == approved.placements
    assert plans[0].placements != client.plan(first.id, "F1").placements
    assert not faults_of(load_plant(plant), plans)

    # A broken plant fails its night, and yesterday's plans stay.
    (plant / "pieces.csv").write_text((plant / "pieces.csv").read_text()[:-30])
    site.set_clock(today + 2 * DAY)
    third = site.wait(nightly_id(first.night + 2 * DAY))
    assert third.state == "failed" and "pieces.csv" in third.errors[0]
    assert latest.resolve().name == str(second.night)

    # A data folder that takes no writing fails the job, whose plans can still be fetched.
    (site.data_dir / "jobs").write_text("in the way")
    fourth = site.wait(client.submit(load_plant(EXAMPLES / "tiny"), repeatable(generations=2)))
    assert fourth.state == "failed" and "cannot publish" in fourth.errors[0]
    assert "F2.json" in client.files(fourth.id)

    wait_until(lambda: len(webhook.heard) == 4, 30)
    jobs = (first, second, third, fourth)
    assert {post["id"]: post["state"] for post in webhook.heard} == {job.id: job.state for job in jobs}
    assert "HTTP 503" in site.log and "token-of-the-hook" not in site.log

    service.send_signal(signal.SIGTERM)
    assert service.wait(30) == 0
    assert [process.cmdline()[2] for process in site.processes()] == ["scheduler"]
    assert not socket_path(site.data_dir).exists() and not is_listening(site.given["flower_port"])
    assert essence(client.plans(second.id)) == essence(plans), "published plans need no server"


def test_submit_status_result_and_approve(command, service, tmp_path):
    plant = shutil.copytree(EXAMPLES / "tiny", tmp_path / "plant")
    (job,) = command("submit", plant, "--generations", 20).splitlines()
    shutil.rmtree(plant)
    assert "score 1.0438645" in command("result", job, "--wait", "--out", "out")
    assert (tmp_path / "out/F1.json").read_bytes() == (
        service.data_dir / "jobs" / job / "F1.json"
    ).read_bytes()

    assert "F2 at 2027-03-02 06:00 is approved" in command("approve", job, "F2")
    assert "choose one of F1, F2" in command("approve", job, "F9", status=2)
    status = json.loads(command("status", job, "--json"))
    assert (status["state"], [plan["approved"] for plan in status["plans"]]) == ("done", [False, True])
    command("approve", job, "--undo")
    assert "approved" not in command("status", job)
    assert job in command("status") and job in command("status", "--json")
    assert "is done" in command("cancel", job)
    assert "there is no job" in command("result", "nothing", status=2)


def test_cancel_keeps_the_best_plan_so_far(command, service, tmp_path):
    job = command(
        "submit", EXAMPLES / "workshop", "--algorithm", "paper-genetic", "--gap", 0, "--time-limit", 600
    ).strip()
    best = wait_until(lambda: service.client.status(job).score)
    assert "F1 (1 of 3): score" in command("status", job)
    assert "add --wait" in command("result", job, status=1)
    assert "is cancelled, with 1 plan" in command("cancel", job)
    command("result", job)
    assert read_plan(tmp_path / "plans/F1.json").score >= best - 1e-12


def test_plan_uses_the_running_service_and_flower_shows_its_tasks(command, service):
    def ask(path):
        return httpx.get(f"{service.flower_url}{path}", trust_env=False, timeout=30)

    wait_until(lambda: any(name.startswith("worker-") for name in ask("/api/workers").json()), 30)
    command("plan", EXAMPLES / "tiny", "--generations", 4, "--islands", 2)
    job = service.client.jobs(1)[0].id

    def shown():
        tasks = ask("/api/tasks").json().values()
        return {(task["name"], task["args"]) for task in tasks if task["state"] == "SUCCESS"}

    wait_until(lambda: ("kiln.reduce", f"job {job}, firing 'F2'") in shown(), 30)
    assert ("kiln.evolve", f"job {job}, firing 'F1', island 1, epoch 2") in shown()
    assert 'task="kiln.evolve",type="task-succeeded"' in ask("/metrics").text
    assert "access-control-allow-origin" not in ask("/api/tasks").headers
    sent = httpx.post(f"{service.flower_url}/api/task/send-task/kiln.tick", trust_env=False)
    assert sent.status_code == 403


def test_the_embedded_server_is_for_its_owner_alone(service):
    path = socket_path(service.data_dir)
    assert [stat.S_IMODE(one.stat().st_mode) for one in (path, path.parent)] == [0o600, 0o700]
    assert service.client.app.redis.config_get("port", "appendonly") == {"port": "0", "appendonly": "yes"}


def test_a_data_folder_may_have_a_long_and_odd_path(tmp_path):
    with Site(tmp_path, data_dir=tmp_path / ("año 100% #1? " * 12)) as site:
        site.data_dir = site.settings.data_dir
        site.embedded_server()
        job = site.client.submit(load_plant(EXAMPLES / "tiny"), repeatable())
        assert site.client.app.queued_ids("kiln.1-on-demand") == {f"{job}.1.0"}
    assert not socket_path(site.data_dir).parent.exists()


def test_a_second_service_on_the_folder_is_refused(service):
    second = service.run("up")
    assert second.returncode == 1 and "a service is already running" in second.stderr
    service.client.ping()


def test_listening_beyond_loopback_requires_a_password():
    check_exposure(Settings.load(host="::1"))
    check_exposure(Settings.load(host="0.0.0.0", password="secret"))
    with pytest.raises(InputError, match="set KILN_PASSWORD"):
        check_exposure(Settings.load(host="0.0.0.0"))


def test_a_busy_port_is_refused(site):
    with socket.create_server(("127.0.0.1", site.given["flower_port"])):
        refused = site.run("up")
    assert refused.returncode == 1 and "KILN_FLOWER_PORT" in refused.stderr
    assert site.processes() == []


@pytest.mark.parametrize(
    ("setting", "value", "status", "cause"),
    [
        ("PLANT", "/no/such/plant", 2, "no such plant"),
        ("NIGHTLY_OPTIONS", '{"islands": 0}', 2, "nightly_options: option islands"),
        ("NIGHTLY_OPTIONS", '{"firing": "F1"}', 2, "cannot apply to every night"),
        ("DATA_DIR", "/dev/null/data", 1, "cannot write to the data folder"),
    ],
)
def test_up_refuses_what_would_go_wrong_later(monkeypatch, capsys, setting, value, status, cause):
    monkeypatch.setattr("workers.logs.start_logging", lambda *_: None)
    monkeypatch.setenv(f"KILN_{setting}", value)
    assert main(["up"]) == status
    assert cause in capsys.readouterr().err
