"""How workers start: spawned as on macOS, slowly while they compile, or not at all."""

import json
import os

from kilnsolver import load_plant
from tests.examples import EXAMPLES
from tests.harness import repeatable, wait_until

# billiard's default on macOS. A spawned process that had chosen a method already would refuse its parent's.
SPAWN = """
import billiard.context
billiard.context._default_context._default_context = billiard.context.SpawnContext()
"""
STILLBORN = """
import os, time
from celery import signals
signals.worker_process_init.connect(lambda **_: time.sleep(0.7) or os._exit(3), weak=False)
"""
PLAN = ("plan", EXAMPLES / "tiny", "--generations", 2, "--islands", 1, "--algorithm", "paper-genetic")


def in_every_process(site, code):
    (site.folder / "sitecustomize.py").write_text(code)
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(site.folder), os.environ.get("PYTHONPATH")]))}


def test_spawned_processes_make_the_plan(site):
    done = site.run(*PLAN, env=in_every_process(site, SPAWN))
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    assert json.loads((site.folder / "plans/F1.json").read_text())["placements"]


def test_a_worker_whose_processes_do_not_start_never_counts_as_alive_and_stops(site):
    site.embedded_server()
    worker = site.start("worker", "--processes", 1, env=in_every_process(site, STILLBORN))
    counts = set()
    wait_until(lambda: counts.add(site.client.workers()) or worker.poll() is not None)
    assert (worker.returncode, counts) == (1, {0})
    assert "its processes do not start" in site.log


def test_a_job_that_waits_for_the_first_compilation_says_so(site):
    site.embedded_server()
    job = site.client.submit(load_plant(EXAMPLES / "tiny"), repeatable())
    assert "no worker is alive" in site.client.status(job).note
    site.start("worker", env={"NUMBA_CACHE_DIR": str(site.folder / "empty")})
    wait_until(lambda: "is compiling the search" in site.client.status(job).note)
    assert site.client.workers() == 0 and "is compiling" in site.client.why_no_worker()
