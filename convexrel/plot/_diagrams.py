"""Force and moment diagrams, mode shapes, and the members coloured by their schedule."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from convexrel._errors import InputError, unknown_name, whole_number
from convexrel._models.binding import G
from convexrel._models.structure.cases import SolvedCase
from convexrel._models.structure.reading.structure import require_vibration
from convexrel._models.structure.responses.eigenvalues import OfMode, value_of
from convexrel._models.structure.solution.eigenmodes import Eigenproblem
from convexrel._models.structure.solution.peaks import greatest_of
from convexrel._models.structure.solution.statics import Statics
from convexrel._results.schedule import MemberSchedule
from convexrel._uncertainty.base import Uncertainty
from convexrel.plot._sketch import Sketch
from convexrel.plot._structure_drawing import case_at, colour_by_utilisation, titled
from convexrel.plot._structure_marks import NAMED_BARS
from convexrel.plot._style import BLUE, GREY, INK, RED, axes, expect

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELLED = 0.25  # of the greatest value: smaller ones would crowd the drawing
_UNIFORM = 0.05  # a value that changes less along its member is written at the middle
_ROUND_OFF = 1e-9


def diagram(
    g: G,
    point: Mapping[str, float] | None = None,
    kind: str = "moment",
    *,
    case: object = None,
    ax: Axes | None = None,
) -> Axes:
    """The diagram of a force or a moment along the members. A moment is on the side in tension.

    Args:
        g: A `Frame` or a `Truss`, or a system that holds some.
        point: The value of each variable, such as a result's `design_point`.
        kind: "force", "shear", "moment", or another kind of `FrameResponse.along`.
        case: The load case or combination; by default the most utilised.
        ax: The Axes to draw on.
    """
    return show_diagram(case_at(g, point, case), kind, ax=ax)


def show_diagram(case: SolvedCase, kind: str, where: str = "", *, ax: Axes | None = None) -> Axes:
    """The same for a case that has been solved."""
    statics, sketch = case.statics, Sketch(case.statics)
    if kind not in (known := statics.members.sections(statics.mesh.axes)):
        raise unknown_name("response", kind, known)
    ax, polynomials = axes(ax), case.along(kind)
    from matplotlib.collections import PolyCollection

    tops = [greatest_of(sign * polynomials) for sign in (1, -1)]
    largest = max(float(values.max()) for values, _ in tops)
    reach = min(1.5 * sketch.visible, 0.3 * float(np.median(statics.members.length)))
    scale = reach / (largest or 1.0) * (-1 if kind.endswith("moment") else 1)
    prefix, lines = "minor_" * kind.startswith("minor_"), sketch.between(sketch.nodes)
    values = polynomials @ sketch.shares ** np.arange(polynomials.shape[1])[:, None]
    unit = sketch.sideways(np.full((len(lines), 1), scale), prefix)
    for sign, colour, label in (1, BLUE, "positive"), (-1, RED, "negative"):
        if (part := sign * np.maximum(sign * values, 0)).any():
            outlines = np.concatenate([lines + part[..., None] * unit, lines[:, ::-1]], axis=1)
            style = {"facecolor": colour, "alpha": 0.35, "linewidth": 0, "label": label}
            ax.add_collection(PolyCollection(list(outlines), **style))  # type: ignore[arg-type]
    sketch.draw_lines(ax, lines + values[..., None] * unit, color=GREY, lw=0.6)
    sketch.draw_lines(ax, lines, color=INK, lw=1.1)
    least = largest * (_LABELLED if len(lines) <= NAMED_BARS else 1 - _ROUND_OFF)
    taken, power = np.empty((0, 2)), 3 * math.floor(math.log10(largest or 1.0) / 3)
    labels = [
        (-v, sign, bar, at[bar])
        for sign, (own, at) in zip((1, -1), tops, strict=True)
        for bar, v in enumerate(own)
    ]
    for size, sign, bar, share in (each for each in sorted(labels) if 0 < -each[0] >= least):
        if np.ptp(values[bar]) < _UNIFORM * -size:
            share = 0.5
        place = (
            lines[bar, 0] + share * (lines[bar, -1] - lines[bar, 0]) - sign * size * unit[bar, 0]
        )
        if (np.abs(taken - place) > np.array([0.11, 0.04]) * sketch.span).any(axis=1).all():
            taken, text = (
                np.vstack([taken, place]),
                f"{-sign * size / 10**power:.3g}".replace("-", "−"),
            )
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.75}
            ax.text(place[0], place[1], text, ha="center", va="center", size=7, bbox=box, zorder=6)
    sketch.finish(ax, named=False)
    return titled(
        ax,
        statics,
        [
            kind.replace("_", " ") + f" in units of 1e{power}" * bool(power),
            case.name,
            where and f"at the {where}",
        ],
    )


def mode_shape(
    g: G,
    point: Mapping[str, float] | None = None,
    kind: str = "frequency",
    *,
    mode: int = 1,
    case: object = None,
    ax: Axes | None = None,
) -> Axes:
    """A mode of vibration, or of buckling under one load case or combination.

    Args:
        g: A `Frame` or a `Truss`, or a system that holds some.
        point: The value of each variable, such as a result's `design_point`.
        kind: "frequency" or "buckling".
        mode: Its number from the lowest, up to the structure's `modes`.
        case: The load case or combination; by default the most utilised.
        ax: The Axes to draw on.
    """
    if kind not in ("frequency", "buckling"):
        raise unknown_name("kind of mode", kind, ("frequency", "buckling"))
    solved = case_at(g, point, case, kind)
    if (mode := whole_number("mode", mode)) > solved.model.structure.modes:
        raise InputError(f"Mode {mode} is not computed. Give the structure modes={mode}.")
    return show_mode(solved, kind, mode - 1, ax=ax)


def show_mode(
    case: SolvedCase, kind: str, mode: int, where: str = "", *, ax: Axes | None = None
) -> Axes:
    """The same for a case that has been solved, and a mode that is counted from 0."""
    statics, is_buckling = case.statics, kind == "buckling"
    if not is_buckling:
        require_vibration(statics.structure)
    label = "critical load factor" if is_buckling else kind
    value = value_of(statics, OfMode(label, case.loading if is_buckling else None, mode))
    statics.raise_errors()
    if value == np.inf:
        raise InputError(f"The structure has no {kind} mode {mode + 1} here.")
    ax, sketch = axes(ax), Sketch(statics, is_curved=True)
    problem, lines = Eigenproblem.of(statics, is_buckling=is_buckling), sketch.between(sketch.nodes)
    moves = problem.movements(case.loading * is_buckling, mode, sketch.shares) @ sketch.view.T
    moved = lines + moves * sketch.visible / (moves.flat[np.abs(moves).argmax()] or 1.0)
    sketch.draw_lines(ax, lines, color=GREY, lw=0.5, ls="--")
    sketch.draw_lines(ax, moved, color=BLUE, lw=1.4)
    sketch.finish(ax, moved, named=False)
    words = [f"mode {mode + 1}", f"{label} {value:.4g}", case.name * is_buckling]
    return titled(ax, statics, [*words, where and f"at the {where}"])


def schedule(
    result: MemberSchedule, inputs: Uncertainty | None, g: G, *, ax: Axes | None = None
) -> Axes:
    """The structure with each member coloured by its worst utilisation.

    Args:
        result: What `member_schedule` returned.
        inputs: The set for which it was found.
        g: The truss or the frame.
        ax: The Axes to draw on.
    """
    expect(result, MemberSchedule)
    expect(inputs, Uncertainty, type(None))
    points = (each.point for each in (*result.members.values(), *result.others.values()))
    nominal = inputs._named(np.zeros(inputs.dimension)) if inputs else {}
    statics = case_at(g, next(filter(None, points), {}) | nominal, None).statics
    if list(result.members) != list(map(str, statics.mesh.bars)):
        raise InputError("The schedule has other members than this structure.")
    return show_schedule(result, statics, ax=ax)


def show_schedule(result: MemberSchedule, statics: Statics, *, ax: Axes | None = None) -> Axes:
    """The same on a structure that has been solved."""
    ax, sketch = axes(ax), Sketch(statics)
    used = np.array([each.utilisation for each in result.members.values()])
    colour_by_utilisation(ax, sketch, sketch.between(sketch.nodes), used)
    sketch.finish(ax)
    return titled(ax, statics, ["worst utilisation within the bounds"], result)
