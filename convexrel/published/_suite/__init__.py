"""The standard suite: limit states from the data file, each on some of the suite's sets."""

import json
from collections.abc import Iterator
from importlib import resources
from typing import Any

import numpy as np

from convexrel._models.structure.truss import Truss
from convexrel._models.systems import Series
from convexrel.published import _convex
from convexrel.published._problem import Problem
from convexrel.published._sizing import read_problems
from convexrel.published._suite.sets import RULES


def convex_suite() -> dict[str, Problem]:
    """The examples of Li, Wang & Su, and then the problems of the data file."""
    data = json.loads((resources.files(__package__) / "convex.json").read_text("utf-8"))
    listed = [problem for name, entry in data.items() for problem in _problems(name, entry)]
    return {problem.name: problem for problem in [*_convex.PROBLEMS, *listed]}


def _problems(name: str, entry: dict[str, Any]) -> Iterator[Problem]:
    names = [f"x{number + 1}" for number in range(entry["variables"])]
    center, radius = (np.full(len(names), entry[key], dtype=float) for key in ("center", "radius"))
    g = _limit_state(entry, names)
    for kind, answer in entry["sets"].items():
        yield Problem(
            name=f"{name}/{kind}",
            title=entry["title"],
            source=entry["source"],
            method="bucher",
            g=g,
            inputs=RULES[kind](names, center, radius),
            index=answer["index"],
            tags=tuple(answer["tags"]),
        )


def _limit_state(entry: dict[str, Any], names: list[str]) -> Any:
    if "truss" in entry:  # a classical truss, in which each bar's area is a variable
        arguments: dict[str, Any] = {**read_problems()[entry["truss"]].arguments, "area": names}
        return Truss(**arguments)
    return Series(*entry["checks"]) if "checks" in entry else entry["formula"]
