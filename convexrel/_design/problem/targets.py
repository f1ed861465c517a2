"""The target index: one for all checks, a list of such, or one for each kind of check."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from convexrel._errors import InputError, positive_number, unknown_name
from convexrel._models.layout import Layout

Target = float | dict[str, float]

OTHERS = "*"


class Requirement(NamedTuple):
    """One target and the checks that must reach it.

    Attributes:
        share: The target divided by the greatest of the targets.
        key: The user's key for the target, or `None` if it is for the whole model.
        checks: The names of its checks, or `None` if it is for the whole model.
    """

    target: float
    share: float = 1.0
    key: str | None = None
    checks: frozenset[str] | None = None


def is_many(target: object) -> bool:
    """Whether it asks for a design to each of several targets."""
    is_iterable = isinstance(target, Iterable) and not isinstance(target, str | Mapping)
    return is_iterable and getattr(target, "ndim", 1) > 0


def read_targets(target: Any) -> list[Target]:
    """What the user gave, as a list."""
    if is_many(target) and (listed := list(target)):
        return [positive_number("target", each) for each in listed]
    if isinstance(target, Mapping) and target:
        return [{str(k): positive_number(f"The target of {k!r}", t) for k, t in target.items()}]
    if target is None or is_many(target) or isinstance(target, Mapping):
        raise InputError("Give a target: the least index that the design must have.")
    return [positive_number("target", target)]


def requirements(target: Target, layout: Layout) -> list[Requirement]:
    """Which checks each target is for."""
    if not isinstance(target, dict):
        return [Requirement(target)]
    if layout.combine != "min" or not layout.checks:
        raise InputError(
            "A target for each check needs a model with named checks, which fails as soon as any "
            "one of them fails."
        )
    names = list(layout.checks)
    matches = {key: _named_by(key, names) for key in target if key != OTHERS}
    keys: dict[str, str] = {}
    for name in names:
        own = [name] if name in target else [key for key in matches if name in matches[key]]
        if not own and OTHERS not in target:
            raise InputError(
                f"The check {name!r} has no target. Name it, or give a target for all the others "
                f"under the key {OTHERS!r}."
            )
        keys[name] = max(own, key=target.__getitem__, default=OTHERS)
    used = {key: value for key, value in target.items() if key in keys.values()}
    greatest = max(used.values())
    return [
        Requirement(value, value / greatest, key, frozenset(n for n in names if keys[n] == key))
        for key, value in used.items()
    ]


def _named_by(key: str, names: list[str]) -> set[str]:
    """The checks in whose names the key stands as whole words."""
    pattern = re.compile(rf"(?:^|[ /]){re.escape(key)}(?:$|[ :/])")
    if found := set(filter(pattern.search, names)):
        return found
    words = dict.fromkeys(word for name in names for word in re.split(r":? |/", name))
    raise unknown_name("check in target:", key, words)
