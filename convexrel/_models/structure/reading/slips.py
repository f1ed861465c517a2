"""Warnings of entries in a structure that are legal, but are probably mistakes."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import warn
from convexrel._models.structure.description import Given, Structure
from convexrel._models.structure.limits import Limit
from convexrel._models.structure.mesh import Mesh
from convexrel._models.structure.responses.bars import InBar
from convexrel._models.structure.responses.formulas import InFormula
from convexrel._models.structure.solution.peaks import extremes
from convexrel._models.structure.solution.statics import Statics
from convexrel._models.structure.values.bar_formulas import words_of
from convexrel._text import listed

# What is ignored when names are compared: spaces, accents, punctuation and leading zeros. Signs and
# decimal marks are kept.
_SPELLING = re.compile(r"[^\w+−.,'-]|_|[.,](?!\d)|(?<=\w)-(?=\w)|(?<![\d.,])0+(?=\d)")
_NEGLIGIBLE = 1e-6  # a bar with less than this share of the greatest stress carries nothing
_FORCES = {f"bar_{kind}": kind for kind in ("force", "moment", "minor_moment")}
_FORCES["bar_stress"] = "force"


def warn_of_description(structure: Structure) -> None:
    """Warn of all the likely mistakes that can be seen without solving the structure."""
    _warn_of_like_names("load case", [name for name in structure.cases if name is not None])
    _warn_of_like_names("group", structure.mesh.groups)
    _warn_of_twin_bars(structure.mesh)
    _warn_of_flags(structure.mesh, structure.given)


def _warn_of_like_names(kind: str, names: Iterable[object]) -> None:
    """Warn of names that differ only in spelling, which would split one case or group in two."""
    first: dict[str, object] = {}
    for name in names:
        key = _SPELLING.sub("", unicodedata.normalize("NFKD", str(name).casefold()))
        if first.setdefault(key, name) != name:
            warn(
                f"The {kind}s {first[key]!r} and {name!r} are taken as two. Are they meant as one?"
            )


def _warn_of_twin_bars(mesh: Mesh) -> None:
    """Warn of bars between the same nodes, since a bar listed twice has half the stress."""
    first: dict[frozenset[int], object] = {}
    twins = [
        f"{first[frozenset(ends)]} and {bar}"
        for bar, ends in zip(mesh.bars, mesh.ends.tolist(), strict=True)
        if first.setdefault(frozenset(ends), bar) != bar
    ]
    if twins:
        warn(f"These bars join the same two nodes, and so share their force: {listed(twins)}.")


def _warn_of_flags(mesh: Mesh, given: Given) -> None:
    """Warn of a support (1, 1), which is a pin in other programs but an inclined roller here."""
    axes, values = len(mesh.axes), [quantity.value for quantity in given.get("normals", [])]
    for at, node in enumerate(mesh.inclined):
        normal = values[at * axes**2 :][:axes]
        if set(normal) <= {0, 1} and normal.count(1) > 1 and mesh.fixed[node].sum() == 1:
            held = "".join(axis for axis, flag in zip(mesh.axes, normal, strict=True) if flag)
            warn(
                f"The support of node {mesh.nodes[node]} is read as the normal of an inclined "
                f"roller. To hold those directions, write {held!r}. If you do mean the roller, "
                "write 2 for each 1: that is the same normal, and gives no warning."
            )


def warn_of_unchecked_forces(limits: Sequence[Limit], statics: Statics) -> None:
    """Warn of bars that carry a force which no limit checks, if other bars have such a limit."""
    mesh, checked = statics.mesh, dict[tuple[str, float], set[int]]()
    for limit in limits:
        if isinstance(response := limit.response, InBar):
            checked.setdefault(("force", response.sign), set()).add(response.bar)
        elif isinstance(response, InFormula):
            for word in words_of(response.formula) & _FORCES.keys():
                for sign in (1.0, -1.0):
                    checked.setdefault((_FORCES[word], sign), set()).add(response.bar)
    if not checked or 0 in statics.errors:
        return

    def greatest(kind: str) -> dict[float, Array]:
        own = statics.along(kind)[:, 0]
        least, most = extremes(own.reshape(-1, own.shape[-1])).reshape(2, -1, len(mesh.bars))
        return {1.0: most.max(axis=0), -1.0: -least.min(axis=0)}

    def unchecked(kind: str, sign: float, sizes: Array, scale: float) -> str:
        bars = set(np.flatnonzero(sizes > scale).tolist()) - checked.get((kind, sign), set())
        return listed([str(mesh.bars[bar]) for bar in sorted(bars)])

    stresses = greatest("stress")
    for word, sign in ("tension", 1.0), ("compression", -1.0):
        scale = _NEGLIGIBLE * np.max([*stresses.values()])
        # A member in bending is often checked for that alone.
        sizes = stresses[sign] * ~np.isin(
            np.arange(len(mesh.bars)), [*checked.get(("moment", 1), ())]
        )
        if names := unchecked("force", sign, sizes * (sign > 0 or ~mesh.tension_only), scale):
            warn(f"No limit checks the {word} in these bars: {names}. Give them a {word}_limit.")
    kinds = [kind for kind in statics.members.sections(mesh.axes) if kind.endswith("moment")]
    moments = {kind: np.maximum(*greatest(kind).values()) for kind in kinds}
    of_forces = np.maximum(*greatest("force").values()) * statics.members.length[0]
    for kind, sizes in moments.items():
        scale = _NEGLIGIBLE * np.max([*moments.values(), of_forces])
        if names := unchecked(kind, 1.0, sizes, scale):
            warn(
                f"No check covers the bending of these bars: {names}. Use bar_{kind} in their "
                "checks; tension_limit and compression_limit are for the axial stress alone."
            )
