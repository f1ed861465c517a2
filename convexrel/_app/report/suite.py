"""The page of optimisers on a standard suite."""

from __future__ import annotations

import importlib.util
import math
import os
from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from typing import TYPE_CHECKING

from convexrel import plot
from convexrel._app.report.figures import Figure, figure_of
from convexrel._app.report.tables import Table, number
from convexrel._app.report.template import write_page
from convexrel._app.report.wording import Verdict
from convexrel._results.suite import CAPTIONS, SuiteComparison, share_solved
from convexrel._results.table import TEXT
from convexrel._results.tabulated import start_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PANELS_ACROSS = 3
_LIBRARIES = "mealpy", "cma", "pymoo", "nevergrad"
_RANKS = (
    "Mean ranks by each problem's median error; 1 is best. A bar joins optimisers among which "
    "Wilcoxon's test with Holm's correction finds no difference at 5%. The grey line shows the "
    "critical difference of Nemenyi's test, which uses only the mean ranks."
)


def write_suite_page(
    path: str | os.PathLike[str], result: SuiteComparison, title: str | None
) -> None:
    """The shares solved, overall and by group, the ranks with their tests, and every problem."""
    overall = figure_of(partial(plot.profile, result), "Share solved on all the problems.", 3.8)
    tags, groups = list(result._by_tag()), list(result._groups())
    sections = {
        "Share solved": ([overall], [_table(result, "summary"), _table(result, "evaluations")]),
        "By tag": ([_panels(result, tags)], [_table(result, "tags")]),
        "By dimension": ([_panels(result, groups[len(tags) :])], [_table(result, "dimensions")]),
    }
    if len(result.solved) > 1:
        height = 1.3 + 0.2 * len(result.solved)
        ranks = figure_of(partial(plot.critical_difference, result), _RANKS, height)
        sections["Ranks"] = [ranks], [_table(result, "tests")]
    write_page(
        path,
        "suite.html",
        title=title or f"Optimisers on the suite {result.suite!r}",
        verdict=_verdict(result),
        sections=sections | {"Problems": ([], [_problems(result)])},
        record=[
            ("method", result.method),
            ("start", start_label(result.warm_start)),
            ("seeds", ", ".join(map(str, result.seeds))),
            ("runs", f"{len(result.runs):,}"),
        ],
        packages=[name for name in _LIBRARIES if importlib.util.find_spec(name)],
    )


def _verdict(result: SuiteComparison) -> Verdict:
    most = max(result.solved.values())
    leaders = ", ".join(name for name, share in result.solved.items() if share == most)
    return Verdict(
        "neutral" if result.converged else "doubt",
        f"Greatest share solved: {most:.0%}, by {leaders}" if most else "No run solved its problem",
        result._conditions(),
        "each problem's index is proved by interval arithmetic. The optimisers minimised the same "
        "objectives, and their answers were not refined. Only the tests below show whether a "
        "difference is more than chance.",
        cautions=() if result.converged else (result.message,),
    )


def _table(result: SuiteComparison, name: str) -> Table:
    table = result._shown(name)
    headings, *rows = table.cells()
    words = len(list(takewhile(TEXT.__eq__, table.formats.values())))
    return Table(CAPTIONS[name], headings, rows, text_columns=words)


def _problems(result: SuiteComparison) -> Table:
    on_surfaces = not math.isnan(result._exact_share(result.problems))
    rows = [
        [
            *(each.name, ", ".join(each.tags), str(each.variables), number(each.reference)),
            *[number(each.surface_index)] * on_surfaces,
            *(f"{share_solved(result._runs_of(name, [each])):.0%}" for name in result.solved),
        ]
        for each in result.problems
    ]
    known = ["problem", "tags", "variables", "proved index", *["surface's index"] * on_surfaces]
    return Table("Share solved on each problem", [*known, *result.solved], rows, text_columns=2)


def _panels(result: SuiteComparison, groups: Sequence[str]) -> Figure:
    down = math.ceil(len(groups) / _PANELS_ACROSS)

    def draw(ax: Axes) -> None:
        figure = ax.figure
        ax.remove()
        for at, group in enumerate(groups):
            panel = figure.add_subplot(down, min(len(groups), _PANELS_ACROSS), at + 1)
            plot.profile(result, group=group, ax=panel).set(title=group, xlabel="", ylabel="")
            if legend := panel.get_legend():
                legend.remove()
        handles, labels = panel.get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside lower center", ncols=4, frameon=False)

    return figure_of(draw, "Share solved against evaluations, in each group.", 0.6 + 1.8 * down)
