"""The SQLite file of a store: its format, and how it is opened."""

import contextlib
import logging
import os
import sqlite3
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._evaluation.location import is_local, is_writable, uri

_log = logging.getLogger("convexrel")
APPLICATION_ID = int.from_bytes(b"cxrl")
VERSION = 1
_SCHEMA = (
    "CREATE TABLE model (name TEXT NOT NULL, variables TEXT NOT NULL, layout TEXT NOT NULL)",
    "CREATE TABLE runs (id INTEGER PRIMARY KEY, point BLOB NOT NULL UNIQUE, result BLOB,"
    " noise BLOB, error TEXT, setup TEXT)",
    "CREATE TABLE gradients (point BLOB NOT NULL, columns TEXT NOT NULL, setup TEXT NOT NULL,"
    " result BLOB NOT NULL, PRIMARY KEY (point, columns, setup))",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)
_PATIENCE_SECONDS = 600  # waiting for another process is cheaper than losing a run
_BUSY_SECONDS = 0.1  # short, since Ctrl-C cannot interrupt SQLite's own wait
_HEADER_BYTES = 100


def pack(numbers: Array) -> bytes:
    """Little-endian doubles. Adding 0 turns -0.0 into 0.0, so that equal points are one key."""
    return (numbers + 0.0).astype("<f8", copy=False).tobytes()


def unpack(blob: bytes) -> Array:
    """The numbers that `pack` has turned into bytes."""
    return np.frombuffer(blob, "<f8").astype(float)


def is_database(path: str | os.PathLike[str]) -> bool:
    """Whether a file is SQLite's. Opening it directly would drop this process's locks on it."""
    if not os.path.isfile(path) or os.path.getsize(path) < _HEADER_BYTES:
        return False
    address = uri(Path(path).absolute(), "immutable=1")
    try:
        with contextlib.closing(sqlite3.connect(address, uri=True)) as connection:
            connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return error.sqlite_errorcode not in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CANTOPEN)
    return True


class Database:
    """A connection to a file that is a store, or is still empty."""

    def __init__(self, path: str | os.PathLike[str], *, writing: bool) -> None:
        self.path = Path(os.path.abspath(os.path.expanduser(path)))
        with self.explained():
            address = uri(self.path, self._mode(writing))
            self.connection = sqlite3.connect(
                address, timeout=_BUSY_SECONDS, isolation_level=None, uri=True
            )

    def execute(self, statement: str, values: Sequence[object] = ()) -> sqlite3.Cursor:
        """Run a statement, once no other process has the file locked."""
        start, has_told = time.monotonic(), False
        while True:
            try:
                return self.connection.execute(statement, values)
            except sqlite3.OperationalError as error:
                waited = time.monotonic() - start
                if _code(error) != sqlite3.SQLITE_BUSY or waited > _PATIENCE_SECONDS:
                    raise
            if waited > 1 and not has_told:
                _log.warning("Waiting for another process to unlock the store %s", self.path)
                has_told = True
            time.sleep(0.01)  # for some locks, SQLite does not wait at all

    def is_empty(self) -> bool:
        """Whether the file holds nothing yet. One that holds anything but a store is refused."""
        application, version, tables = self.execute(
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
            " FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if not (application or version or tables):
            return True
        if application != APPLICATION_ID:
            raise self._not_a_store()
        if version > VERSION:
            raise self.error(
                f"has format version {version}, and this convexrel reads up to version {VERSION}. "
                "Upgrade convexrel, or choose another file."
            )
        return False

    def prepare_for_writing(self) -> None:
        """Create the tables if there are none, and fail now if the file takes no writes."""
        # With a write-ahead log a commit survives the process's death without waiting for the disk.
        # But the log needs shared memory, so on a network it may corrupt the file.
        wanted = "wal" if is_local(self.path) else "delete"
        (journal,) = self.execute(f"PRAGMA journal_mode = {wanted}").fetchone()
        if journal == "wal" != wanted:
            raise self.error(
                "may be on a network, and another program keeps its log open. Close that program, "
                "or copy the store to a local disk."
            )
        self.execute(f"PRAGMA synchronous = {'NORMAL' if journal == 'wal' else 'FULL'}")
        with self.transaction():
            for statement in _SCHEMA if self.is_empty() else ():
                self.execute(statement)

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit all the writes inside this block, or none of them."""
        with self.explained(), self.connection:
            self.execute("BEGIN IMMEDIATE")
            yield
            self.execute("COMMIT")  # without a write-ahead log, this waits for readers

    @contextlib.contextmanager
    def explained(self) -> Iterator[None]:
        """Turn the errors of SQLite and of the file system into an InputError with advice."""
        try:
            yield
        except OSError as error:
            raise self.error(f"cannot be used: {error.strerror}.") from error
        except sqlite3.Error as error:
            code = _code(error)
            if code == sqlite3.SQLITE_NOTADB:
                raise self._not_a_store() from None
            advice = {
                sqlite3.SQLITE_FULL: " The disk is full.",
                sqlite3.SQLITE_IOERR: " The disk may be full, or a quota used up.",
                sqlite3.SQLITE_READONLY: " It is read-only.",
                sqlite3.SQLITE_BUSY: " Another program has it locked.",
            }.get(code)
            kept = " The calls stored so far are kept. Remove the cause, and run again to resume."
            raise self.error(
                f"cannot be used: {error}.{advice + kept if advice else ''}"
            ) from error

    def table(self, blobs: list[bytes | None], width: int, missing: float) -> Array:
        """Stored rows of numbers as one array, with ``missing`` where there is none."""
        blank = pack(np.full(width, missing))
        try:
            return unpack(b"".join(blob or blank for blob in blobs)).reshape(len(blobs), width)
        except (TypeError, ValueError):
            raise self.error("is damaged: a run has the wrong number of values.") from None

    def error(self, problem: str) -> InputError:
        """The error for a problem of this file."""
        return InputError(f"The store {self.path} {problem}")

    def _not_a_store(self) -> InputError:
        return InputError(
            f"The file {self.path} is not a store of convexrel, and was left untouched."
        )

    def _mode(self, writing: bool) -> str:
        path, exists = self.path, self.path.exists()
        if not exists and not (writing and path.parent.is_dir()):
            raise self.error(
                "is in a folder that does not exist." if writing else "does not exist."
            )
        # SQLite would take a file of one byte for an empty one, and overwrite it.
        if exists and (not path.is_file() or 0 < path.stat().st_size < _HEADER_BYTES):
            raise self._not_a_store()
        if all(map(is_writable, [path.resolve().parent, path] if exists else [path.parent])):
            return "mode=rwc"
        if writing:
            raise self.error(
                "is read-only, or its folder is, so no call could be kept. Copy it to where you "
                "may write; read_store can read it as it is."
            )
        has_journal = any(Path(f"{path}-{suffix}").exists() for suffix in ("wal", "journal"))
        return "mode=ro" if has_journal else "immutable=1"


def _code(error: sqlite3.Error) -> int:
    """SQLite's primary result code, without the detail of its extended one."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF
