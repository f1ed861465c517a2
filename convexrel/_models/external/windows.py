"""Start a program on Windows, where many solvers are launched by a batch file."""

import os
import re
import shutil
from collections.abc import Sequence

from convexrel._errors import InputError

_BATCH = (".bat", ".cmd")
_PLAIN = re.compile(r"[\w.:\\/+@#$*?-]+")
_UNQUOTABLE = re.compile(r'["%\r\n]')  # cmd.exe acts on these even between quotes


def launch_command(command: Sequence[str]) -> Sequence[str] | str:
    """The command for `Popen`, which would find only an .exe for a name with no extension."""
    program = _find(command[0])
    if program.lower().endswith(_BATCH):
        return batch_line([program, *command[1:]])
    return [program, *command[1:]]


def batch_line(command: Sequence[str]) -> str:
    """The command line that runs a batch file, quoted so that no argument acts as a command."""
    for part in command:
        if found := _UNQUOTABLE.search(part):
            raise InputError(
                f"{part!r:.200} cannot be passed to a batch file unchanged, because Windows acts "
                f"on its {found[0]!r}. Put the text into a template, or name the .exe itself."
            )
    shell = os.path.join(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32", "cmd.exe")
    # No AutoRun commands, and no expansion of !name!. The outer quotes are cmd's own.
    return f'"{shell}" /d /v:off /s /c "{" ".join(map(_quoted, command))}"'


def _find(program: str) -> str:
    endings = (".exe", ".com", *_BATCH)
    if program.lower().endswith(endings):
        return os.path.abspath(found) if (found := shutil.which(program)) else program
    # The first folder of the PATH wins, as at the prompt.
    for folder in [""] if os.path.dirname(program) else filter(None, os.get_exec_path()):
        for ending in endings:
            if os.path.isfile(path := os.path.join(folder.strip('"'), program + ending)):
                return os.path.abspath(path)
    return program


def _quoted(part: str) -> str:
    if _PLAIN.fullmatch(part):
        return part
    # The program would read a final backslash as escaping the quote, so it is doubled.
    closing = part[len(part.rstrip("\\")) :]
    return f'"{part}{closing}"'
