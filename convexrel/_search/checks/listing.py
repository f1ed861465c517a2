"""The checks as a result lists them."""

import math
from dataclasses import replace

from convexrel._models.layout import Layout
from convexrel._results.index import IndexResult
from convexrel._search.checks.indices import CheckIndices


def with_checks(result: IndexResult, checks: CheckIndices, layout: Layout) -> IndexResult:
    """The result with its checks by index, the governing one first and the unknown ones last."""
    indices, estimated = dict(checks.indices), set(checks.estimated)
    # A nested system has the index of the check that decides it.
    sign = 1 if layout.combine == "min" else -1
    for group in (part for part in layout.parts if indices and part.name not in indices):
        members = [f"{group.name}/{name}" for name in group.checks]
        known = [name for name in members if not math.isnan(indices[name])]
        deciding = min(known or members, key=lambda name: sign * indices[name])
        is_open = len(known) < len(members) and deciding != result.governing
        indices[group.name] = math.nan if is_open and indices[deciding] > 1 else indices[deciding]
        if is_open or deciding in estimated or sign * indices[deciding] < 0:
            estimated.add(group.name)

    def rank(name: str) -> tuple[bool, bool, float]:
        return name != result.governing, math.isnan(indices[name]), indices[name]

    order = sorted(indices, key=rank)
    return replace(
        result,
        components={name: indices[name] for name in order},
        estimated_components=tuple(name for name in order if name in estimated),
    )
