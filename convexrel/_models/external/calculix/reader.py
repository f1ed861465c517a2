"""Choose and label the values that a `CalculixOutput` asks for."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, product
from pathlib import Path

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import FailedCall
from convexrel._models.external.calculix import dat, frd
from convexrel._models.external.calculix.output import CalculixOutput
from convexrel._models.external.calculix.quantities import QUANTITIES, Kind
from convexrel._models.external.calculix.status import Increment, increments_of
from convexrel._models.external.calculix.table import Table
from convexrel._models.external.log import read_result
from convexrel._models.external.notices import notify
from convexrel._models.external.outputs.reading import Reader, Reading


@dataclass(frozen=True)
class CalculixReader(Reader):
    """Reads one output from the files of a finished job."""

    name: str
    output: CalculixOutput

    @property
    def files(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([self.output.file, f"{self._job}.sta", f"{self._job}.frd"]))

    @property
    def has_labels(self) -> bool:
        return any(map(self._is_in_label, ["step", *(self.output._keys or ["set"])]))

    def identity(self) -> tuple[object, ...]:
        return (repr(self.output),)

    def __call__(self, folder: Path) -> Reading:
        output = self.output
        if not (folder / output.file).is_file():
            raise FailedCall(
                f"{output.file} was not written. If the job has another name, pass that to "
                'CalculixOutput, as in file="bridge.dat"'
            )
        increments = increments_of(folder, self._job)
        read = frd.tables if output._is_frd else dat.tables
        tables = self._chosen(read(read_result(folder, output.file), self._kind, increments))
        parts = [(table, *self._values(table)) for table in tables]
        self._check_steps({table.step for table, labels, *_ in parts if labels}, increments)
        labels = tuple(chain.from_iterable(part[1] for part in parts))
        values = np.concatenate([part[2] for part in parts])
        errors = np.concatenate([part[3] for part in parts])
        if len(set(labels)) < len(labels):
            labels, values, errors = _without_repeats(labels, values, errors)
        if not self.has_labels:
            return Reading(values, errors)
        if self._is_in_label("step") and output._keys != ("mode",):
            self._tell_of_gap(labels)
        return Reading(values, errors, labels, "dict", has_points="/point " in labels[0])

    @property
    def _job(self) -> str:
        return self.output.file.rpartition(".")[0]

    @property
    def _kind(self) -> Kind:
        return QUANTITIES[self.output.quantity].kind

    @property
    def _steps(self) -> tuple[int, ...]:
        """The steps that the user has named."""
        step = self.output.step
        return (step,) if isinstance(step, int) else tuple(step or ())

    def _is_in_label(self, key: str) -> bool:
        return not isinstance(getattr(self.output, key, None), int | str)

    def _chosen(self, found: Iterable[Table]) -> list[Table]:
        output, kind = self.output, self._kind
        tables = sorted(found, key=lambda table: table.step)
        if not tables:
            advice = kind.frd_request if output._is_frd else kind.request
            if kind.frd_name and not output._is_frd:
                advice += f', or {kind.frd_request} and file="{self._job}.frd" in CalculixOutput'
            raise FailedCall(f"{output.file} has no {kind.title}. The deck needs {advice}")
        if output.set is not None:
            sets = ", ".join(dict.fromkeys(table.set for table in tables))
            # CalculiX drops the spaces of a name, and ignores its case.
            tables = [each for each in tables if each.set == output.set.replace(" ", "").upper()]
            if not tables:
                raise FailedCall(f"{output.file} has {kind.title} of {sets}, not of {output.set}")
        return [table for table in tables if table.step in self._steps or not self._steps]

    def _values(self, table: Table) -> tuple[tuple[str, ...], Array, Array]:
        """The labels, values and errors of the wanted rows of a table."""
        keys, values, errors = table.rows()
        names = self.output._keys
        if names and not self._is_in_label(names[0]):
            wanted = keys[:, 0] == getattr(self.output, names[0])
            names, keys, values, errors = (
                names[1:],
                keys[wanted, 1:],
                values[wanted],
                errors[wanted],
            )
        start = [f"step {table.step}"] if self._is_in_label("step") else []
        if not self.output._keys and self._is_in_label("set"):
            start.append(f"set {table.set}")
        labels = _labels(tuple(start), names, len(keys), keys.tobytes())
        return labels, *QUANTITIES[self.output.quantity].of(values, errors)

    def _check_steps(self, found: set[int], increments: list[Increment]) -> None:
        """Refuse a step that was asked for and has no values, and warn of any other such step."""
        output = self.output
        chosen = [
            f" of {key} {value}" for key in output._choices if (value := getattr(output, key))
        ]
        what = f"{output.file} has no {self._kind.title}{''.join(chosen[::-1])}"
        if missing := [step for step in self._steps if step not in found]:
            raise FailedCall(f"{what} in step {missing[0]}")
        if not found:
            raise FailedCall(what)
        unchecked = sorted({each.step for each in increments} - found)
        if unchecked and not self._steps and output._keys != ("mode",):
            notify(
                f"Output {self.name}: {what} in step {', '.join(map(str, unchecked))}, which is "
                f"therefore not checked. Print them there too, or write step={sorted(found)}."
            )

    def _tell_of_gap(self, labels: tuple[str, ...]) -> None:
        """Warn if a node, an element or a set has values in some steps and not in others."""
        if gap := _first_gap(labels):
            step, place = gap
            notify(
                f"Output {self.name}: {self.output.file} has the {self._kind.title} of {place} in "
                f"some steps, but not in {step}, where it is therefore not checked. A step that "
                "has requests of its own drops those of the earlier steps. Print the same sets in "
                "every step, or give each step an output of its own with step=."
            )


@functools.lru_cache(maxsize=64)  # every run gives the same labels
def _first_gap(labels: tuple[str, ...]) -> tuple[str, str] | None:
    """The first step that lacks a node, an element or a set of another step, and what it lacks."""
    rows = [label.split("/")[:2] for label in labels if "/" in label]
    printed = {(step, place) for step, place in rows}
    steps, places = (dict.fromkeys(row[at] for row in rows) for at in (0, 1))
    return next((pair for pair in product(steps, places) if pair not in printed), None)


@functools.lru_cache(maxsize=64)
def _labels(
    start: tuple[str, ...], names: tuple[str, ...], count: int, keys: bytes
) -> tuple[str, ...]:
    """The labels, cached because they are the same in every run and slow to format."""
    rows = np.frombuffer(keys, dtype=np.intp).reshape(count, len(names)).tolist()
    return tuple("/".join([*start, *map("{} {}".format, names, row)]) for row in rows)


def _without_repeats(
    labels: tuple[str, ...], values: Array, errors: Array
) -> tuple[tuple[str, ...], Array, Array]:
    """Drop repeated rows, since a node or an element may be in several of the printed sets."""
    first: dict[str, int] = {}
    twins = [first.setdefault(label, row) for row, label in enumerate(labels)]
    # `u` and `mises` are the same in any axes, up to their rounding. A component is not.
    for row in np.flatnonzero(np.abs(values - values[twins]) > errors + errors[twins]):
        raise FailedCall(
            f"two sets give different values for {labels[row] or 'this output'}, perhaps because "
            "they are printed in different axes. Choose one with set="
        )
    kept = list(first.values())
    return tuple(first), values[kept], errors[kept]
