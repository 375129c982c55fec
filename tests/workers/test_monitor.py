"""Flower's Broker page, on servers that want TLS, a user of their own and a database other than 0."""

import re
import subprocess

import httpx
import pytest

from config.settings import Settings
from kilnsolver import load_plant
from tasks.client import Client
from tasks.engine.app import ON_DEMAND
from tests.examples import EXAMPLES
from tests.harness import free_port, is_listening, repeatable, wait_until

RIGHTS = "~* &* +@all -@dangerous"


@pytest.mark.parametrize("scheme", ["rediss", "unix"])
def test_the_broker_page_counts_the_queue_that_the_url_names(site, scheme, tmp_path_factory):
    certificate, key, port = site.folder / "tls.crt", site.folder / "tls.key", free_port()
    socket = tmp_path_factory.mktemp("s") / "s"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    subprocess.run(
        [
            "openssl",
            *request.split(),
            "-addext=subjectAltName=IP:127.0.0.1",
            "-out",
            certificate,
            "-keyout",
            key,
        ],
        check=True,
        capture_output=True,
    )
    tls = ["--tls-cert-file", certificate, "--tls-key-file", key, "--tls-ca-cert-file", certificate]
    site.redis_server("--tls-port", port, *tls, "--unixsocket", socket)
    site.client.app.redis.execute_command("ACL", "SETUSER", "kiln", "on", ">hunter;2", *RIGHTS.split())
    site.given["redis_url"] = {
        "rediss": f"rediss://kiln:hunter%3B2@127.0.0.1:{port}/3"
        f"?ssl_ca_certs={certificate}&ssl_certfile={certificate}&ssl_keyfile={key}",
        "unix": f"unix://kiln:hunter%3B2@{socket}?db=3",
    }[scheme]
    with Client(Settings.load(**site.given)) as client:
        for _ in range(2):
            client.submit(load_plant(EXAMPLES / "tiny"), repeatable())

    site.start("flower")
    wait_until(lambda: is_listening(site.given["flower_port"]))
    page, api = (
        httpx.get(site.flower_url + path, trust_env=False, timeout=30)
        for path in ("/broker", "/api/queues/length")
    )
    assert re.findall(rf"<td>{ON_DEMAND}</td>\s*<td[^>]*>(\w+)", page.text) == ["2"]
    assert {"name": ON_DEMAND, "messages": 2} in api.json()["active_queues"]
    assert "hunter" not in page.text + site.log
