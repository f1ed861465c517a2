"""The options that every analysis takes."""

import numbers
import os
import sys
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from convexrel._errors import InputError, flag, read_fields, whole_number

StorePath = str | os.PathLike[str]


@dataclass(frozen=True)
class Options:
    """The options, which are checked on construction so that a mistake costs no call."""

    seed: int = 0
    max_calls: int | None = None
    executor: Any = None
    store: StorePath | None = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        read_fields(self, whole_number, "seed", least=0)
        if self.max_calls is not None:
            read_fields(self, whole_number, "max_calls")
        if self.executor is not None:
            object.__setattr__(self, "executor", _checked_executor(self.executor))
        if self.store is not None:
            check_path("store", self.store)
        if not isinstance(self.progress, bool | np.bool_ | None):
            raise InputError(f"progress must be True, False or None, not {self.progress!r:.200}.")
        if self.progress is not None:
            read_fields(self, flag, "progress")


def check_path(name: str, path: object) -> None:
    """Refuse what cannot be the path of a file."""
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str) or text.strip() in ("", ":memory:") or "\0" in text:
        raise InputError(f"{name} must be the path of a file, not {path!r:.200}.")


def is_dask_client(executor: object) -> bool:
    """Whether the executor is a Dask client, found out without importing Dask."""
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(executor, distributed.Client)


def _checked_executor(executor: Any) -> Any:
    if isinstance(executor, numbers.Real):
        return whole_number("executor, as a number of workers,", executor)
    if is_dask_client(executor):
        if executor.asynchronous or executor.status not in ("running", "connecting"):
            raise InputError("executor must be a Dask Client that is open and not asynchronous.")
    elif not isinstance(executor, Executor):
        raise InputError(
            "executor must be a number of workers, a concurrent.futures.Executor or a Dask "
            f"Client, not {executor!r:.200}."
        )
    return executor
