"""The public description of an external program."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

from convexrel._errors import InputError, positive_number, read_fields, whole_number
from convexrel._models.base import LimitState, ModelSpecification, check_declarations
from convexrel._models.binding import G
from convexrel._models.external.calculix.output import CalculixOutput
from convexrel._models.external.folder import Staging
from convexrel._models.external.outputs.entries import reader_for
from convexrel._models.external.outputs.reading import Reader

FilePath = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class ExternalModel(ModelSpecification):
    """A solver that is run as a program, each time in a folder of its own.

    Relative paths are taken from the current folder at the time the model is made.

    Attributes:
        command: The program and its arguments, as a list. No shell reads it. An argument may
            hold placeholders.
        outputs: How to read each result, by name. An entry has one of three forms. (1) A
            `CalculixOutput` reads a result of CalculiX. (2) A pair (file, regular expression) gives
            the number that the expression's group matches in that file of the run's folder. With
            several groups, the last is the number and the others form its label. If a match or a
            label is repeated with another value, the last value is used and you get a warning; add
            a third item, "all" or "last", to choose. Whatever the program prints to the screen is
            in the file "solver.log". (3) A function takes the folder's `Path`, and returns a
            number, the text of a number, or an array or dict of those.
        g: A formula in the outputs and the variables, or a function that takes some of them by
            name. If the outputs in a formula have labels, there is one check for each label. A
            mapping from names to formulas or functions is a series system. You may also give a
            `Series` or a `Parallel`.
        templates: For each file to write into the folder, the path of its template. A placeholder
            is a variable or a formula, with an optional format: `{{E}}`, `{{2*L:.6e}}`, or
            `{{E:8p}}` for the most digits that fit 8 columns.
        files: Files and folders to copy into the folder, such as a mesh.
        timeout: The most seconds that a run may take. After that, the program and its child
            processes are ended, and the run has failed.
        retries: How many times a failed run is repeated before the call counts as failed.
        workdir: Where the runs' folders are made; by default the system's temporary folder.
            Only those of failed runs are kept.
        failed_call_is_failure: Whether a call that gives no value means that the structure has
            failed.
        precision: The absolute error of g near the limit state, in the units of g. By default it
            follows from the digits that the program prints.
        name: The model's name in a store. If you give one, the store does not check whether the
            model has changed.
    """

    command: Sequence[FilePath]
    _: KW_ONLY
    outputs: Mapping[
        str, CalculixOutput | tuple[str, str] | tuple[str, str, str] | Callable[[Path], Any]
    ]
    g: G | Mapping[str, G]
    templates: Mapping[str, FilePath] = field(default_factory=dict)
    files: Sequence[FilePath] = ()
    timeout: float | None = None
    retries: int = 0
    workdir: FilePath | None = None
    failed_call_is_failure: bool = False
    precision: float | None = None
    name: str | None = None
    _readers: dict[str, Reader] = field(init=False, repr=False)
    _staging: Staging = field(init=False, repr=False)

    def __post_init__(self) -> None:
        check_declarations(self.name, self.precision)
        if self.timeout is not None:
            read_fields(self, positive_number, "timeout")
        if not isinstance(self.outputs, Mapping) or not self.outputs:
            raise InputError(
                "outputs must map at least one name to (file, regular expression) or to a "
                f"function, not {self.outputs!r:.200}."
            )
        readers = {name: reader_for(name, how) for name, how in self.outputs.items()}
        results = [file for reader in readers.values() for file in reader.files]
        staging = Staging(self.command, self.templates, self.files, self.workdir, results)
        read_fields(self, whole_number, "retries", least=0)
        object.__setattr__(self, "_readers", readers)
        object.__setattr__(self, "_staging", staging)

    def _bind(self, names: tuple[str, ...]) -> LimitState:
        # These import sympy.
        from convexrel._models.external.limit_state import ExternalLimitState
        from convexrel._models.external.program import Program

        program = Program(self._staging, self._readers, names, self.timeout, self.retries)
        bound = ExternalLimitState(program, self.g, names)
        bound.failed_call_is_failure = self.failed_call_is_failure
        bound.given_name, bound.declared_noise = self.name, self.precision
        return bound
