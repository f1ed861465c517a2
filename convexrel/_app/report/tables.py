"""The tables of a report's results."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import scipy

from convexrel._results.base import Result
from convexrel._results.bounds import BoundsResult
from convexrel._results.certificate import Certificate
from convexrel._results.comparison import Comparison
from convexrel._results.hybrid import HybridResult
from convexrel._results.index import IndexResult
from convexrel._results.probability import ProbabilityResult
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from convexrel.plot._design import PointResult, design_points

_LISTED_POINTS = 5
_MOST_NUMBERS = 8  # columns that fit across a page


class Table(NamedTuple):
    """Cells of text. The first `text_columns` are words, and the others numbers.

    `spans` are headings over equal shares of the columns of numbers. `marked` rows stand out.
    """

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1
    spans: Sequence[str] = ()
    marked: Sequence[int] = ()

    def fitted(self) -> list["Table"]:
        """Itself, or a table for each of its spans if it is too wide for a page."""
        words, count = self.text_columns, len(self.headings) - self.text_columns
        if count <= _MOST_NUMBERS or not self.spans:
            return [self]
        tables, width = [], count // len(self.spans)
        for at, span in enumerate(self.spans):
            kept = [*range(words), *range(words + at * width, words + (at + 1) * width)]
            headings, *rows = ([row[each] for each in kept] for row in (self.headings, *self.rows))
            table = Table(f"{self.caption}, at the {span}", headings, rows, "", words)
            tables.append(table)
        return [*tables[:-1], tables[-1]._replace(note=self.note, marked=self.marked)]


def number(value: float, digits: int = 6) -> str:
    """A number for a table; a dash if there is none."""
    if math.isnan(value):
        return "–"
    return f"{value:z.{digits}g}".replace("inf", "∞").replace("-", "−")


def findings(
    result: Result, inputs: tuple[Uncertainty, ...], *, has_checks: bool = True
) -> list[Table]:
    """All the tables that a result can fill."""
    tables: list[Table] = []
    if isinstance(result, ProbabilityResult):
        tables.append(_probability(result))
    if isinstance(result, IndexResult | Certificate | ProbabilityResult):
        tables += _design_points(result, inputs[0])
    if isinstance(result, IndexResult):
        tables += _sensitivities(result, inputs[0])
    if isinstance(result, BoundsResult):
        tables += _bounds(result, inputs[0]) if has_checks else []
        tables += _outputs(result)
    if isinstance(result, HybridResult):
        tables += _hybrid(result, *inputs)
    if isinstance(result, Comparison):
        tables += _comparison(result)
    return tables


def record(result: Result) -> list[tuple[str, str]]:
    """How the result was reached, and at what cost."""
    status = "converged" if result.converged else f"NOT CONVERGED ({result.status})"
    rows = {
        "method": getattr(result, "method", None),
        "optimiser": getattr(result, "optimizer", None),
        "status": f"{status}. {result.message}",
        "calls of g": f"{result.calls:,}",
        "reused from the store": result.reused_calls and f"{result.reused_calls:,}",
        "calls of the gradient": result.gradient_calls and f"{result.gradient_calls:,}",
        "boxes enclosed": isinstance(result, Certificate) and f"{result.boxes:,}",
        "failed calls": f"{result.failed_calls:,}",
        "first failed call": result.first_failure,
        "seed": ", ".join(map(str, getattr(result, "seeds", [result.seed]))),
    }
    return [(label, text) for label, text in rows.items() if text]


def _point_rows(inputs: Uncertainty, points: Sequence[Mapping[str, float]]) -> list[list[str]]:
    """A row for each variable: its name, its nominal value, and its value at each point."""
    columns = inputs._named(np.zeros(inputs.dimension)), *points
    return [
        [name, *(number(point.get(name, math.nan)) for point in columns)] for name in inputs.names
    ]


def _design_points(result: PointResult, inputs: Uncertainty) -> Iterator[Table]:
    points, indices = design_points(result)
    if not points:
        return
    listed = points[:_LISTED_POINTS]
    letter = "η" if isinstance(inputs, ConvexSet) else "β"
    titles = [f"point {at + 1}, {letter} = {number(indices[at], 5)}" for at in range(len(listed))]
    notes = [f"The nearest {len(listed)} of {len(points)}."] if len(points) > len(listed) else []
    if isinstance(result, IndexResult) and result.design_points_cut:
        notes.append("The search kept no more, so there may be others.")
    caption = "Design points: the nearest points of the limit state"
    if not result.converged:
        caption = "The nearest known points of the limit state; nearer ones may exist"
    rows = _point_rows(inputs, listed)
    yield Table(caption, ["variable", "nominal", *titles], rows, " ".join(notes))


def _sensitivities(result: IndexResult, inputs: Uncertainty) -> Iterator[Table]:
    ranked = {name: f"{share:z.1%}".replace("-", "−") for name, share in result._shares().items()}
    if result.importance_factors:
        yield Table("Importance factors", ["variable", "share of β²"], list(ranked.items()))
    elif result.sensitivities:
        fixed = [name for name, each in result.sensitivities.items() if each.fixed]
        order = dict.fromkeys([*ranked, *result._shares(fixed=True)] or result.sensitivities)
        rows = [
            [
                name + " (fixed)" * each.fixed,
                ranked.get(name, "–"),
                number(each.center, 4),
                number(each.radius, 4),
            ]
            for name in order
            for each in [result.sensitivities[name]]
        ]
        note = "A share of 40% means that a radius 1% narrower makes |η| 0.4% greater."
        if fixed:
            note += " A fixed variable does not grow, and so has no share."
        if not inputs._norm.is_symmetric:
            note += " The radius of a lopsided set is its wider side; both sides scale with it."
        if any(n not in result.sensitivities for n in compress(inputs.names, inputs._is_tied)):
            note += (
                " The rest of the shares is that of a field, whose points have none of their own."
            )
        if any(share < -5e-4 for share in result._shares().values()):
            note += " A share is negative where correlation takes a variable to its safer side."
        yield Table(
            "Sensitivities", ["variable", "share", "dη/d nominal", "dη/d radius"], rows, note
        )


def _probability(result: ProbabilityResult) -> Table:
    low, high = result.interval
    figures = {
        "probability of failure": result.pf,
        "lower end of its 95% interval": low,
        "upper end of its 95% interval": high,
        "coefficient of variation": result.cov,
        "generalised index β": result.beta,
        "if no failed call is a failure": result.pf_bounds[0] if result.failed_calls else math.nan,
        **{f"by the formula {name}": pf for name, pf in result.approximations.items()},
    }
    rows = [[label, number(value, 4)] for label, value in figures.items() if not math.isnan(value)]
    if result.samples:
        rows.append(["samples", f"{result.samples:,}"])
    return Table("Estimate", ["quantity", "value"], rows)


def _bounds(result: BoundsResult, inputs: Uncertainty) -> Iterator[Table]:
    levels = result._levels()
    rows = [[number(value) for value in level[:3]] for level in levels]
    yield Table("The range of g", ["scale of the set", "least g", "greatest g"], rows)
    level = result._main_level()
    yield Table(
        f"Where g is least and greatest, at scale {level.scale:g}",
        ["variable", "nominal", "at the least g", "at the greatest g"],
        _point_rows(inputs, [level.lower_point, level.upper_point]),
    )


def _outputs(result: BoundsResult) -> Iterator[Table]:
    scale = result._main_level().scale
    at = np.atleast_1d(result.scale).tolist().index(scale)
    rows = [
        [
            name,
            number(each.nominal),
            *(number(np.atleast_1d(end)[at]) for end in (each.lower, each.upper)),
        ]
        for name, each in result.outputs.items()
    ]
    if rows:
        headings = ["output", "nominal", "least", "greatest"]
        yield Table(f"The range of each output, at scale {scale:g}", headings, rows)


def _hybrid(result: HybridResult, random: Uncertainty, bounded: Uncertainty) -> Iterator[Table]:
    headings = ["nominal", "worst case", "best case"]
    betas = result.beta_nominal, result.beta_min, result.beta_max
    rows = [
        ["β", *map(number, betas)],
        ["Φ(−β)", *(number(float(scipy.special.ndtr(-beta)), 4) for beta in betas)],
    ]
    yield Table("The range of β and of its first-order probability", ["", *headings], rows)
    rows = _point_rows(bounded, [result.worst_point, result.best_point])
    yield Table("The bounded variables in each case", ["variable", *headings], rows)
    rows = _point_rows(random, [result.worst_design_point, result.best_design_point])
    headings = ["variable", "median", *headings[1:]]
    yield Table("The design point of the random variables in each case", headings, rows)


def _comparison(result: Comparison) -> Iterator[Table]:
    summary = result._shown("summary")
    own = {"best", "mean", "median", "worst", "std", "error", "success", "rank"}
    names = {"problem", "method", "optimizer"}
    parts = {  # as one table, they would not fit a page
        "Methods and optimisers": summary.only(lambda key, _: key not in own),
        "Their own results, before any polish": summary.only(lambda key, _: key in own | names),
        "Tests of their errors": result._shown("tests"),
    }
    for at, (title, table) in enumerate(parts.items()):
        headings, *rows = table.cells()
        if rows:
            note = "" if at else result._conditions()
            yield Table(title, headings, rows, note, text_columns=len(names & set(headings)))
