"""The finished runs of a suite in a file, from which a killed comparison resumes.

The first line names the format. Each further line is one run as JSON, with a key that is a digest
of everything on which its answer depends. A line is written as soon as its run ends, so killing the
process can damage only the last line.
"""

import contextlib
import json
import math
import os
from collections.abc import Iterator
from pathlib import Path

from convexrel._comparison.suite.runs import Answer
from convexrel._errors import InputError
from convexrel._evaluation.options import StorePath
from convexrel._results.base import to_json

_FORMAT, _VERSION = "convexrel suite runs", 1


class SuiteStore:
    """The answers that a file holds, by key. With no path it keeps nothing."""

    def __init__(self, path: StorePath | None) -> None:
        self._path = None if path is None else Path(os.path.expanduser(path)).absolute()
        self.answers: dict[str, Answer] = {}
        if self._path is None:
            return
        with self._explained():
            content = self._path.read_bytes() if self._path.exists() else b""
        if not content:
            self._append(json.dumps({"format": _FORMAT, "version": _VERSION}) + "\n")
            return
        header, *lines = content.split(b"\n")
        self._check(header)
        for line in lines:
            with contextlib.suppress(ValueError, TypeError, KeyError):  # a damaged run is repeated
                self._read(line)
        # End a damaged last line. Appending even an empty text checks that the file is writable.
        self._append("" if content.endswith(b"\n") else "\n")

    def add(self, key: str, about: dict[str, object], answer: Answer) -> None:
        """Keep a run. One that crashed is tried again next time."""
        if self._path is not None and answer.crash is None:
            self._append(json.dumps(to_json({"key": key, **about, **answer._asdict()})) + "\n")

    def _read(self, line: bytes) -> None:
        run = json.loads(line)
        history = [(int(at), math.inf if f is None else float(f)) for at, f in run["history"]]
        own = math.nan if run["own"] is None else float(run["own"])
        self.answers[run["key"]] = Answer(
            own, int(run["evaluations"]), tuple(history), int(run["calls"]), float(run["seconds"])
        )

    def _check(self, header: bytes) -> None:
        try:
            stated = json.loads(header)
        except ValueError:
            stated = None
        if not isinstance(stated, dict) or stated.get("format") != _FORMAT:
            raise InputError(
                f"{self._path} holds no runs of a suite. Give store the name of another file."
            )
        if stated.get("version") != _VERSION:
            raise InputError(
                f"{self._path} was written by a later version of convexrel. Upgrade convexrel, or "
                "give store the name of another file."
            )

    def _append(self, text: str) -> None:
        assert self._path is not None
        with self._explained(), self._path.open("ab") as file:
            file.write(text.encode())

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"Cannot use the store {self._path}: {error.strerror}.") from None
