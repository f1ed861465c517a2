"""Warnings of what is legal in a truss, and keeps its meaning, but is probably a slip."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from convexrel._errors import warn
from convexrel._models.truss.frame import Frame
from convexrel._models.truss.limits import Checks
from convexrel._models.truss.properties import Given
from convexrel._models.truss.statics import Statics
from convexrel._results.base import listed

# Spaces, accents, punctuation and leading zeros, but no sign and no decimal mark
_SPELLING = re.compile(r"[^\w+−.,'-]|_|[.,](?!\d)|(?<=\w)-(?=\w)|(?<![\d.,])0+(?=\d)")
_NEGLIGIBLE = 1e-6  # of the greatest stress: that of a bar that carries nothing


def warn_of_like_names(kind: str, names: Iterable[object]) -> None:
    """Two spellings of one name make two cases or groups of what is meant to be one."""
    first: dict[str, object] = {}
    for name in names:
        key = _SPELLING.sub("", unicodedata.normalize("NFKD", str(name).casefold()))
        if first.setdefault(key, name) != name:
            warn(
                f"The {kind}s {first[key]!r} and {name!r} are taken as two. Are they meant as one?"
            )


def warn_of_twin_bars(frame: Frame) -> None:
    """A bar that is listed from both its ends halves its stress."""
    first: dict[frozenset[int], object] = {}
    twins = [
        f"{first[frozenset(ends)]} and {bar}"
        for bar, ends in zip(frame.bars, frame.ends.tolist(), strict=True)
        if first.setdefault(frozenset(ends), bar) != bar
    ]
    if twins:
        warn(f"These bars join the same two nodes, and so share their force: {listed(twins)}.")


def warn_of_flags(frame: Frame, given: Given) -> None:
    """Other programs write a pin as (1, 1), which here is the normal of an inclined roller."""
    axes, values = len(frame.axes), [quantity.value for quantity in given.get("normals", [])]
    for at, node in enumerate(frame.inclined):
        normal = values[at * axes**2 :][:axes]
        if set(normal) <= {0, 1} and normal.count(1) > 1 and frame.fixed[node].sum() == 1:
            held = "".join(axis for axis, flag in zip(frame.axes, normal, strict=True) if flag)
            warn(
                f"The support of node {frame.nodes[node]} is read as the normal of an inclined "
                f"roller. To hold those directions, write {held!r}. If the roller is meant, "
                "write 2 for each 1."
            )


def warn_of_unchecked_stresses(checks: Checks, statics: Statics) -> None:
    """If any bar's stress is limited, each that acts in the first truss probably should be."""
    frame, stresses = statics.frame, statics.stresses[:, 0]
    bars = checks.responses - frame.fixed.size
    if not (bars >= 0).any() or 0 in statics.errors:
        return
    for word, sign in ("tension", 1), ("compression", -1):
        is_unchecked = (sign * stresses > _NEGLIGIBLE * np.abs(stresses).max()).any(axis=0)
        is_unchecked[bars[(bars >= 0) & (checks.signs == sign)]] = False
        if is_unchecked.any():
            names = listed([str(frame.bars[bar]) for bar in np.flatnonzero(is_unchecked)])
            warn(f"No limit checks the {word} in these bars: {names}. Give them a {word}_limit.")
