"""The scripts and programs that a command names."""

import hashlib
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path, PurePath

_SCRIPTS = {".py", ".sh", ".tcl", ".m", ".jl", ".r", ".pl", ".js", ".bat", ".cmd", ".ps1"}


def located(argument: str, in_folder: Sequence[str]) -> str:
    """The argument, as an absolute path if it names a script that is not copied for the run."""
    path = PurePath(argument)
    is_script = path.suffix.lower() in _SCRIPTS and os.path.isfile(argument)
    is_staged = is_script and any(path.is_relative_to(name) for name in in_folder)
    return os.path.abspath(argument) if is_script and not is_staged else argument


def command_identity(command: Sequence[str]) -> list[str]:
    """The parts of a command for a store, with digests for the user's scripts and programs."""
    program, *arguments = command
    first = _script(program) or _own_program(program) or PurePath(program).name
    return [first, *(_script(argument) or argument for argument in arguments)]


def _is_readable(argument: str) -> bool:
    return os.path.isabs(argument) and os.path.isfile(argument) and os.access(argument, os.R_OK)


def _own_program(program: str) -> str | None:
    """The digest of a program that is not installed, since the user may rebuild it."""
    if not _is_readable(program):
        return None
    installed = filter(None, [shutil.which(PurePath(program).name), sys.executable])
    is_installed = os.path.realpath(program) in map(os.path.realpath, installed)
    return None if is_installed else digest(Path(program))


def _script(argument: str) -> str | None:
    """The digest of a script that the command names, since it is a part of the model."""
    if not _is_readable(argument):
        return None
    with open(argument, "rb") as file:
        is_script = file.read(2) == b"#!" or PurePath(argument).suffix.lower() in _SCRIPTS
    return digest(Path(argument)) if is_script else None


def digest(path: Path) -> str:
    """The digest of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
