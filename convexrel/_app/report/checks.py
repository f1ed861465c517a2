"""The checks of a model: which one governs, and the index of each."""

import math
from collections.abc import Iterator

import numpy as np

from convexrel._app.report.tables import Table, number
from convexrel._models.base import LimitState
from convexrel._results.base import Result
from convexrel._results.index import IndexResult

_LISTED_CHECKS = 20  # more are listed if they are below the required index


def governing_check(result: Result, model: LimitState, names: tuple[str, ...]) -> str:
    """The name of the governing check.

    If the result names none and calls of g are cheap, g is evaluated at the design point.
    """
    named, point = getattr(result, "governing", None), getattr(result, "design_point", None)
    if named or not (point and model.cheap and model.has_components):
        return named or ""
    outcome = model.evaluate(np.array([[point[name] for name in names]]))
    return "" if outcome.errors else outcome.layout.governing(outcome.values[0]) or ""


def check_table(
    result: IndexResult, letter: str, required: float | None, tol: float = 0.0
) -> Iterator[Table]:
    """The checks by index. Those below ``required`` by more than the share ``tol`` are marked."""
    if not result.components:
        return
    systems = result._groups()  # their own checks are listed
    checks = [item for item in result.components.items() if item[0] not in systems]
    ranked = sorted(checks, key=lambda item: (math.isnan(item[1]), item[1]))
    estimated = set(result.estimated_components)
    least = -math.inf if required is None else required * (1 - tol)
    below = [at for at, (_, index) in enumerate(ranked) if index < least]
    shown = [
        (name, index)
        for at, (name, index) in enumerate(ranked)
        if at < max(_LISTED_CHECKS, len(below)) or name == result.governing or math.isnan(index)
    ]
    rows = []
    for at, (name, index) in enumerate(shown):
        remarks = ["governs"] if name == result.governing else []
        remarks += [f"below {required:g}"] if at < len(below) else []
        value = f"≈ {number(index, 3)}" if name in estimated else number(index, 5)
        value = "not known" if math.isnan(index) else value
        rows.append([name, ", ".join(remarks), value])
    notes = []
    if any(math.isnan(index) for _, index in shown):
        notes.append(
            "A check whose index is not known may be critical. Use method='global' to find the "
            "index of every check."
        )
    if len(shown) < len(ranked):
        notes.append(f"The {len(shown)} lowest of {len(ranked):,} checks.")
    if any(name in estimated and not math.isnan(index) for name, index in shown):
        notes.append(
            "≈: an estimate, from the check's gradient and from its lowest value in any call."
        )
    if any(index == math.inf for _, index in shown):
        notes.append("∞: no failure was found, which does not prove that there is none.")
    headings = ["check", "", f"{letter} of that check alone"]
    yield Table("Checks", headings, rows, " ".join(notes), text_columns=2, marked=below)
