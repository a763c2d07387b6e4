"""The result store: one SQLite file that holds every finished run under its key."""

import json
import shutil
import sqlite3
import tempfile
import time
import warnings
import weakref
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Self

from evsched.model.errors import Caution, InputError
from evsched.model.strategies.names import short_name
from evsched.runner.task import Figures, Outcome, Task
from evsched.version import __version__

STORE_NAME = "results.sqlite"

# Every release opens the stores of the releases before it: raise this only together with a migration.
FORMAT_VERSION = 1

_APPLICATION_ID = int.from_bytes(b"evsc")
_SCHEMA = (
    """CREATE TABLE runs (
        key TEXT PRIMARY KEY, scenario TEXT NOT NULL, strategy TEXT NOT NULL, seed INTEGER NOT NULL,
        version TEXT NOT NULL, figures TEXT NOT NULL, checksum INTEGER NOT NULL)""",
    """CREATE TABLE traces (
        key TEXT NOT NULL, part INTEGER NOT NULL, data BLOB NOT NULL, checksum INTEGER NOT NULL,
        PRIMARY KEY (key, part))""",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_PART_BYTES = 2**26  # SQLite limits one value to a gigabyte
_WAIT_S = 0.2  # Ctrl-C goes unheard while SQLite waits for a lock, so it waits in short turns
_QUIET_WAIT_S = 3
_LONGEST_WAIT_S = 30
_NO_LOCKS = {f"SQLITE_IOERR_{kind}" for kind in ("LOCK", "RDLOCK", "UNLOCK", "CHECKRESERVEDLOCK")}


class Store:
    """Each method is a transaction on a connection of its own, so any number of commands can share a file."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        with self._transaction() as database:
            is_new = self._is_new(database)
        if is_new:
            with self._transaction(write=True) as database:
                for statement in _SCHEMA if self._is_new(database) else ():
                    database.execute(statement)

    @classmethod
    def temporary(cls) -> Self:
        """A store that lasts as long as this object."""
        folder = tempfile.mkdtemp(prefix="evsched-")
        store = cls(Path(folder, STORE_NAME))
        weakref.finalize(store, shutil.rmtree, folder, ignore_errors=True)
        return store

    def find(self, keys: Iterable[str], *, traced: bool = False) -> dict[str, Figures]:
        """The figures of those of the runs that are stored; with `traced`, stored with a trace."""
        query = "SELECT CAST(figures AS BLOB), checksum FROM runs WHERE key = ?1"
        if traced:
            query += " AND EXISTS (SELECT 1 FROM traces WHERE key = ?1)"
        with self._transaction() as database:
            rows = ((key, row) for key in keys for row in database.execute(query, [key]))
            return {key: json.loads(self._verified(*row)) for key, row in rows}

    def trace(self, key: str) -> bytes:
        with self._transaction() as database:
            rows = database.execute("SELECT data, checksum FROM traces WHERE key = ? ORDER BY part", [key])
            parts = [self._verified(*row) for row in rows]
        if not parts:
            raise InputError(f"{self.path}: another command has dropped a run's trace; run this one again.")
        return b"".join(parts)

    def add(self, key: str, task: Task, outcome: Outcome, *, fresh: bool = False) -> None:
        """Commit a run. An earlier trace of it stays, unless there is a new one or the run is `fresh`."""
        figures, trace = json.dumps(outcome.figures), outcome.trace or b""
        labels = (task.scenario.name, short_name(task.strategy), task.seed, __version__)
        with self._transaction(write=True) as database:
            row = (key, *labels, figures, zlib.crc32(figures.encode()))
            database.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?)", row)
            if trace or fresh:
                database.execute("DELETE FROM traces WHERE key = ?", [key])
            for part, start in enumerate(range(0, len(trace), _PART_BYTES)):
                data = trace[start : start + _PART_BYTES]
                database.execute(
                    "INSERT INTO traces VALUES (?, ?, ?, ?)", (key, part, data, zlib.crc32(data))
                )

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Make other commands wait with their writing."""
        with self._transaction(write=True):
            yield

    @contextmanager
    def _transaction(self, *, write: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=_WAIT_S, isolation_level=None)) as database:
                self._patiently(database, "BEGIN IMMEDIATE" if write else "BEGIN")
                self._patiently(database, "SELECT count(*) FROM sqlite_master")  # takes the lock for reading
                yield database
                self._patiently(database, "COMMIT")
        except sqlite3.DatabaseError as error:
            raise self._explained(error) from None

    def _patiently(self, database: sqlite3.Connection, statement: str) -> None:
        """Wait for a lock, but neither silently nor for ever."""
        began, warned = time.monotonic(), False
        while True:
            try:
                database.execute(statement).fetchall()
                return
            except sqlite3.OperationalError as error:
                waited_s = time.monotonic() - began
                if not error.sqlite_errorname.startswith("SQLITE_BUSY") or waited_s > _LONGEST_WAIT_S:
                    raise
            if waited_s > _QUIET_WAIT_S and not warned:
                message = f"{self.path} is locked by another program; waiting up to {_LONGEST_WAIT_S} s."
                warnings.warn(message, Caution, stacklevel=1)
                warned = True

    def _is_new(self, database: sqlite3.Connection) -> bool:
        """Whether the file is still empty. If it is not, it must be a sound store that we can read."""
        application, version, tables = (
            database.execute(query).fetchone()[0]
            for query in (
                "PRAGMA application_id",
                "PRAGMA user_version",
                "SELECT count(*) FROM sqlite_master",
            )
        )
        has_one_byte = self.path.stat().st_size == 1  # which SQLite takes for an empty file
        if not (application or version or tables or has_one_byte):
            return True
        if application == _APPLICATION_ID and version > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: this store is from a newer evsched (format {version}; this one reads "
                f"{FORMAT_VERSION}) and was left as it is; upgrade evsched or choose another --out."
            )
        if (application, version) != (_APPLICATION_ID, FORMAT_VERSION):
            raise self._damaged("it is not marked as evsched's")
        if database.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
            raise self._damaged("it fails SQLite's check")
        return False

    def _verified(self, data: object, checksum: int) -> bytes:
        if not isinstance(data, bytes) or zlib.crc32(data) != checksum:
            raise self._damaged("a run does not match its checksum")
        return data

    def _explained(self, error: sqlite3.DatabaseError) -> InputError:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith("SQLITE_BUSY"):
            return InputError(
                f"{self.path}: still locked after {_LONGEST_WAIT_S} s. The runs stored so far are kept; "
                "close the program that has it open and give the same command again. If none has, this "
                "filesystem may have no file locks; choose an --out on a local disk."
            )
        if name in _NO_LOCKS:
            return InputError(
                f"{self.path}: this filesystem has no file locks, which the result store needs; "
                "choose an --out on a local disk."
            )
        if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            return InputError(
                f"{self.path}: the disk is full or cannot be written ({error}). The runs stored so far "
                "are kept; free some space and give the same command again."
            )
        if name.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_PERM")):
            return InputError(f"{self.path}: cannot be written ({error}); allow it or choose another --out.")
        return self._damaged(str(error))

    def _damaged(self, cause: str) -> InputError:
        return InputError(
            f"{self.path}: this is no result store, or a damaged one ({cause}), and was left as it is; "
            "move it away or choose another --out."
        )
