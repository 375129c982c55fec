"""Running the embedded server: with an append-only file, on a socket for its owner alone."""

import logging
import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic, sleep

from config.settings import Settings
from kilnsolver.errors import KilnError
from tasks.address import socket_path
from tasks.store.server import Identity
from workers.server.journal import mend, saved_format
from workers.server.programs import choose_program
from workers.supervisor import MAX_FAILED_STARTS, Part

log = logging.getLogger(__name__)

LOADING_SECONDS = 120
"""How long the server may take to read its append-only file."""
_DAMAGE = re.compile(r"check-aof|RDB|AOF|append only file|rdbLoad")
_DISK_TROUBLE = re.compile(r"Permission denied|No space left|Read-only file system|quota exceeded")


@contextmanager
def embedded_server(settings: Settings) -> Iterator[Part]:
    """The server for the data folder, with its data loaded. Its log is `redis/log` there."""
    data_dir = settings.data_dir
    home, path = data_dir / "redis", socket_path(data_dir)
    # Before anything is written, so that a folder which no program here can read is never touched.
    program = choose_program(settings.server_program, saved_format(home))
    for folder in (home, path.parent):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Asking again checks a folder that someone else may have made meanwhile.
    socket_path(data_dir)
    home.chmod(0o700)
    (home / "log").write_bytes(b"")
    mend(home)
    options = {
        "port": 0,
        "unixsocket": path,
        "unixsocketperm": 600,
        "dir": home,
        "appendonly": "yes",
        # Keeps the file short enough for `mend` to read it at each start.
        "auto-aof-rewrite-min-size": "16mb",
        "save": "",
        "loglevel": "warning",
        "logfile": "log",
    }
    arguments = [str(word) for name, value in options.items() for word in (f"--{name}", value)]
    part = Part("the server", [str(program.program), *arguments])
    try:
        deadline = monotonic() + LOADING_SECONDS
        while not _has_loaded(path):
            part.tend()
            if part.quick_deaths >= MAX_FAILED_STARTS or monotonic() > deadline:
                raise KilnError(_why_not_started(program, home))
            sleep(0.01)
        log.info("the server is %s", program)
        yield part
    finally:
        part.kill()
        with suppress(OSError):
            path.unlink(missing_ok=True)
            if not path.is_relative_to(data_dir.resolve()):
                path.parent.rmdir()


def is_listening(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        probe.settimeout(1)
        return probe.connect_ex(str(path)) == 0


def _has_loaded(path: Path) -> bool:
    """The server listens before it reads its files, and may yet refuse them."""
    with suppress(OSError), socket.socket(socket.AF_UNIX) as probe:
        probe.settimeout(1)
        probe.connect(str(path))
        probe.sendall(b"PING\r\n")
        return probe.recv(5) == b"+PONG"
    return False


def _why_not_started(program: Identity, home: Path) -> str:
    said = (home / "log").read_text(errors="replace").strip()
    last_words = said.rpartition("\n")[2]
    # On damage, the server's own last words advise a tool that may not be installed.
    if _DAMAGE.search(said) and not _DISK_TROUBLE.search(said):
        return (
            f"the server's files in {home} are damaged beyond repair, as its `log` there says. "
            "Rename that folder and start again: the plans and the history stay, and waiting jobs are lost"
        )
    return f"{program} does not start in {home}: {last_words or 'it gives no reason'}"
