"""The command as a user installs it, outside the checkout. Only its dependencies are borrowed from here."""

import os
import shutil
import subprocess
import sys
import venv
from importlib.metadata import distribution

from tests.examples import ROOT

PACKAGES = ["kilnui", "workers", "tasks", "kilnsolver", "config"]


def run(*command, **how):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, **how)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def install(folder, source):
    """A new environment with kilnsolver from `source`. Returns its site-packages."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/python*/site-packages")
    # A path in a .pth file does not bring along that folder's own .pth files, so not the editable install.
    (packages / "borrowed.pth").write_text(str(distribution("numba").locate_file("")))
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed", "--no-compile"]
    run(folder / "bin/python", "-P", "-m", "pip", "install", *offline, source)
    return packages


def contents(packages):
    paths = (path for name in PACKAGES for path in (packages / name).rglob("*") if path.is_file())
    return {path.relative_to(packages): path.read_bytes() for path in paths}


def test_example_schedule_and_plan_work_from_a_wheel_and_from_a_git_url(tmp_path):
    source, desk = tmp_path / "source", tmp_path / "desk"
    for name in (*PACKAGES, "examples"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore", ".gitattributes"):
        shutil.copy(ROOT / name, source)
    git = [
        "git",
        "-C",
        source,
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@localhost",
        "-c",
        "commit.gpgsign=0",
    ]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "All of it"]):
        run(*git, *arguments)
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source)
    from_wheel = install(tmp_path / "wheel", *tmp_path.glob("*.whl"))
    from_git = install(tmp_path / "git", f"git+{source.as_uri()}")
    shutil.rmtree(source)
    # So one of them can stand for both in the search, which takes long to compile.
    assert contents(from_wheel) == contents(from_git)

    desk.mkdir()
    for name in ("tasks.py", "config.py"):
        (desk / name).write_text("raise SystemExit('a file of the user was imported')")
    how = {"cwd": desk, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}}
    run(tmp_path / "git/bin/kilnsolver", "example", "other", **how)
    command = tmp_path / "wheel/bin/kilnsolver"
    run(command, "example", "plant", **how)
    first = run(command, "schedule", "plant", "--generations", 2, "--out", "first", **how)
    second = run(command, "schedule", "plant", "--generations", 2, "--local", "--out", "again", **how)
    assert "Compiling" in first.stderr and "Compiling" not in second.stderr
    assert (desk / first.stdout.splitlines()[-1].removeprefix("Report: ")).exists()
    run(command, "check", "plant", "first/schedule.json", **how)
    # The paper's algorithm compiles in seconds.
    run(command, "plan", ROOT / "examples/tiny", "--generations", 2, "--algorithm", "paper-genetic", **how)
    run(command, "check", ROOT / "examples/tiny", *sorted(desk.glob("plans/*.json")), **how)
