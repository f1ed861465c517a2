"""Find the outputs that a function reads from files which the run did not write."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from convexrel._errors import FailedCall
from convexrel._models.external.log import LOG
from convexrel._models.external.outputs.reading import Reader, Reading

Stamps = dict[Path, tuple[int, int]]


def stamps(folder: Path) -> Stamps:
    """The size and the time of the last change of each file in a folder."""
    found = {path: path.stat() for path in folder.rglob("*") if path.is_file()}
    return {path: (stat.st_size, stat.st_mtime_ns) for path, stat in found.items()}


def stale_outputs(
    readers: Mapping[str, Reader], readings: Mapping[str, Reading], folder: Path, before: Stamps
) -> list[str]:
    """The outputs that stay the same when the files that the run wrote are taken away.

    It is not known which files a function opens, and it may have good reason to read a copied file
    too, such as a mesh.
    """
    stale = []
    with tempfile.TemporaryDirectory(dir=folder.parent, ignore_cleanup_errors=True) as without:
        for path, _ in stamps(folder).items() & before.items():
            copy = without / path.relative_to(folder)
            copy.parent.mkdir(parents=True, exist_ok=True)
            try:
                os.link(path, copy)
            except OSError:  # not every file system has links
                shutil.copy(path, copy)
        Path(without, LOG).touch()
        for name, reader in readers.items():
            with contextlib.suppress(FailedCall):
                if np.array_equal(reader(Path(without)).values, readings[name].values):
                    stale.append(name)
    return stale
