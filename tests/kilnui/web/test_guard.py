"""Who may ask, and how much, of real web servers."""

import sys

import httpx
import pytest

from kilnui.web import api as api_routes
from kilnui.web import pages
from tasks.store.roster import Member
from tests.harness import PATIENCE, Site, is_listening, wait_until

SIGNED_IN = ("kiln", "contraseña")


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    """The web page with a password and a small limit, and no queue behind it."""
    with Site(tmp_path_factory.mktemp("web"), password=SIGNED_IN[1], max_upload_mb=0.01) as site:
        site.start("web")
        wait_until(lambda: is_listening(site.given["web_port"]))
        with httpx.Client(base_url=site.web_url, auth=SIGNED_IN, timeout=PATIENCE, trust_env=False) as client:
            yield client


def test_on_loopback_only_its_own_host_and_origin_are_served(api):
    for host in ("127.0.0.1:8000", "localhost:9000", "[::1]:8000"):
        assert api.get("/docs", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200
    for host in ("other.example", "localhost.other.example:8000", "other.example@localhost", "[", ""):
        assert api.get("/docs", headers={"Host": host}).status_code == 403
    for origin in ("http://other.example", "http://127.0.0.1:1", "null"):
        assert api.post("/api/jobs", headers={"Origin": origin}).status_code == 403
        assert api.get("/api/jobs", headers={"Origin": origin}).status_code == 403
    assert api.post("/api/jobs", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    assert api.get("/docs", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 200


def test_elsewhere_it_does_not_start_without_a_password(site):
    process = site.start("-m", "kilnui.web", env={"KILN_HOST": "0.0.0.0"}, program=sys.executable)
    assert process.wait(PATIENCE) == 2
    assert "KILN_PASSWORD" in site.log


def test_with_a_password_every_route_asks_for_it(alone):
    routes = [
        (method, route.path)
        for router in api_routes.ROUTERS + pages.ROUTERS
        for route in router.routes
        for method in route.methods
    ]
    assert len(routes) > 15
    for method, path in [*routes, ("GET", "/openapi.json"), ("GET", "/static/site.css"), ("GET", "/nowhere")]:
        for auth in (None, ("kiln", "wrong"), ("other", "contraseña")):
            answer = alone.request(method, path, auth=auth)
            assert answer.status_code == 401
            assert answer.headers["WWW-Authenticate"].startswith("Basic")
    assert alone.get("/docs", headers={"Authorization": "Basic a"}, auth=None).status_code == 401

    assert alone.get("/docs", headers={"Host": "kiln.plant.example"}).status_code == 200
    assert alone.post("/api/jobs", headers={"Origin": "http://other.example"}).status_code == 403


def test_too_large_an_upload_gets_413_whether_or_not_it_states_its_length(alone):
    request = alone.build_request("POST", "/api/jobs", files={"files": ("pieces.csv", b"x" * 10_001)})
    answer = alone.send(request)
    assert answer.status_code == 413
    assert "0.01 MB" in answer.json()["detail"][0]

    headers = {"Content-Type": request.headers["Content-Type"]}
    assert alone.post("/api/jobs", content=iter([request.read()]), headers=headers).status_code == 413


def test_without_a_server_the_api_says_503_and_the_home_page_says_why(alone):
    assert alone.get("/api/jobs").status_code == 503
    home = alone.get("/")
    assert home.status_code == 200
    assert "no service is running" in home.text


def test_home_raises_no_alarm_for_a_worker_that_is_still_compiling(site):
    site.embedded_server()
    site.start("web")
    wait_until(lambda: is_listening(site.given["web_port"]))
    with httpx.Client(base_url=site.web_url, timeout=PATIENCE, trust_env=False) as web:
        assert "No worker is running" in wait_until(lambda: site.client.ping() or web.get("/").text)

        def home_while_compiling():
            site.client.app.roster.check_in(Member("compiler", 1, "worker-1@here"))
            return (text := web.get("/").text).count("getting ready") and text

        assert 'class="alarm"' not in wait_until(home_while_compiling)
