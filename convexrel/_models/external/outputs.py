"""Read a program's results: one number for an output, or many with their labels."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any, Literal

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import FailedCall, InputError
from convexrel._models.external.folder import inside_folder
from convexrel._models.external.log import read_text
from convexrel._models.external.printed import matched_number, read_number


@dataclass(frozen=True, eq=False)
class Reading:
    """The values of one output, with the error of each. A single number has no label."""

    values: Array
    errors: Array
    labels: tuple[str, ...] = ()
    form: Literal["number", "array", "dict"] = "number"

    @classmethod
    def of(cls, texts: dict[str, str], form: Literal["number", "array", "dict"]) -> "Reading":
        """From printed numbers, by label."""
        if not texts:
            raise FailedCall("it holds no values")
        values, errors = np.transpose([read_number(text) for text in texts.values()])
        return cls(values, errors, () if form == "number" else tuple(texts), form)

    def moved(self, sign: int) -> "Reading":
        """Each value off by its error: all one way for a `sign` of 1, or by turns for -1."""
        return replace(self, values=self.values + self.errors * sign ** np.arange(len(self.values)))

    def argument(self) -> float | Array | dict[str, float]:
        """The output as a user's function for g gets it."""
        if self.form == "dict":
            return dict(zip(self.labels, self.values.tolist(), strict=True))
        return self.values.copy() if self.form == "array" else float(self.values[0])


@dataclass(frozen=True)
class PatternReader:
    """The last match of a regular expression, since a solver prints its final state last.

    With more groups than the number's, the others are a label, and each label has its last match.
    """

    file: str
    pattern: re.Pattern[str]

    def __call__(self, folder: Path) -> Reading:
        try:
            text = read_text(folder / self.file)
        except OSError:
            raise FailedCall(f"{self.file} was not written") from None
        group = self._number_group()
        matches = [match for match in self.pattern.finditer(text) if match[group] is not None]
        if not matches:
            raise FailedCall(f"nothing in {self.file} matches '{self.pattern.pattern}'")
        if self.pattern.groups == 1:
            return Reading.of({"": matched_number(matches[-1], group)}, "number")
        last = {}
        for label, run in groupby(matches, self._label):
            # A label on consecutive lines, as for an element's integration points, loses none.
            for count, match in enumerate(run, 1):
                last[f"{label} #{count}" if count > 1 else label] = match
        return Reading.of({key: matched_number(each, group) for key, each in last.items()}, "dict")

    def _number_group(self) -> int:
        named, last = self.pattern.groupindex, self.pattern.groups
        return named.get("value") or (last - 1 if named.get("label") == last > 1 else last)

    def _label(self, match: re.Match[str]) -> str:
        number = self._number_group()
        others = [group for group in range(1, self.pattern.groups + 1) if group != number]
        return " ".join(word for group in others for word in (match[group] or "").split())


@dataclass(frozen=True)
class FunctionReader:
    """A user's function of the folder."""

    function: Callable[[Path], Any]
    file = None

    def __call__(self, folder: Path) -> Reading:
        try:
            return _reading(self.function(folder))
        except FailedCall:
            raise
        except Exception as error:  # a truncated file can trip a reader in any way
            raise FailedCall(f"{type(error).__name__}: {error}") from error


Reader = PatternReader | FunctionReader


def _reading(returned: Any) -> Reading:
    def text(value: Any) -> str:
        return value if isinstance(value, str) else repr(float(value))

    if hasattr(returned, "items"):  # a mapping or a pandas Series
        items = [(str(label), text(value)) for label, value in returned.items()]
        for label, count in Counter(label for label, _ in items).most_common(1):
            if count > 1:
                raise FailedCall(f"the label {label!r} occurs {count} times")
        return Reading.of(dict(items), "dict")
    values = np.array(returned, dtype=object)
    if values.size == 1 and not isinstance(returned, list | tuple):
        return Reading.of({"": text(values.item())}, "number")
    places = (" ".join(str(at + 1) for at in place) for place in np.ndindex(values.shape))
    return Reading.of(dict(zip(places, map(text, values.flat), strict=True)), "array")


def reader_for(name: object, how: object) -> Reader:
    """The reader that a user's entry of ``outputs`` describes."""
    if not isinstance(name, str) or not name:
        raise InputError(f"The name of an output must be text, not {name!r}.")
    match how:
        case (file, str() | re.Pattern() as pattern):
            try:
                compiled = re.compile(pattern, re.M) if isinstance(pattern, str) else pattern
            except re.error as error:
                raise InputError(f"The pattern of output {name!r} is faulty: {error}.") from None
            if not compiled.groups or _has_nested_groups(compiled):
                raise InputError(
                    f"The pattern of output {name!r} must have one group round the number, and "
                    "may have others before it round a label. Write any further group as (?:...)."
                )
            return PatternReader(inside_folder(f"The file of output {name!r}", file), compiled)
        case _ if callable(how):
            return FunctionReader(how)
    raise InputError(
        f"Output {name!r} must be (file, regular expression) or a function, not {how!r:.200}."
    )


def _has_nested_groups(pattern: re.Pattern[str]) -> bool:
    r"""The inner group of (\d+(\.\d+)?) is a part of the number, and must not pass for it."""
    capturing: list[bool] = []
    tokens = r"\\.|\[\^?\]?(?:\\.|[^]\\])*\]|\(\?(?!P<)|[()]"
    for token in re.findall(tokens, pattern.pattern if pattern.groups > 1 else ""):
        if token == "(" and any(capturing):
            return True
        if token in ("(", "(?"):
            capturing.append(token == "(")
        elif token == ")" and capturing:
            capturing.pop()
    return False
