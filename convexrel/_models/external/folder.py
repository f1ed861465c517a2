"""What goes into the folder of a run."""

import os
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath

from convexrel._errors import InputError
from convexrel._models.external.command import command_identity, digest, located
from convexrel._models.external.log import LOG


class Staging:
    """The checked command and files of a model, with every source as an absolute path."""

    def __init__(
        self, command: object, templates: object, files: object, workdir: object, results: list[str]
    ) -> None:
        if not isinstance(templates, Mapping):
            raise InputError(
                "templates must map each file to write to the path of its template, such as "
                f"{{'job.inp': 'truss.template'}}, not {templates!r:.200}."
            )
        self.templates = {
            inside_folder("A template's target", target): _source("template", path)
            for target, path in templates.items()
        }
        self.files = [_source("file", path) for path in _listed("files", files, "['mesh.inp']")]
        self.workdir = None if workdir is None else Path(_text("workdir", workdir)).absolute()
        self.results = results
        written = [*self.templates, *(path.name for path in self.files)]
        for name in written:
            if [*written, LOG].count(name) > 1:
                raise InputError(f"Two files in the folder of a run would be named {name!r}.")
            if name in results:
                raise InputError(f"The output file {name!r} is also an input of the run.")
        arguments = _listed("command", command, "['ccx', 'job']; no shell reads it")
        self.command = [_text("Each part of command", each) for each in arguments]
        if not self.command or not self.command[0]:
            raise InputError("command must begin with a program.")
        program = PurePath(self.command[0])
        self._is_copied = bool(program.parts) and program.parts[0] in written
        if os.path.dirname(self.command[0]) and not self._is_copied:
            self.command[0] = os.path.abspath(program)
        self.command[1:] = [located(each, [*written, *results]) for each in self.command[1:]]

    @property
    def may_be_calculix(self) -> bool:
        """Whether the command names ccx, or a file has the ending that ccx demands of its deck."""
        files = [*self.templates, *(path.name for path in self.files)]
        programs = (PurePath(part).name.lower() for part in self.command)
        return any(name.startswith("ccx") for name in programs) or any(
            name.lower().endswith(".inp") for name in files
        )

    def make_folder(self, rendered: Mapping[str, bytes]) -> Path:
        """A new folder with the support files and these rendered templates."""
        try:
            if self.workdir:
                self.workdir.mkdir(parents=True, exist_ok=True)
            folder = Path(tempfile.mkdtemp(prefix="convexrel-run-", dir=self.workdir))
            for source in self.files:
                if source.is_dir():
                    shutil.copytree(source, folder / source.name, ignore=self._is_workdir)
                else:
                    # Keeps the file's time, which shows later whether the run rewrote it.
                    shutil.copy2(source, folder)
            for target, content in rendered.items():
                (folder / target).parent.mkdir(parents=True, exist_ok=True)
                (folder / target).write_bytes(content)
                (folder / target).chmod(self._mode(target))
            for name in self.results:  # a copied folder may hold those of an earlier run
                (folder / name).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"The folder of a run cannot be prepared: {error}") from error
        return folder

    def program(self, folder: Path) -> str:
        """What to start for a run in this folder."""
        return str(folder / self.command[0]) if self._is_copied else self.command[0]

    def identity(self) -> list[object]:
        """The command and the digests of the copied files, by which a store knows the model."""
        copied = [
            (path.relative_to(source.parent).as_posix(), digest(path))
            for source in self.files
            for path in self._files_in(source)
        ]
        return [command_identity(self.command), sorted(copied)]

    def _mode(self, target: str) -> int:
        return 0o755 if target == PurePath(self.command[0]).as_posix() else 0o644

    def _files_in(self, source: Path) -> list[Path]:
        if not source.is_dir():
            return [source]
        kept = [
            path for path in source.iterdir() if path != self.workdir and path.name != "__pycache__"
        ]
        return [file for path in kept for file in self._files_in(path)]

    def _is_workdir(self, parent: str, names: list[str]) -> list[str]:
        return [name for name in names if Path(parent, name) == self.workdir]


def inside_folder(what: str, name: object) -> str:
    """The name of a file in a run's folder. One outside it would be shared between runs."""
    path = PurePath(_text(what, name))
    if path.anchor or ".." in path.parts or not path.parts:
        raise InputError(f"{what} must be a relative path inside the run's folder, not {name!r}.")
    return path.as_posix()


def _text(what: str, value: object) -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or "\0" in text:
        raise InputError(f"{what} must be text or a path, not {value!r:.200}.")
    return text


def _listed(what: str, value: object, example: str) -> Sequence[object]:
    if isinstance(value, str | bytes) or not isinstance(value, Sequence):
        raise InputError(f"{what} must be a list, such as {example}. It is {value!r:.200}.")
    return value


def _source(kind: str, value: object) -> Path:
    path = Path(os.path.abspath(_text(f"A {kind}", value)))
    if not (os.path.isfile(path) or (kind == "file" and os.path.isdir(path))):
        raise InputError(f"The {kind} {str(path)!r:.300} does not exist.")
    return path
