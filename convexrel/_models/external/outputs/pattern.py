"""An output that a regular expression finds in a file."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from convexrel._errors import FailedCall, InputError, unknown_name
from convexrel._models.external.folder import inside_folder
from convexrel._models.external.log import line_at, read_result
from convexrel._models.external.notices import notify
from convexrel._models.external.outputs.groups import whole_numbers
from convexrel._models.external.outputs.printed import NotANumber, read_numbers
from convexrel._models.external.outputs.reading import Form, Reader, Reading

_KEEP = "all", "last"


@dataclass(frozen=True)
class PatternReader(Reader):
    """The matches of a regular expression. One group is the number, and any others its label.

    Attributes:
        keep: Which values to keep if a label is repeated: "all" or "last". None keeps the last, and
            warns if an earlier value was different.
    """

    name: str
    file: str
    pattern: re.Pattern[str]
    keep: str | None

    @classmethod
    def checked(
        cls, name: str, file: object, pattern: str | re.Pattern[str], keep: object = None
    ) -> "PatternReader":
        """From a user's entry of ``outputs``."""
        try:
            compiled = re.compile(pattern, re.M) if isinstance(pattern, str) else pattern
        except re.error as error:
            raise InputError(f"The pattern of output {name!r} is faulty: {error}.") from None
        if not compiled.groups or _has_nested_groups(compiled):
            raise InputError(
                f"The pattern of output {name!r} must have one group around the number. Any "
                "groups before that one are read as its label. Write any further group as "
                "(?:...)."
            )
        if not (keep is None or (isinstance(keep, str) and keep in _KEEP)):
            hint = unknown_name("choice", keep, _KEEP)
            raise InputError(f"The third item of output {name!r} says which values to keep. {hint}")
        return cls(name, inside_folder(f"The file of output {name!r}", file), compiled, keep)

    @property
    def files(self) -> tuple[str, ...]:
        return (self.file,)

    @property
    def has_labels(self) -> bool:
        return self.pattern.groups > 1 or self.keep == "all"

    def identity(self) -> tuple[object, ...]:
        return (self.file, self.pattern, self.keep) if self.keep else (self.file, self.pattern)

    def __call__(self, folder: Path) -> Reading:
        text, group = read_result(folder, self.file), self._number_group()
        matches = [match for match in self.pattern.finditer(text) if match.start(group) >= 0]
        if not matches:
            raise FailedCall(f"nothing in {self.file} matches '{self.pattern.pattern}'")
        labels = self._labels(matches)
        last = dict(zip(labels, matches, strict=True))
        kept = list(last.values())
        form: Form = "dict" if self.pattern.groups > 1 else "array" if self.has_labels else "number"
        try:
            reading = Reading.of(whole_numbers(kept, group), [*last] * self.has_labels, form)
        except NotANumber as error:
            line = line_at(text, kept[error.row].start(group))
            raise FailedCall(f"{error}, in the line {line} of {self.file}") from None
        if self.keep is None and len(kept) < len(matches):
            self._tell_of_dropped(labels, matches, last)
        return reading

    def _number_group(self) -> int:
        named, last = self.pattern.groupindex, self.pattern.groups
        return named.get("value") or (last - 1 if named.get("label") == last > 1 else last)

    def _labels(self, matches: list[re.Match[str]]) -> list[str]:
        """The label of each match. Two are equal only if the later is to replace the earlier."""
        if self.pattern.groups == 1:
            return [str(count + 1) if self.has_labels else "" for count in range(len(matches))]
        others = sorted({*range(1, self.pattern.groups + 1)} - {self._number_group()})
        words = [[match[group] or "" for match in matches] for group in others]
        labels = [" ".join(each.split()) for each in map(" ".join, zip(*words, strict=True))]
        if len(set(labels)) == len(labels):
            return labels
        numbered, counts = [], Counter[str]()
        for at, label in enumerate(labels):
            # Consecutive repeats, such as an element's integration points, are all kept.
            is_repeat = at and label == labels[at - 1]
            if is_repeat and self.keep == "last":
                is_repeat = _are_on_adjacent_lines(matches[at - 1], matches[at])
            counts[label] = counts[label] + 1 if is_repeat or self.keep == "all" else 1
            numbered.append(f"{label} #{counts[label]}" if counts[label] > 1 else label)
        return numbered

    def _tell_of_dropped(
        self, labels: list[str], matches: list[re.Match[str]], last: dict[str, re.Match[str]]
    ) -> None:
        group = self._number_group()
        for label, match in zip(labels, matches, strict=True):
            if not _are_equal(match[group], last[label][group]):
                subject = f"the label {label!r}" if self.has_labels else "a match"
                notify(
                    f"Output {self.name}: {subject} comes back in {self.file} with another value, "
                    "as in a further load step or block of results, and only the last is used. "
                    'Write (file, pattern, "all") to keep every value, or (file, pattern, "last") '
                    "if the last is meant. For CalculiX, use CalculixOutput."
                )
                return


def _are_equal(first: str, second: str) -> bool:
    try:
        return first == second or bool(np.equal(*read_numbers([first, second])[0]))
    except NotANumber:
        return False


def _are_on_adjacent_lines(first: re.Match[str], second: re.Match[str]) -> bool:
    # The pattern itself may take in the blank lines before a match.
    start = second.end() - len(second[0].lstrip())
    return first.string.count("\n", first.start() + len(first[0].rstrip()), start) <= 1


def _has_nested_groups(pattern: re.Pattern[str]) -> bool:
    r"""Whether a group lies inside another, as in (\d+(\.\d+)?), where it is a part of a number."""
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
