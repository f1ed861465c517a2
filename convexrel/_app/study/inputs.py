"""The uncertain variables of a study file."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from convexrel._app.study.distributions import build_marginal, build_random
from convexrel._app.study.python_file import PythonFiles
from convexrel._app.study.schema import StudyFile
from convexrel._app.study.sets import KINDS, build_set
from convexrel._app.study.validation import at, refuse_others
from convexrel._names import read_names
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.sets.interval import Interval
from convexrel._uncertainty.sets.mixed import Fixed, Mixed


def build_inputs(
    file: StudyFile, text: str, folder: Path, files: PythonFiles
) -> tuple[tuple[Uncertainty, ...], tuple[str, ...]]:
    """The random variables, the convex set or both, and all the names in the order of the file."""
    sets: list[ConvexSet] = []
    distributions: dict[str, Any] = {}
    declared: list[str] = []
    for key, number in _in_order(file, text):
        if key in KINDS:
            sets.append(build_set(file, key, number, folder, files))
            declared += sets[-1].names
            continue
        for name, variable in file.variables.items():
            declared.append(name)
            with at(f"variables.{name}"):
                if variable.distribution is not None:
                    distributions[name] = build_marginal(variable)
                    continue
                bounds = variable.given()
                subject = "a variable that names no distribution"
                refuse_others(
                    bounds, ["center", "radius", "lower", "upper", "nominal", "fixed"], subject
                )
                fixed, box = bounds.pop("fixed", False), Interval(name, **bounds)
                sets.append(Fixed(box) if fixed else box)
    with at("variables"):
        names = read_names(declared) if declared or not file.design else ()
    if distributions and not any(block.dimension for block in sets):  # any sets are constants
        for block in sets:
            distributions |= zip(block.names, block.center.tolist(), strict=True)
        distributions, sets = {name: distributions[name] for name in names}, []
    parts: list[Uncertainty] = []
    if distributions or file.correlation:
        parts.append(build_random(distributions, file.correlation))
    if sets:
        parts.append(sets[0] if len(sets) == 1 else Mixed(*sets))
    return tuple(parts), names


def _in_order(file: StudyFile, text: str) -> Iterator[tuple[str, int]]:
    """The tables of variables in the order of the text, which parsed TOML does not keep."""
    places = []
    for key in ("variables", *KINDS):
        # A table with no header is inline, and so stands before every header.
        whole = r"[\"']?[ \t]*\]" if key in KINDS else r"\b"  # not a member of an intersection
        headers = re.finditer(rf"^[ \t]*\[\[?[ \t]*[\"']?{key}{whole}", text, re.MULTILINE)
        inline = re.search(rf"^[ \t]*[\"']?{key}\b", text, re.MULTILINE)
        starts = itertools.chain(headers, itertools.repeat(inline))
        count = len(getattr(file, key)) if key in KINDS else 1
        for number, start in zip(range(count), starts, strict=False):
            places.append((start.start() if start else 0, key, number))
    return ((key, number) for _, key, number in sorted(places))
