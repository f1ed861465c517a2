"""One run of a program: write the deck, start it and read its outputs."""

import logging
import math
import shutil
from collections.abc import Mapping
from concurrent.futures import CancelledError
from pathlib import Path

from convexrel._arrays import Array
from convexrel._errors import FailedCall, InputError
from convexrel._models.external import log, process
from convexrel._models.external.folder import Staging
from convexrel._models.external.notices import notify
from convexrel._models.external.outputs.reading import Reader, Reading, with_exact_zeros
from convexrel._models.external.outputs.stale import Stamps, stale_outputs, stamps
from convexrel._models.external.template import Template

_log = logging.getLogger("convexrel")
# CalculiX reads this many characters of a number, and silently drops the rest.
_CALCULIX_FIELD = 20


class Program:
    """A program with its templates read, which gives its outputs at a point."""

    def __init__(
        self,
        staging: Staging,
        readers: Mapping[str, Reader],
        names: tuple[str, ...],
        timeout: float | None,
        retries: int,
    ) -> None:
        self._staging, self.readers = staging, readers
        self._timeout, self._retries = timeout, retries
        limit = _CALCULIX_FIELD if staging.may_be_calculix else math.inf
        sources = staging.templates.items()
        self._templates = {target: Template.read(path, names, limit) for target, path in sources}
        self._arguments = [Template(each, names, "command") for each in staging.command[1:]]
        templates = *self._templates.values(), *self._arguments
        self.fields = [field for template in templates for field in template.fields]

    def identity(self) -> tuple[object, ...]:
        """Everything on which the outputs depend. Stores hold its digest, so keep its form."""
        # A checkout on another system may change the line ends, and nothing else.
        decks = {name: each.text.replace("\r\n", "\n") for name, each in self._templates.items()}
        readers = [(name, *reader.identity()) for name, reader in self.readers.items()]
        return self._staging.identity(), sorted(decks.items()), readers

    def setup(self) -> str:
        """The settings that affect whether a run fails, but not its values."""
        return f"timeout {float(self._timeout or 0)}, retries {self._retries}"

    def outputs(self, point: Array) -> dict[str, Reading]:
        """The outputs of the first attempt that succeeds. If none does, raise the last error."""
        for attempt in range(1, self._retries + 1):
            try:
                return self._run(point)
            except FailedCall as error:
                _log.info("Attempt %d of %d failed: %s", attempt, self._retries + 1, error)
        return self._run(point)

    def _run(self, point: Array) -> dict[str, Reading]:
        decks = {
            target: template.render(point).encode("utf-8", "surrogateescape")
            for target, template in self._templates.items()
        }
        arguments = [argument.render(point) for argument in self._arguments]
        folder = self._staging.make_folder(decks)
        # Old result files are deleted from the folder, but the files that a function reads are not
        # known. So its outputs are checked after the run.
        functions = {name: each for name, each in self.readers.items() if not each.files}
        before = stamps(folder) if functions and self._staging.files else {}
        try:
            self._solve(folder, arguments)
            readings = {name: self._read(name, folder) for name in self.readers}
            if before:
                self._check_fresh(functions, readings, folder, before)
        except FailedCall as error:
            where = f"Its folder {folder} is kept, with the log {folder / log.LOG}"
            raise FailedCall(f"The run failed: {error}. {where}") from error.__cause__
        except (InputError, KeyboardInterrupt, CancelledError):
            shutil.rmtree(folder, ignore_errors=True)
            raise
        shutil.rmtree(folder, ignore_errors=True)
        return with_exact_zeros(readings)

    def _solve(self, folder: Path, arguments: list[str]) -> None:
        try:
            process.run([self._staging.program(folder), *arguments], folder, self._timeout)
        except FailedCall as error:
            quoted = log.last_words(folder, self._staging.results)
            raise FailedCall(f"{error} after printing {quoted}" if quoted else str(error)) from None
        # ccx may exit with 0 after an error, and leave the results of an earlier step.
        if self._staging.may_be_calculix and (quoted := log.calculix_error(folder)):
            raise FailedCall(f"the program exited with status 0 after printing {quoted}")

    def _read(self, name: str, folder: Path) -> Reading:
        try:
            return self.readers[name](folder)
        except FailedCall as error:
            message = f"output {name} cannot be read: {error}{self._after_printing(folder)}"
            raise FailedCall(message) from error.__cause__

    def _check_fresh(
        self,
        functions: Mapping[str, Reader],
        readings: Mapping[str, Reading],
        folder: Path,
        before: Stamps,
    ) -> None:
        stale = stale_outputs(functions, readings, folder, before)
        copied = ", ".join(path.name for path in self._staging.files)
        message = (
            f"output {', '.join(stale)} was read from what was copied in ({copied:.200}), "
            "not from anything that the run wrote"
        )
        if len(stale) == len(readings):
            raise FailedCall(message + self._after_printing(folder))
        if stale:  # this may be meant, as when a function reads the bars' lengths from the mesh
            notify(f"The {message}. If that is the result of an earlier run, remove it from files.")

    def _after_printing(self, folder: Path) -> str:
        quoted = log.last_words(folder, self._staging.results)
        return f"; the program exited with status 0 after printing {quoted}" if quoted else ""
