"""Methods and optimisers side by side."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from convexrel._arrays import Array
from convexrel._comparison.scoring import Minimisation, minimisations
from convexrel._errors import InputError, unknown_name
from convexrel._results.comparison import Comparison
from convexrel._results.contender import Contender
from convexrel._results.suite import SuiteComparison
from convexrel.plot._style import BLUE, GREY, RED, axes, expect, finish, plain, widen

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_GAP, _GREATEST_GAP = 1e-8, 1e2
_CURVE_POINTS = 200
_LABEL_WIDTH = 32


def comparison(result: Comparison, *, ax: Axes | None = None) -> Axes:
    """The index that each method and optimiser found with each seed, and its median calls."""
    expect(result, Comparison)
    ax = axes(ax)
    runs = [(run, at) for at, row in enumerate(result.rows) for run in row.runs]
    for converged, marker, colour in ((True, "o", BLUE), (False, "x", RED)):
        marks = [(run.index, at) for run, at in runs if run.converged is converged]
        if marks := [mark for mark in marks if np.isfinite(mark[0])]:
            label = "a run that converged" if converged else "a run that did not"
            ax.plot(*np.transpose(marks), marker, color=colour, alpha=0.7, label=label)
    ax.set_yticks(range(len(result.rows)), [_row_label(row) for row in result.rows])
    ax.set_ylim(len(result.rows) - 0.5, -0.5)
    ax.grid(axis="y", color=GREY, alpha=0.3)
    ax.set_xlim(widen(ax.get_xlim()))
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=5)
    return finish(ax, "index", "")


def optimizers(result: Comparison, *, problem: str | None = None, ax: Axes | None = None) -> Axes:
    """The convergence of each optimiser to the exact minimum: the median and the quartiles.

    The curves cover every minimisation of every seed, on one `problem` or on all of them.
    """
    ax, drawn = _with_optimizers(result, problem, ax)
    for at, (name, (counts, curves, _)) in enumerate(drawn.items()):
        lower, median, upper = np.quantile(curves, [0.25, 0.5, 0.75], axis=0)
        ax.step(counts, median, where="post", color=f"C{at}", label=name)
        ax.fill_between(counts, lower, upper, step="post", color=f"C{at}", alpha=0.2, lw=0)
    ax.set_yscale("log")
    return finish(ax, "evaluations of the objective", "relative excess over the exact minimum")


def profile(
    result: Comparison | SuiteComparison, *, group: str | None = None, ax: Axes | None = None
) -> Axes:
    """A data profile: the share of minimisations solved to `success_tol`, against evaluations.

    All the problems have the same weight, and so do all the runs of one problem. For a suite,
    `group` selects the problems that have a tag, such as "kinks", or a number of variables, such as
    "6 to 10 variables".
    """
    expect(result, Comparison, SuiteComparison)
    if isinstance(result, SuiteComparison):
        ax = _suite_profile(result, group, ax)
    elif group is not None:
        raise InputError("Only the problems of a suite have groups. Leave out group.")
    else:
        ax, drawn = _with_optimizers(result, None, ax)
        for at, (name, (counts, curves, weights)) in enumerate(drawn.items()):
            solved = weights @ (curves <= result.success_tol)
            ax.step(counts, solved, where="post", color=f"C{at}", label=name)
    ax.set_ylim(-0.02, 1.02)
    label = f"share solved to {100 * result.success_tol:g}%"
    return finish(ax, "evaluations of the objective", label)


def boxplot(result: Comparison, *, problem: str | None = None, ax: Axes | None = None) -> Axes:
    """The error of each run, as a box for each row of one `problem` or of all."""
    rows = _rows(result, problem)
    ax, labels = axes(ax), []
    for at, row in enumerate(rows):
        errors = [max(error, _LEAST_GAP) for error in row.errors if np.isfinite(error)]
        ax.boxplot([errors], positions=[at], widths=0.6, medianprops={"color": RED}, **_sideways())
        lost = len(row.errors) - len(errors)
        labels.append(_name(row) + (f"\n{lost} with no answer" if lost else ""))
    ax.set_yticks(range(len(rows)), labels)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.axvline(result.success_tol, color=GREY, ls="--", label="success")
    ax.set_xscale("log")
    return finish(ax, "relative error of a run", "")


def _suite_profile(result: SuiteComparison, group: str | None, ax: Axes | None) -> Axes:
    groups = result._groups()
    if group is not None and group not in groups:
        raise unknown_name("group", group, groups)
    problems = result.problems if group is None else groups[group]
    ax, counts = _against_evaluations(max(1, *(run.evaluations for run in result.runs)), ax)
    for at, name in enumerate(result.solved):
        after = [run.solved_after or np.inf for run in result._runs_of(name, problems)]
        solved = np.mean(np.less_equal.outer(after, counts), axis=0)
        ax.step(counts, solved, where="post", color=f"C{at}", label=_wrapped(name))
    if np.isfinite(exact := result._exact_share(problems)):
        ax.axhline(exact, color=GREY, ls="--", lw=1, label="exact on the surface")
    return ax


def _against_evaluations(most: int, ax: Axes | None) -> tuple[Axes, Array]:
    """Logarithmic axes, and the counts of evaluations at which to draw a curve."""
    ax = axes(ax)
    ax.set_xscale("log")
    ax.tick_params(axis="x", which="minor", labelbottom=False)  # they would overlap
    return ax, np.unique(np.geomspace(1, most, _CURVE_POINTS).round())


def _wrapped(name: str) -> str:
    return textwrap.fill(plain(name), _LABEL_WIDTH)


def _sideways() -> dict[str, Any]:
    from matplotlib import __version_info__ as version

    return {"orientation": "horizontal"} if version >= (3, 10) else {"vert": False}


def _rows(result: Comparison, problem: str | None) -> list[Contender]:
    expect(result, Comparison)
    rows = [row for row in result.rows if problem in (None, row.problem)]
    if not rows:
        raise unknown_name(
            "problem", problem, {row.problem: 0 for row in result.rows if row.problem}
        )
    return rows


def _with_optimizers(
    result: Comparison, problem: str | None, ax: Axes | None
) -> tuple[Axes, dict[str, tuple[Array, Array, Array]]]:
    """The axes, and for each row the counts of evaluations, its curves and their weights.

    There is one curve and one weight for each minimisation.
    """
    found: dict[str, list[tuple[Minimisation, float, float]]] = {}
    rows = _rows(result, problem)
    runs_of_a_name = len(result.seeds) * len({row.problem for row in rows})
    for row in rows:
        for steps in map(minimisations, row.runs):
            for step in steps:
                exact = row.reference if np.isnan(step.exact) else step.exact
                if np.isfinite(exact):
                    weight = 1 / len(steps) / runs_of_a_name
                    found.setdefault(row.name, []).append((step, exact, weight))
    if not found:
        raise InputError("No optimiser ran in this comparison. Give compare() some optimizers.")
    most = max(step.evaluations for each in found.values() for step, _, _ in each)
    ax, counts = _against_evaluations(most, ax)
    return ax, {
        _wrapped(name): (
            counts,
            np.array([_excess(step, exact, counts) for step, exact, _ in each]),
            np.array([weight for _, _, weight in each]),
        )
        for name, each in found.items()
    }


def _excess(step: Minimisation, exact: float, counts: Array) -> Array:
    """The excess of the least value so far over the exact minimum, by count of evaluations."""
    when, values = np.transpose(step.history)
    latest = np.searchsorted(when, counts, side="right") - 1
    excess = np.where(
        latest < 0, np.inf, values[latest] - (exact if values[-1] < 0 else abs(exact))
    ) / (abs(exact) or 1)
    return excess.clip(_LEAST_GAP, _GREATEST_GAP)


def _name(row: Contender) -> str:
    return _wrapped(f"{row.problem}: {row.name}" if row.problem else row.name)


def _row_label(row: Contender) -> str:
    lost = sum(not np.isfinite(run.index) for run in row.runs)
    return f"{_name(row)}\n{row.calls:,.0f} calls" + (f", {lost} with no index" if lost else "")
