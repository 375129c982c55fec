"""The compose file's own commands and settings, as plain processes against Debian's redis-server."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import httpx
import pytest
import yaml

from config.settings import Settings
from kilnsolver import InputError
from kilnui.cli import main
from tasks.night.due import read_when_quiet
from tests.examples import EXAMPLES, ROOT
from tests.harness import COMMAND, extra_program, free_port, is_listening, redis_server_program, wait_until

COMPOSE = (ROOT / "docker-compose.yml").read_text()
REDIS_PASSWORD, PASSWORD = "secretofredis", "secret of the web"


def services(variables):
    def fill(match):
        name, operator, rest = match.groups()
        assert name in variables or operator == "-", f"{name} is required"
        return str(variables.get(name, rest))

    def filled(value):
        if isinstance(value, dict):
            return {key: filled(item) for key, item in value.items()}
        if isinstance(value, list):
            return [filled(item) for item in value]
        while isinstance(value, str) and "${" in value:
            value = re.sub(r"\$\{(\w+):([-?])([^{}]*)\}", fill, value)
        return value

    return filled(yaml.safe_load(COMPOSE)["services"])


def uncontained(service, command, site, redis_port):
    """The command and environment with folders for volumes, and loopback for every address."""
    places = {"redis:6379": f"127.0.0.1:{redis_port}", "0.0.0.0": "127.0.0.1"}
    places["/data"] = "/dev/null/no-volume"
    for volume in service.get("volumes", []):
        source, target = (
            volume.split(":")[:2] if isinstance(volume, str) else (volume["source"], volume["target"])
        )
        if source in ("data", "redis"):
            places[target] = str(site.folder / source)
        else:
            # Like a mount, a hard link gives the file another name.
            inside = site.folder / "container" / target.lstrip("/")
            if not inside.exists():
                inside.parent.mkdir(parents=True, exist_ok=True)
                inside.hardlink_to(source)
            places[target] = str(inside)

    def moved(text):
        return re.sub("|".join(map(re.escape, places)), lambda match: places[match[0]], text)

    program, *arguments = map(moved, command)
    extra = {
        "redis-server": ["--port", str(redis_port), "--bind", "127.0.0.1"],
        "redis-cli": ["-p", str(redis_port)],
    }.get(program, [])
    arguments = [*arguments, *extra] if program == "redis-server" else [*extra, *arguments]
    unset = {name: "" for name in site.environment if name.startswith("KILN_")}
    environment = unset | {name: moved(value) for name, value in service["environment"].items()}
    return [COMMAND if program == "kilnsolver" else program, *arguments], environment


def test_the_services_work_together(site):
    redis_server_program()
    port = free_port()
    plant = site.folder / "our plant.xlsx"
    folder = shutil.copytree(EXAMPLES / "tiny", site.folder / "tables")
    (folder / "firings.csv").unlink()
    assert main(["convert", str(folder), str(plant)]) == 0
    described = services(
        {
            "KILN_REDIS_PASSWORD": REDIS_PASSWORD,
            "KILN_PASSWORD": PASSWORD,
            "KILN_WEB_PORT": site.given["web_port"],
            "KILN_FLOWER_PORT": site.given["flower_port"],
            "KILN_PROCESSES": 1,
            "KILN_PLANT": plant,
            "KILN_NIGHTLY_OPTIONS": '{"generations": 4}',
        }
    )

    def start(name):
        (program, *arguments), env = uncontained(described[name], described[name]["command"], site, port)
        site.start(*arguments, program=program, env=env)

    def healthy(name):
        command, env = uncontained(described[name], described[name]["healthcheck"]["test"][1:], site, port)
        return subprocess.run(command, env=os.environ | env, capture_output=True).returncode == 0

    start("redis")
    wait_until(lambda: healthy("redis"))
    assert not healthy("worker")
    for name in ("worker", "worker", "scheduler", "web", "flower"):
        start(name)
    site.given["redis_url"] = f"redis://:{REDIS_PASSWORD}@127.0.0.1:{port}/0"
    (night,) = wait_until(lambda: [job for job in site.client.jobs() if job.ended], every=0.2)
    assert night.errors == ()
    assert [plan.firing for plan in night.plans] == ["K1"] * 3
    assert len(list((site.data_dir / "plans" / "latest").glob("K1_*.json"))) == 3
    wait_until(
        lambda: (
            site.client.workers() == 2
            and all(is_listening(site.given[p]) for p in ("web_port", "flower_port"))
        )
    )
    assert [name for name in described if not healthy(name)] == []

    for url in (f"{site.web_url}/api/jobs/{night.id}", f"{site.flower_url}/api/workers?refresh=1"):
        assert httpx.get(url, trust_env=False).status_code == 401
        answer = httpx.get(url, auth=("kiln", PASSWORD), trust_env=False, timeout=30)
        assert answer.status_code == 200 and REDIS_PASSWORD not in answer.text
    assert REDIS_PASSWORD not in site.log and PASSWORD not in site.log


def test_every_setting_that_makes_sense_in_a_container_is_passed_on():
    missing = {name for name in Settings.model_fields if f"KILN_{name.upper()}: " not in COMPOSE}
    assert missing == {"format", "server_program", "clock_file"}


def test_the_containers_are_safe_by_default():
    described = services({"KILN_REDIS_PASSWORD": "a", "KILN_PASSWORD": "b"})
    ports = [port for service in described.values() for port in service.get("ports", [])]
    assert sorted(ports) == ["127.0.0.1:5555:5555", "127.0.0.1:8000:8000"]
    assert not {"volumes", "container_name"} & set(described["worker"])
    dockerfile = (ROOT / "Dockerfile").read_text()
    assert re.findall(r"(?m)^USER (\w+)", dockerfile) == ["kiln"]
    assert (ROOT / re.search(r"--constraint (\S+)", dockerfile)[1]).exists()


@pytest.mark.parametrize(
    ("given", "mounted", "within"),
    [
        ({"KILN_PLANT": "/srv/our plant.xlsx"}, "/srv/our plant.xlsx", "."),
        ({"KILN_PLANT": "../plant.json"}, ROOT.parent / "plant.json", "."),
        ({"KILN_PLANT": "/srv/erp/plant.ods", "KILN_PLANT_FOLDER": "/srv/erp"}, "/srv/erp", "plant.ods"),
        ({}, ROOT / "plant", "."),
    ],
)
def test_compose_itself_mounts_the_plant_where_it_is_read_with_its_suffix(given, mounted, within):
    command = [extra_program("docker-compose"), "--env-file", os.devnull, "config", "--format", "json"]
    variables = {"KILN_REDIS_PASSWORD": "a", "KILN_PASSWORD": "b", **given}
    done = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, text=True, check=True)
    described = json.loads(done.stdout)["services"]
    read = Path(described["scheduler"]["command"][-1])
    assert read.suffix == Path(given.get("KILN_PLANT", "")).suffix
    for service in (described["scheduler"], described["web"]):
        (mount,) = [volume for volume in service["volumes"] if volume["type"] == "bind"]
        assert (mount["source"], mount["read_only"]) == (str(mounted), True)
        assert Path(mount["target"], within) == read == Path(service["environment"]["KILN_PLANT"])


def test_a_mounted_workbook_that_was_saved_anew_is_not_planned_as_it_used_to_be(tmp_path):
    workbook, mounted = tmp_path / "plant.xlsx", tmp_path / "mounted.xlsx"
    main(["convert", str(EXAMPLES / "tiny"), str(workbook)])
    with workbook.open() as held:
        # Like a mount, this leads to the file itself and not to its name.
        mounted.symlink_to(f"/dev/fd/{held.fileno()}")
        assert read_when_quiet(mounted, quiet=0).plant.pieces
        shutil.copy(workbook, tmp_path / "new").replace(workbook)
        with pytest.raises(InputError, match="set KILN_PLANT_FOLDER"):
            read_when_quiet(mounted, quiet=0)
