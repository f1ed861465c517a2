"""What every reader of a program's results gives."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import FailedCall
from convexrel._models.external.outputs.printed import read_numbers

Form = Literal["number", "array", "dict"]


@dataclass(frozen=True, eq=False)
class Reading:
    """The values of one output, with the error of each. A single number has no label.

    Attributes:
        has_points: Each label is the name of a check, a slash, and one of that check's points.
    """

    values: Array
    errors: Array
    labels: tuple[str, ...] = ()
    form: Form = "number"
    has_points: bool = False

    @classmethod
    def of(cls, texts: Sequence[str], labels: Sequence[str], form: Form) -> "Reading":
        """From printed numbers."""
        if not texts:
            raise FailedCall("it holds no values")
        return cls(*read_numbers(texts), tuple(labels), form)

    def moved(self, sign: int) -> "Reading":
        """The reading with each value shifted by its error.

        With a `sign` of 1, all the values move up. With -1, they move up and down in turn.
        """
        shifts = self.errors.copy()
        shifts[1::2] *= sign
        return replace(self, values=self.values + shifts)

    def argument(self) -> float | Array | dict[str, float]:
        """The output as a user's function for g gets it."""
        if self.form == "dict":
            return dict(zip(self.labels, self.values.tolist(), strict=True))
        return self.values.copy() if self.form == "array" else float(self.values[0])


class Reader(ABC):
    """Reads one output from the folder of a run, or raises `FailedCall`."""

    @property
    def files(self) -> tuple[str, ...]:
        """The files that it reads, if they are known."""
        return ()

    @property
    def has_labels(self) -> bool:
        """Whether it is known beforehand to give labelled values."""
        return False

    @abstractmethod
    def __call__(self, folder: Path) -> Reading: ...

    @abstractmethod
    def identity(self) -> tuple[object, ...]:
        """Everything on which the values depend. Stores hold its digest, so keep its form."""


def with_exact_zeros(readings: dict[str, Reading]) -> dict[str, Reading]:
    """The readings of a run, with each zero taken to be as exact as the most exact other number.

    Fortran's G format prints an exact zero as 0.000, and a small number as 0.1234E-04.
    """
    telling = [each.errors[(each.values != 0) & (each.errors > 0)] for each in readings.values()]
    finest = np.concatenate(telling).min(initial=np.inf)
    return {
        name: replace(each, errors=np.where(each.values, each.errors, each.errors.clip(max=finest)))
        for name, each in readings.items()
    }
