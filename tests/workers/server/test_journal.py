"""The embedded server's files after a power cut."""

import random

import pytest

from kilnsolver import load_plant
from kilnsolver.errors import KilnError
from tests.examples import EXAMPLES
from tests.harness import repeatable
from workers.server.journal import whole_length

TINY = load_plant(EXAMPLES / "tiny")


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def power_cut(site):
    """Leaves a stopped server with two jobs. Returns them, and the file of commands."""
    server = site.embedded_server()
    jobs = [site.client.submit(TINY, repeatable()) for _ in range(2)]
    server.kill()
    (commands,) = site.data_dir.glob("redis/appendonlydir/*.incr.aof")
    return jobs, commands


def test_up_recovers_what_is_whole_keeps_a_copy_and_says_so(site):
    jobs, commands = power_cut(site)
    commands.write_bytes(commands.read_bytes() + bytes(4096))
    damaged = files_in(commands.parent)

    site.up("--processes", 1)
    assert [site.wait(job).state for job in jobs] == ["done", "done"]
    (copy,) = site.data_dir.glob("redis/damaged-*")
    assert files_in(copy) == damaged
    assert "the last 4096 bytes are dropped" in site.log and str(copy) in site.log


@pytest.mark.parametrize("zeros", [8, 100_000])
def test_zeros_within_a_job_drop_that_job_whole(site, zeros):
    (first, second), commands = power_cut(site)
    data = commands.read_bytes()
    end = data.index(b"\r\n", data.rindex(b'"format":1'))
    commands.write_bytes(data[: end - 4] + bytes(zeros) + data[end - 4 + zeros :])

    site.embedded_server()
    assert [status.id for status in site.client.jobs()] == [first]
    assert site.client.app.redis.keys(f"*{second}*") == []


def test_a_damaged_snapshot_is_left_alone_and_the_advice_works(site):
    _, commands = power_cut(site)
    (snapshot,) = commands.parent.glob("*.rdb")
    snapshot.write_bytes(snapshot.read_bytes()[:50] + bytes(50))
    damaged = files_in(commands.parent)
    with pytest.raises(KilnError, match=r"damaged beyond repair.*Rename that folder"):
        site.embedded_server()
    assert files_in(commands.parent) == damaged

    (site.data_dir / "redis").rename(site.data_dir / "old")
    site.embedded_server()
    assert site.client.jobs() == []


def command(*words):
    return b"*%d\r\n" % len(words) + b"".join(b"$%d\r\n%s\r\n" % (len(word), word) for word in words)


def test_a_cut_anywhere_keeps_exactly_the_whole_commands_and_transactions():
    rng = random.Random(1)
    values = [b"", bytes(9), b"\r\n", command(b"EXEC"), b"MULTI", rng.randbytes(30)]
    singles = [command(b"SET", b"key", value) for value in values]
    units = [*singles, *(command(b"MULTI") + one + one + command(b"exec") for one in singles)]
    rng.shuffle(units)
    data, ends = b"".join(units), [len(b"".join(units[:count])) for count in range(len(units) + 1)]
    for cut in range(len(data) + 1):
        expected = max(end for end in ends if end <= cut)
        assert [whole_length(data[:cut] + bytes(zeros)) for zeros in (0, 1, 500)] == [expected] * 3
