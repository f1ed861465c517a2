"""A store that another process has locked, or that lies on a network."""

import contextlib
import signal
import sqlite3
import threading
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

import convexrel as cr
from convexrel._evaluation import database, location


def g(x, y):
    return 3 - x - y


def journal():
    with contextlib.closing(sqlite3.connect("runs.db")) as connection:
        return connection.execute("PRAGMA journal_mode").fetchone()[0]


@pytest.fixture
def mount(monkeypatch):
    """Reports the test's folder as a file system of some kind, below a local one."""

    def report(kind, options="rw"):
        mounts = [
            SimpleNamespace(mountpoint=Path.cwd().anchor, fstype="ext4", opts="rw"),
            SimpleNamespace(mountpoint=str(Path.cwd()), fstype=kind, opts=options),
        ]
        monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)

    return report


@pytest.fixture
def other(square):
    """Another program's connection to a store that exists."""
    cr.reliability_index(g, square, store="runs.db")
    connection = sqlite3.connect("runs.db", isolation_level=None, check_same_thread=False)
    with contextlib.closing(connection):
        yield connection


def test_ctrl_c_is_heard_while_the_store_is_locked(square, other):
    from _thread import interrupt_main

    other.execute("BEGIN IMMEDIATE")
    # A job that a shell starts in the background ignores the signal.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, interrupt_main).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            cr.reliability_index(g, square, store="runs.db")
    finally:
        signal.signal(signal.SIGINT, handler)


def test_a_lock_that_stays_is_named(square, other, monkeypatch):
    monkeypatch.setattr(database, "_PATIENCE_SECONDS", 0.2)
    other.execute("BEGIN IMMEDIATE")
    with pytest.raises(cr.InputError, match="Another program has it locked"):
        cr.reliability_index(g, square, store="runs.db")


@pytest.mark.parametrize("kind", [("nfs4",), ("lustre",), ("fuse.sshfs",), ("NTFS", "rw,remote")])
def test_a_store_on_a_network_has_no_write_ahead_log(square, mount, kind):
    mount("ext4")
    first = cr.reliability_index(g, square, store="runs.db")
    assert journal() == "wal"
    mount(*kind)
    assert cr.reliability_index(g, square, store="runs.db").reused_calls == first.calls
    assert journal() == "delete"


@pytest.mark.parametrize("lock", ["BEGIN", "BEGIN EXCLUSIVE"])
def test_without_the_log_a_commit_waits_for_readers_and_writers(evaluator, mount, lock):
    mount("nfs")
    with evaluator(g, store="runs.db") as calls:
        calls.nominal(np.zeros(2))
        other = sqlite3.connect("runs.db", isolation_level=None, check_same_thread=False)
        other.execute(lock).execute("SELECT * FROM runs").fetchall()
        threading.Timer(0.3, other.close).start()
        calls.values(np.ones((1, 2)))
    assert cr.read_store("runs.db").g.tolist() == [3, 1]


@pytest.mark.skipif(psutil.WINDOWS, reason="needs a driver that SQLite has only on Unix")
def test_a_refused_write_ahead_log_makes_every_commit_wait_for_the_disk(monkeypatch):
    driver = "unix-none"  # which has no shared memory
    monkeypatch.setattr(database, "uri", lambda *parts: f"{location.uri(*parts)}&vfs={driver}")
    file = database.Database("runs.db", writing=True)
    with contextlib.closing(file.connection):
        file.prepare_for_writing()
        assert file.execute("PRAGMA synchronous").fetchone() == (2,)  # FULL


@pytest.mark.parametrize(
    ("path", "address"),
    [
        (r"\\server\share\a b\runs.db", "file:////server/share/a%20b/runs.db"),
        (r"C:\50%\runs#1.db", "file:///C:/50%25/runs%231.db"),
    ],
)
@pytest.mark.filterwarnings("ignore:pathlib.PurePath.as_uri")  # the library passes a Path
def test_the_address_of_a_windows_path_has_no_authority(path, address):
    assert location.uri(PureWindowsPath(path), "mode=ro") == f"{address}?mode=ro"
