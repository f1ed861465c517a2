"""Keep every call of a model, and find it again."""

import logging
import math
import time
from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._errors import FailedCall
from convexrel._evaluation.database import Database, pack, unpack
from convexrel._evaluation.options import StorePath
from convexrel._evaluation.owner import Owner, name_of, setup_of
from convexrel._evaluation.workers import WorkerDied
from convexrel._models.base import LimitState, Outcome
from convexrel._models.layout import SINGLE, Layout

_log = logging.getLogger("convexrel")
_KEYS_IN_QUERY = 500
_SECONDS_BETWEEN_FLUSHES = 1.0
_INSERT = """
    INSERT INTO runs (point, result, noise, error, setup) VALUES (?, ?, ?, ?, ?)
    ON CONFLICT (point) DO UPDATE SET
        result = excluded.result, noise = excluded.noise,
        error = excluded.error, setup = excluded.setup
    WHERE runs.error IS NOT NULL
"""


class Store:
    """The runs of one model. Another model's file is refused before anything is written to it."""

    def __init__(self, path: StorePath, model: LimitState, names: tuple[str, ...]) -> None:
        self._name, self._setup = name_of(model), setup_of(model)
        self._is_named, self._names = model.given_name is not None, names
        self._owner: Owner | None = None
        self._flushed = -math.inf
        self._database = database = Database(path, writing=True)
        self._execute = database.execute
        try:
            with database.explained():
                if not database.is_empty():
                    self._read_owner()
                database.prepare_for_writing()
        except BaseException:
            self.close()
            raise
        _log.info("The store is %s, and the model's name in it is %r", database.path, self._name)

    def close(self) -> None:
        """Close the file."""
        self._database.connection.close()

    def find(self, points: Array) -> tuple[Mask, Outcome]:
        """Which points are stored, and the outcome of those.

        A failed call counts only while the model, its timeout and its retries are unchanged.
        """
        keys, stored = [pack(point) for point in points], {}
        with self._database.explained():
            owner = self._read_owner()
            for start in range(0, len(keys) if owner else 0, _KEYS_IN_QUERY):
                block = keys[start : start + _KEYS_IN_QUERY]
                query = (
                    "SELECT point, result, noise, error FROM runs"
                    " WHERE (error IS NULL OR setup = ?)"
                    f" AND point IN ({', '.join('?' * len(block))})"
                )
                stored.update({row[0]: row for row in self._execute(query, [self._setup, *block])})
        layout = owner.layout if owner else SINGLE
        rows = [stored[key] for key in keys if key in stored]
        values = self._database.table([row[1] for row in rows], layout.width, np.nan)
        noise = self._database.table([row[2] for row in rows], layout.width, 0.0)
        errors: dict[int, Exception] = {
            number: FailedCall(row[3]) for number, row in enumerate(rows) if row[3] is not None
        }
        outcome = Outcome(values, layout, errors, noise if noise.any() else None)
        return np.array([key in stored for key in keys]), outcome

    def earlier(self, points: Array, limit: int) -> tuple[Array, Array]:
        """The first ``limit`` successful calls that were stored before any of ``points``."""
        with self._database.explained():
            owner, first = self._read_owner(), math.inf
            for point in points:
                for (number,) in self._execute(
                    "SELECT id FROM runs WHERE point = ?", [pack(point)]
                ):
                    first = min(first, number)
            query = (
                "SELECT point, result FROM runs WHERE error IS NULL AND id < ? ORDER BY id LIMIT ?"
            )
            rows = self._execute(query, [first, limit]).fetchall()
        width = (owner.layout if owner else SINGLE).width
        return (
            self._database.table([row[0] for row in rows], len(self._names), np.nan),
            self._database.table([row[1] for row in rows], width, np.nan),
        )

    def keep(self, points: Array, outcome: Outcome) -> None:
        """Commit these calls. One whose worker died is left out: the point may not be at fault."""
        with self._database.transaction():
            owner = self._read_owner() or (
                self._claim(outcome.layout) if outcome.has_values else None
            )
            if owner:
                if outcome.has_values and owner.layout.order_in(outcome.layout) is None:
                    raise self._database.error(
                        "holds calls with other components than g has now returned. If the model "
                        "has changed, choose another file."
                    )
                rows = self._rows(points, outcome.in_layout(owner.layout))
                self._database.connection.executemany(_INSERT, rows)
        self._flush()

    def _rows(self, points: Array, outcome: Outcome) -> list[tuple[object, ...]]:
        rows: list[tuple[object, ...]] = []
        for row, point in enumerate(points):
            if (error := outcome.errors.get(row)) is None:
                noise = None if outcome.noise is None else pack(outcome.known_noise[row])
                rows.append((pack(point), pack(outcome.values[row]), noise, None, None))
            elif not isinstance(error, WorkerDied):
                rows.append((pack(point), None, None, describe(error), self._setup))
        return rows

    def find_gradient(self, point: Array, columns: Sequence[int]) -> Array | None:
        """The stored derivatives of these columns at a point."""
        query = "SELECT result FROM gradients WHERE point = ? AND columns = ? AND setup = ?"
        with self._database.explained():
            row = self._execute(query, self._gradient_key(point, columns)).fetchone()
        return unpack(row[0]).reshape(len(columns), -1) if row else None

    def keep_gradient(self, point: Array, columns: Sequence[int], gradient: Array) -> None:
        """Commit a call of the model's own gradient."""
        row = *self._gradient_key(point, columns), pack(gradient)
        with self._database.transaction():
            self._execute("INSERT OR IGNORE INTO gradients VALUES (?, ?, ?, ?)", row)
        self._flush()

    def _gradient_key(self, point: Array, columns: Sequence[int]) -> tuple[bytes, str, str]:
        return pack(point), ",".join(map(str, columns)), self._setup

    def _claim(self, layout: Layout) -> Owner:
        owner = Owner(self._name, self._names, layout)
        owner.write(self._database)
        return owner

    def _read_owner(self) -> Owner | None:
        """Read the owner again, since another process may claim an empty store at any time."""
        if self._owner is None and (owner := Owner.read(self._database)):
            if problem := owner.mismatch(self._name, self._names, is_named=self._is_named):
                raise self._database.error(problem)
            self._owner = owner
        return self._owner

    def _flush(self) -> None:
        """Write the log through to the disk at most once a second, in case of a power cut."""
        if time.monotonic() - self._flushed > _SECONDS_BETWEEN_FLUSHES:
            with self._database.explained():
                self._execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
            self._flushed = time.monotonic()


def describe(error: Exception) -> str:
    """The message of a failed call, the same whether it is fresh or stored."""
    return (str(error) or type(error).__name__).encode("utf-8", "backslashreplace").decode()
