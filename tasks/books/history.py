"""The history on disk: one SQLite file in the data folder. Each use is a transaction of its own."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any
from uuid import uuid4

from pydantic import BaseModel, TypeAdapter

from kilnsolver.errors import KilnError
from kilnsolver.plant.model import Plant
from tasks.books.entries import Approval, Balance, Basis, Entry, FiringKey, OnHand, OwnRun, on_hand

FILE_NAME = "history.sqlite"
FORMAT = 1
"""Kept as SQLite's `user_version`."""
PATIENCE_SECONDS = 30
KEPT_RUNS = 60

# The columns are for searching. The body has the whole record, as JSON.
_SCHEMA = f"""
CREATE TABLE identity (id TEXT NOT NULL);
CREATE TABLE entries (
    id INTEGER PRIMARY KEY, kind TEXT NOT NULL, happened TEXT NOT NULL, firing TEXT, start TEXT,
    undone INTEGER NOT NULL, closed INTEGER NOT NULL, key TEXT UNIQUE, request TEXT, body TEXT NOT NULL);
CREATE UNIQUE INDEX booked_once ON entries (firing, start) WHERE kind = 'booking' AND NOT undone;
CREATE INDEX by_firing ON entries (firing, start);
CREATE INDEX by_time ON entries (happened);
CREATE INDEX still_open ON entries (id) WHERE NOT closed AND NOT undone;
CREATE TABLE approvals (
    firing TEXT, start TEXT, job TEXT NOT NULL, state TEXT NOT NULL, body BLOB NOT NULL,
    PRIMARY KEY (start, firing));
CREATE TABLE basis (read_at TEXT NOT NULL, mode TEXT NOT NULL, files BLOB NOT NULL, balance BLOB NOT NULL);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, job TEXT UNIQUE NOT NULL, body TEXT NOT NULL, counts BLOB NOT NULL,
    plant BLOB NOT NULL);
PRAGMA user_version = {FORMAT}
"""
_COUNTS = TypeAdapter(dict[str, OnHand])


class History:
    def __init__(self, data_dir: Path) -> None:
        self.path = data_dir / FILE_NAME

    @contextmanager
    def reading(self) -> Iterator["Tables"]:
        """Where there is no history yet, this sees an empty one and leaves no file."""
        with self._explaining(), closing(self._connect(self.path.exists())) as db:
            db.execute("BEGIN")
            if self._format(db):
                yield Tables(db)
            else:
                with closing(self._connect(False)) as empty:
                    yield Tables(_created(empty))

    @contextmanager
    def writing(self, keep: bool = True) -> Iterator["Tables"]:
        """One writer at a time, and all that it writes is on the disk, or none of it.

        Without `keep` it is a trial, of which nothing stays.
        """
        with self._explaining():
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with closing(self._connect(True)) as db:
                db.execute("PRAGMA synchronous = EXTRA")
                db.execute("BEGIN IMMEDIATE")
                yield Tables(db if self._format(db) else _created(db))
                db.execute("COMMIT" if keep else "ROLLBACK")

    def identity(self) -> str | None:
        """None unless a scheduler keeps this history, or once did."""
        with self.reading() as tables:
            return tables.identity()

    def claim(self) -> str:
        if identity := self.identity():
            return identity
        with self.writing() as tables:
            return tables.identity() or tables.new_identity()

    def _connect(self, on_disk: bool) -> sqlite3.Connection:
        return sqlite3.connect(self.path if on_disk else ":memory:", PATIENCE_SECONDS, isolation_level=None)

    def _format(self, db: sqlite3.Connection) -> int:
        (version,) = db.execute("PRAGMA user_version").fetchone()
        if version > FORMAT:
            raise KilnError(f"{self.path}: history format {version} needs a later release of kilnsolver")
        return int(version)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, zlib.error, OSError) as error:
            raise KilnError(f"{self.path}: the history cannot be used: {error}") from None


class Tables:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def identity(self) -> str | None:
        return next((identity for (identity,) in self._rows("SELECT id FROM identity")), None)

    def new_identity(self) -> str:
        self._rows("INSERT INTO identity VALUES (?)", identity := uuid4().hex)
        return identity

    def add(self, entry: Entry, key: str | None = None, request: str | None = None) -> Entry:
        """`key` names the request that it answers, so that a repeat can be told."""
        entry = entry.model_copy(update={"id": self.last_entry() + 1})
        row = (entry.id, entry.kind, entry.happened, entry.firing, entry.start, entry.closed, key, request)
        self._rows("INSERT INTO entries VALUES (?, ?, ?, ?, ?, 0, ?, ?, ?, ?)", *row, _json(entry))
        return entry

    def amend(self, entry: Entry, **changes: object) -> Entry:
        entry = entry.model_copy(update=changes)
        row = (entry.undone_at is not None, entry.closed, _json(entry), entry.id)
        self._rows("UPDATE entries SET undone = ?, closed = ?, body = ? WHERE id = ?", *row)
        return entry

    def last_entry(self) -> int:
        return int(self._rows("SELECT coalesce(max(id), 0) FROM entries")[0][0])

    def entry(self, entry_id: int) -> Entry | None:
        return next(iter(self._entries("id = ?", entry_id)), None) if 0 < entry_id < 2**63 else None

    def answer_to(self, key: str) -> tuple[Entry, str] | None:
        """The entry that a request with this key made, and what that request was."""
        rows = self._rows("SELECT body, request FROM entries WHERE key = ?", key)
        return next(((Entry.model_validate_json(body), request) for body, request in rows), None)

    def newest(self, limit: int) -> list[Entry]:
        return self._entries("1 ORDER BY id DESC LIMIT ?", limit)

    def open_entries(self) -> list[Entry]:
        return self._entries("NOT closed AND NOT undone ORDER BY id")

    def happened_since(self, moment: datetime) -> list[Entry]:
        return self._entries("happened >= ? AND NOT undone ORDER BY happened, id", moment)

    def recorded_after(self, entry_id: int) -> list[Entry]:
        return self._entries("id > ? AND NOT undone ORDER BY id", entry_id)

    def of_firing(self, key: FiringKey) -> list[Entry]:
        """In order, the undone ones too."""
        return self._entries("firing = ? AND start = ? ORDER BY id", *key)

    def booking(self, key: FiringKey) -> Entry | None:
        found = self._entries("firing = ? AND start = ? AND kind = 'booking' AND NOT undone", *key)
        return next(iter(found), None)

    def booked(self) -> set[FiringKey]:
        rows = self._rows("SELECT firing, start FROM entries WHERE kind = 'booking' AND NOT undone")
        return {(firing, datetime.fromisoformat(start)) for firing, start in rows}

    def put_approval(self, approval: Approval) -> None:
        row = (*approval.firing_key, approval.job, approval.state, _packed(approval))
        self._rows("INSERT OR REPLACE INTO approvals VALUES (?, ?, ?, ?, ?)", *row)

    def drop_approval(self, key: FiringKey) -> None:
        self._rows("DELETE FROM approvals WHERE firing = ? AND start = ?", *key)

    def approval(self, key: FiringKey) -> Approval | None:
        return next(iter(self._approvals("firing = ? AND start = ?", *key)), None)

    def approvals_from(self, job: str) -> list[Approval]:
        return self._approvals("job = ?", job)

    def live_approvals(self, since: datetime) -> list[Approval]:
        """The open ones, and the others that start from `since` on, in order of start."""
        return self._approvals("state = 'open' OR start >= ? ORDER BY start, firing", since)

    def approved_jobs(self, since: datetime) -> dict[FiringKey, str]:
        rows = self._rows("SELECT firing, start, job FROM approvals WHERE start >= ? ORDER BY start", since)
        return {(firing, datetime.fromisoformat(start)): job for firing, start, job in rows}

    def basis(self) -> Basis | None:
        for read_at, mode, files, balance in self._rows("SELECT * FROM basis"):
            balance = Balance.model_validate_json(zlib.decompress(balance))
            return Basis(datetime.fromisoformat(read_at), mode, _plant(files), balance)
        return None

    def set_basis(self, basis: Basis) -> None:
        self._rows("DELETE FROM basis")
        row = (basis.read_at, basis.mode, _packed(basis.files), _packed(basis.balance))
        self._rows("INSERT INTO basis VALUES (?, ?, ?, ?)", *row)

    def add_run(self, run: OwnRun, files: Plant, planned: Plant) -> None:
        row = (run.job, _json(run), zlib.compress(_COUNTS.dump_json(on_hand(files)), 1), _packed(planned))
        self._rows("INSERT OR REPLACE INTO runs VALUES (NULL, ?, ?, ?, ?)", *row)
        self._rows("DELETE FROM runs WHERE id <= (SELECT max(id) FROM runs) - ?", KEPT_RUNS)

    def runs(self) -> list[OwnRun]:
        """The newest first."""
        rows = self._rows("SELECT body FROM runs ORDER BY id DESC")
        return [OwnRun.model_validate_json(body) for (body,) in rows]

    def counts_read_by(self, job: str) -> dict[str, OnHand] | None:
        """The counts in the files as a run found them."""
        rows = self._rows("SELECT counts FROM runs WHERE job = ?", job)
        return next((_COUNTS.validate_json(zlib.decompress(counts)) for (counts,) in rows), None)

    def plant_of(self, job: str) -> Plant | None:
        """The plant as a run planned it."""
        return next(
            (_plant(data) for (data,) in self._rows("SELECT plant FROM runs WHERE job = ?", job)), None
        )

    def _entries(self, where: str, *values: object) -> list[Entry]:
        rows = self._rows(f"SELECT body FROM entries WHERE {where}", *values)
        return [Entry.model_validate_json(body) for (body,) in rows]

    def _approvals(self, where: str, *values: object) -> list[Approval]:
        rows = self._rows(f"SELECT body FROM approvals WHERE {where}", *values)
        return [Approval.model_validate_json(zlib.decompress(body)) for (body,) in rows]

    def _rows(self, query: str, *values: object) -> list[Any]:
        plain = [value.isoformat() if isinstance(value, datetime) else value for value in values]
        return self._db.execute(query, plain).fetchall()


def _created(db: sqlite3.Connection) -> sqlite3.Connection:
    # `executescript` would commit the transaction first.
    for statement in _SCHEMA.split(";"):
        db.execute(statement)
    return db


def _json(record: BaseModel) -> str:
    return record.model_dump_json(exclude_defaults=True)


def _packed(record: BaseModel) -> bytes:
    return zlib.compress(record.model_dump_json().encode(), 1)


@lru_cache(maxsize=2)
def _plant(data: bytes) -> Plant:
    return Plant.model_validate_json(zlib.decompress(data))
