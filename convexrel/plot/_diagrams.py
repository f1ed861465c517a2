"""Force and moment diagrams, mode shapes, and the members coloured by their schedule."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError, unknown_name, whole_number
from convexrel._models.binding import G
from convexrel._models.structure.cases import SolvedCase
from convexrel._models.structure.reading.structure import require_vibration
from convexrel._models.structure.responses.eigenvalues import OfMode, value_of
from convexrel._models.structure.solution.eigenmodes import Eigenproblem
from convexrel._models.structure.solution.peaks import extremes, greatest_of
from convexrel._models.structure.solution.statics import Statics
from convexrel._results.schedule import MemberSchedule
from convexrel._text import scaled_bounds
from convexrel._uncertainty.base import Uncertainty
from convexrel.plot._sketch import Sketch
from convexrel.plot._structure_drawing import case_at, colour_by_utilisation, titled
from convexrel.plot._structure_marks import NAMED_BARS
from convexrel.plot._style import BLUE, GREY, INK, RED, axes, expect

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Only values above this share of the greatest get a label. Smaller ones would crowd the drawing.
_LABELLED = 0.25
_UNIFORM = 0.05  # a value that varies by less than this share is written at the member's middle
_LABEL_SIZE = np.array([0.08, 0.04])  # a label's width and height, as shares of the span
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
    """Draw the diagram of a case that has been solved."""
    statics, sketch = case.statics, Sketch(case.statics)
    if kind not in (known := statics.members.sections(statics.mesh.axes)):
        raise unknown_name("response", kind, known)
    ax, polynomials = axes(ax), case.along(kind)
    from matplotlib.collections import PolyCollection

    largest = float(np.abs(extremes(polynomials)).max())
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
    power = 3 * math.floor(math.log10(largest or 1.0) / 3)
    _write_peaks(ax, sketch, polynomials / 10**power, unit[:, 0] * 10**power)
    sketch.finish(ax, named=False)
    subject = kind.replace("_", " ") + f" in units of 1e{power}" * bool(power)
    return titled(ax, statics, [subject, case.name, where and f"at the {where}"])


def _write_peaks(ax: Axes, sketch: Sketch, polynomials: Array, unit: Array) -> None:
    """Label the peaks, the greatest first, wherever there is room.

    ``unit`` is the offset on the page that stands for a value of 1.
    """
    tops, shares = greatest_of(np.vstack([polynomials, -polynomials]))
    least = tops.max() * (_LABELLED if len(unit) <= NAMED_BARS else 1 - _ROUND_OFF)
    ranges, taken = np.ptp(extremes(polynomials), axis=0), np.empty((0, 2))
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.75}
    for at in np.argsort(-tops)[: np.count_nonzero((tops >= least) & (tops > 0))].tolist():
        is_least, bar = divmod(at, len(unit))
        start, end = sketch.nodes[sketch.mesh.ends[bar]]
        share = 0.5 if ranges[bar] < _UNIFORM * tops[at] else shares[at]
        value = -tops[at] if is_least else tops[at]
        place = start + share * (end - start) + value * unit[bar]
        if (np.abs(taken - place) > _LABEL_SIZE * sketch.span).any(axis=1).all():
            taken, text = np.vstack([taken, place]), f"{value:.3g}".replace("-", "−")
            ax.text(place[0], place[1], text, ha="center", va="center", size=7, bbox=box, zorder=6)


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
        mode: The number of the mode, from 1 for the lowest up to the structure's `modes`.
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
    """Draw a mode, counted from 0, of a case that has been solved."""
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
    nominal = inputs._named(np.zeros(inputs.dimension)) if inputs else {}
    statics = case_at(g, result._besides(nominal) | nominal, None).statics
    if list(result.members) != list(map(str, statics.mesh.bars)):
        raise InputError("The schedule has other members than this structure.")
    return show_schedule(result, statics, ax=ax)


def show_schedule(result: MemberSchedule, statics: Statics, *, ax: Axes | None = None) -> Axes:
    """Draw the schedule on a structure that has been solved."""
    ax, sketch = axes(ax), Sketch(statics)
    used = np.array([each.utilisation for each in result.members.values()])
    colour_by_utilisation(ax, sketch, sketch.between(sketch.nodes), used)
    sketch.finish(ax)
    return titled(ax, statics, [f"worst utilisation within {scaled_bounds(result.scale)}"], result)
