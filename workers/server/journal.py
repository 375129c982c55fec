"""The server's append-only file: who can read it, and how it is mended after a power cut.

It is really a folder. A manifest there names a snapshot, and the files of the commands that came after it.
"""

import logging
import os
import re
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from kilnsolver.disk import write_files
from tasks.store.server import Identity

log = logging.getLogger(__name__)

FOLDER = "appendonlydir"
_MANIFEST = "appendonly.aof.manifest"
_HEADER = re.compile(rb"(?:REDIS|VALKEY)(\d{3,4})\xfa.(redis|valkey)-ver.(\d+\.\d+\.\d+)", re.DOTALL)
_COMMAND, _WORD = re.compile(rb"\*([1-9]\d{0,9})\r\n"), re.compile(rb"\$(\d{1,10})\r\n")
_SHARED_SINCE = {10: (7, 0), 11: (7, 2)}
"""The snapshot formats from before Redis and Valkey parted, and the release from which both read them."""


class Format(NamedTuple):
    version: int
    writer: Identity

    def is_read_by(self, program: Identity) -> bool:
        if self.version in _SHARED_SINCE:
            return program.release >= _SHARED_SINCE[self.version]
        return program.name == self.writer.name and program.release >= self.writer.release


def saved_format(home: Path) -> Format | None:
    """None if the server has saved nothing in `home` that says who wrote it."""
    for snapshot in _listed(home, "b"):
        with snapshot.open("rb") as file:
            if found := _HEADER.match(file.read(64)):
                return Format(int(found[1]), Identity(found[2].decode().capitalize(), found[3].decode()))
    return None


def mend(home: Path) -> None:
    """Cut the commands off where they stop being whole, after making a copy of every file.

    The server would refuse zeros between two commands, and would take those within one for data.
    """
    files = _listed(home, "i")
    for position, file in enumerate(files):
        whole, size = whole_length(file.read_bytes()), file.stat().st_size
        if whole < size:
            copy = home / f"damaged-{datetime.now():%Y%m%d-%H%M%S-%f}"
            write_files(copy, {path.name: path.read_bytes() for path in (home / FOLDER).iterdir()})
            # Later commands build on those that are lost.
            for later in reversed(files[position + 1 :]):
                size += later.stat().st_size
                os.truncate(later, 0)
            os.truncate(file, whole)
            log.warning(
                "the server's file %s was damaged, as by a power cut. All that was whole is recovered, "
                "and the last %d bytes are dropped. A copy from before is in %s",
                *(file.name, size - whole, copy),
            )
            return


def whole_length(commands: bytes) -> int:
    """How many bytes from the start are whole commands and whole transactions."""
    whole = at = 0
    in_transaction = False
    while command := _COMMAND.match(commands, at):
        at, words = command.end(), int(command[1])
        for _ in range(words):
            word = _WORD.match(commands, at)
            if word is None or not commands.startswith(b"\r\n", at := word.end() + int(word[1])):
                return whole
            at += 2
        if words == 1 and word:
            name = commands[word.end() : at - 2].upper()
            in_transaction = name == b"MULTI" or (in_transaction and name != b"EXEC")
        if not in_transaction:
            whole = at
    return whole


def _listed(home: Path, kind: str) -> list[Path]:
    """The manifest's snapshot (`b`) or files of commands (`i`), in order. The server reports missing ones."""
    manifest = home / FOLDER / _MANIFEST
    text = manifest.read_text(errors="replace") if manifest.exists() else ""
    names = re.findall(rf"(?m)^file ([\w.]+) seq \d+ type {kind}\b", text)
    return [path for name in names if (path := manifest.with_name(name)).is_file()]
