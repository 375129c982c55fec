import os
import resource
from datetime import date, timedelta

import pytest

from kilnsolver.errors import KilnError
from tasks.store.archive import Archive, nightly_id
from tasks.store.job import Job


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def night(day, state="done"):
    when = date(2027, 3, day)
    return Job(id=nightly_id(when), name="", language="en", night=when, state=state)


def test_latest_follows_the_last_whole_night_and_never_goes_back(tmp_path):
    archive = Archive(tmp_path)
    for job in (night(1), night(3), night(2), night(4, "cancelled")):
        archive.publish(job, {"F1.json": job.id.encode()})
    assert (tmp_path / "plans/latest/F1.json").read_text() == archive.latest().id == "nightly-2027-03-03"
    assert names(tmp_path / "plans") == [*(f"2027-03-0{day}" for day in "1234"), "latest"]


def test_publishing_again_changes_nothing_but_finishes_what_a_crash_left(tmp_path):
    archive = Archive(tmp_path)
    archive.publish(night(1), {"F1.json": b"first"})
    (tmp_path / "plans/latest").unlink()
    archive.publish(night(1), {"F1.json": b"second"})
    assert (tmp_path / "plans/latest/F1.json").read_bytes() == b"first"


def test_running_out_of_space_leaves_no_half_written_plan(tmp_path):
    archive = Archive(tmp_path)
    archive.publish(night(1), {"F1.json": b"yesterday"})
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**7, usual[1]))
    try:
        with pytest.raises(KilnError, match=r"cannot publish the plans in .*2027-03-02: File too large"):
            archive.publish(night(2), {"F1.json": b"fits", "F2.json": bytes(10**7 + 1)})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert names(tmp_path / "plans") == ["2027-03-01", "latest"]
    assert (tmp_path / "plans/latest/F1.json").read_bytes() == b"yesterday"


def test_pruning_takes_old_jobs_and_drafts_but_no_night_and_nothing_of_the_users(tmp_path):
    archive = Archive(tmp_path)
    for job in (night(1), Job(id="old", name="", language="en"), Job(id="new", name="", language="en")):
        archive.publish(job, {})
    for name in ("plans/.left.part", "jobs/notes"):
        (tmp_path / name).mkdir()
    for name in ("plans/.left.part", "jobs/notes", "jobs/old", "plans/2027-03-01"):
        os.utime(tmp_path / name, (0, 0))
    archive.prune(timedelta(days=1))
    assert names(tmp_path / "jobs") == ["new", "notes"]
    assert names(tmp_path / "plans") == ["2027-03-01", "latest"]
