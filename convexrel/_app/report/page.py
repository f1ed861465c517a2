"""The report's parts, put into its template."""

import os
from typing import Any

import numpy as np

from convexrel._analyses.index import with_required
from convexrel._analyses.schedule import with_design
from convexrel._analyses.setup import with_patterns
from convexrel._app.report import tables
from convexrel._app.report.checks import check_table, governing_check
from convexrel._app.report.design import design_figures, design_tables
from convexrel._app.report.figures import figures_of
from convexrel._app.report.inputs import describe_inputs
from convexrel._app.report.load_cases import load_cases
from convexrel._app.report.model import describe_model
from convexrel._app.report.modes import mode_sections, second_order_caution
from convexrel._app.report.schedule import Schedule, schedules
from convexrel._app.report.structure import structure_tables
from convexrel._app.report.suite import write_suite_page
from convexrel._app.report.template import require_plot_extra, write_page
from convexrel._app.report.verdict import verdict_on
from convexrel._arrays import Array
from convexrel._design.inputs import Certain
from convexrel._errors import InputError
from convexrel._models.base import LimitState, switches_of
from convexrel._models.binding import G, bind
from convexrel._models.leaves import leaves
from convexrel._models.signature import Offered
from convexrel._models.structure.cases import structures_in
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._results.base import Result
from convexrel._results.bounds import BoundsResult
from convexrel._results.comparison import Comparison
from convexrel._results.design import DesignResult
from convexrel._results.hybrid import HybridResult
from convexrel._results.index import IndexResult
from convexrel._results.schedule import MemberSchedule
from convexrel._results.suite import SuiteComparison
from convexrel._search.settings import DEFAULT_TOL
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from convexrel.plot._style import symbol


def write_report(
    path: str | os.PathLike[str],
    result: Result,
    *,
    g: G | None = None,
    inputs: Uncertainty | tuple[Uncertainty, Uncertainty] | None = None,
    title: str | None = None,
    require: float | None = None,
) -> None:
    """Write a result, converged or not, as one HTML file that needs no other and prints well.

    It gives the verdict and its evidence, the checks, the design points and sensitivities, the
    model, and a record of the run. A truss or a frame also gets its member schedule and each of
    its load cases. An opaque g is never called.

    Args:
        path: The file, which is replaced if it exists.
        result: What any analysis returned.
        g: The limit state that was analysed. Only the result of `compare_suite` needs none.
        inputs: Its inputs; for `hybrid_reliability`, the pair (random, convex set).
        title: The heading.
        require: The least index that a design check allows. The verdict says whether it is met.
    """
    require_plot_extra()
    if not isinstance(result, Result):
        raise InputError(f"result must be what an analysis returned, not {result!r:.200}.")
    if isinstance(result, SuiteComparison):
        write_suite_page(path, result, title)
        return
    if g is None:
        raise InputError("The report needs g, the limit state for which the result was found.")
    designed = result.rows[0].runs[0] if isinstance(result, Comparison) else result
    sizes = designed.design if isinstance(designed, DesignResult) else {}
    if isinstance(result, MemberSchedule):
        sizes = result._besides(getattr(inputs, "names", ()))
    given = (
        Certain() if inputs is None and (sizes or isinstance(result, MemberSchedule)) else inputs
    )
    parts: tuple[Any, ...] = tuple(given) if isinstance(given, tuple | list) else (given,)
    if isinstance(result, HybridResult) and len(parts) == 1 and switches_of(g):
        parts += (Certain(),)
    parts = tuple(with_patterns(part, g) for part in parts)
    # A design's report is that of its index, after its own tables and plots.
    found = (result.reliability or result) if isinstance(result, DesignResult) else result
    _check_inputs(found, parts)
    names = (*sizes, *(name for part in parts for name in part.names))
    points = {at: np.append([*sizes.values()], x) for at, x in _points(found, parts).items()}
    model = bind(g, Offered(names, optional=sizes))
    counted = any(leaf.failed_call_is_failure for leaf in leaves(model))
    has_checks = not isinstance(model, BoundStructure) or bool(model.limits)  # or only responses
    verdict = verdict_on(
        result, parts, require, failed_call_is_failure=counted, has_checks=has_checks
    )
    # With no requirement, a check is still marked if it can fail within the bounds.
    least = 1.0 if require is None and isinstance(parts[0], ConvexSet) else require
    if isinstance(result, IndexResult) and require is not None:
        found = with_required(result, g, parts[0], require)
    findings, figures, governing = [], [], ""
    if isinstance(result, DesignResult):
        findings, figures = list(design_tables(result)), list(design_figures(result))
        least, governing = require or result.target * (1 - DEFAULT_TOL), result.governing or ""
    members: list[Schedule] = []
    if len(parts) == 1 and isinstance(parts[0], ConvexSet):
        members = list(schedules(model, with_design(parts[0], sizes), result))
    cautions = (*verdict.cautions, *second_order_caution(model, _buckling_points(members, points)))
    write_page(
        path,
        "report.html",
        title=title or "Reliability report",
        verdict=verdict._replace(
            governing=governing or governing_check(result, model, names), cautions=cautions
        ),
        schedules=members,
        model=describe_model(g),
        structures=_structures(model),
        sections=[*load_cases(model, points), *mode_sections(model, points)],
        inputs=[table for part in parts for table in describe_inputs(part)],
        findings=[
            *findings,
            *check_table(found, symbol(parts[0]), least),
            *tables.findings(found, parts, has_checks=has_checks),
        ],
        figures=figures + figures_of(result, g, parts) if has_checks else [],
        has_checks=has_checks,
        record=tables.record(result),
    )


def _check_inputs(result: Result, parts: tuple[Uncertainty, ...]) -> None:
    hybrid = isinstance(result, HybridResult)
    if len(parts) != 1 + hybrid or not all(isinstance(part, Uncertainty) for part in parts):
        wanted = "the pair (random, convex set)" if hybrid else "the set or the Random"
        raise InputError(f"inputs must be {wanted} for which the result was found.")
    points = [getattr(result, "design_point", {})]
    if isinstance(result, BoundsResult):
        points = [result._levels()[0].lower_point or result._levels()[0].upper_point]
    if isinstance(result, HybridResult):
        points = [result.worst_design_point, result.worst_point]
    for point, part in zip(points, parts, strict=False):
        if point and set(point) != set(part.names):
            raise InputError("The result has other variables than these inputs.")


def _structures(model: LimitState) -> list[tuple[str, list[tables.Table]]]:
    """The title and tables of each structure. Those that differ only in their loads share them."""
    sharing: dict[str, tuple[str, list[str], list[tables.Table]]] = {}
    for path, own in structures_in(model):
        noun, described = own.structure.element.noun, list(structure_tables(own))
        sharing.setdefault(repr(described), (noun, [], described))[1].append("/".join(path))
    return [
        (f"The {noun}" + f" of {', '.join(paths)}" * any(paths), described)
        for noun, paths, described in sharing.values()
    ]


def _buckling_points(members: list[Schedule], points: dict[str, Array]) -> dict[str, Array]:
    """Where the critical load factor is least within the bounds, or else the report's points."""
    found = [each.result.others.get("buckling") for each in members]
    worst = [np.array(list(each.point.values())) for each in found if each]
    names = [
        "worst point within the bounds",
        *(f"worst point of structure {at + 2}" for at in range(len(worst))),
    ]
    return dict(zip(names, worst, strict=False)) or points


def _points(result: Result, parts: tuple[Uncertainty, ...]) -> dict[str, Array]:
    """The nominal point, and the design point if the result has one."""
    points = {"nominal point": np.hstack([p._physical(np.zeros(p.dimension)) for p in parts])}
    design = getattr(result, "design_point", {})
    if isinstance(result, HybridResult) and result.worst_point and result.worst_design_point:
        design = result.worst_design_point | result.worst_point
    if design:
        points["design point"] = np.array([design[name] for part in parts for name in part.names])
    return points
