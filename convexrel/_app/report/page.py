"""The report's parts, put into its template."""

import os
from itertools import chain
from typing import Any

import numpy as np

from convexrel._analyses.schedule import with_design
from convexrel._analyses.setup import with_patterns
from convexrel._app.report import tables
from convexrel._app.report.checks import governing_check
from convexrel._app.report.figures import figure_of, plots_of_inputs
from convexrel._app.report.inputs import describe_inputs
from convexrel._app.report.kinds import presenter_of
from convexrel._app.report.kinds.base import Inputs, Presenter, Subject
from convexrel._app.report.load_cases import load_cases
from convexrel._app.report.model import describe_model
from convexrel._app.report.modes import mode_sections, second_order_caution
from convexrel._app.report.schedule import Schedule, schedules
from convexrel._app.report.structure import structure_tables
from convexrel._app.report.suite import write_suite_page
from convexrel._app.report.template import require_plot_extra, write_page
from convexrel._app.report.verdict import verdict_on
from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._models.base import LimitState
from convexrel._models.binding import G, bind
from convexrel._models.leaves import leaves
from convexrel._models.signature import Offered
from convexrel._models.structure.cases import structures_in
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._results.base import Result
from convexrel._results.set_comparison import SetComparison
from convexrel._results.suite import SuiteComparison
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from convexrel.plot._design import check_variables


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
    its load cases. If g is a function or a solver, it is never called.

    Args:
        path: The file, which is replaced if it exists.
        result: What any analysis except `compare_sets` returned.
        g: The limit state that was analysed. Only the result of `compare_suite` needs none.
        inputs: Its inputs; for `hybrid_reliability`, the pair (random, convex set).
        title: The heading.
        require: The least index that a design check allows. The verdict says whether it is met.
    """
    require_plot_extra()
    if isinstance(result, SetComparison):
        raise InputError(
            "There is no report of a SetComparison. Give the result and the inputs of one of its "
            "rows."
        )
    if not isinstance(result, Result):
        raise InputError(f"result must be what an analysis returned, not {result!r:.200}.")
    if isinstance(result, SuiteComparison):
        write_suite_page(path, result, title)
        return
    if g is None:
        raise InputError("The report needs g, the limit state for which the result was found.")
    presenter = presenter_of(result)
    sizes, parts = presenter.design_values(inputs), _read_inputs(presenter, g, inputs)
    names = (*sizes, *(name for part in parts for name in part.names))
    points = {at: np.append([*sizes.values()], x) for at, x in _points(presenter, parts).items()}
    model = bind(g, Offered(names, optional=sizes))
    counted = any(leaf.failed_call_is_failure for leaf in leaves(model))
    has_checks = not isinstance(model, BoundStructure) or bool(model.limits)  # or only responses
    verdict = verdict_on(
        result, parts, require, failed_call_is_failure=counted, has_checks=has_checks
    )
    subject = Subject(g, parts, require, has_checks)
    members: list[Schedule] = []
    if len(parts) == 1 and isinstance(parts[0], ConvexSet):
        members = list(schedules(model, with_design(parts[0], sizes), result))
    cautions = (*verdict.cautions, *second_order_caution(model, _buckling_points(members, points)))
    plots = chain(presenter.plots(subject), plots_of_inputs(parts, presenter.on_field()))
    write_page(
        path,
        "report.html",
        title=title or "Reliability report",
        verdict=verdict._replace(
            governing=governing_check(result, model, names), cautions=cautions
        ),
        schedules=members,
        model=describe_model(g),
        structures=_structures(model),
        sections=[*load_cases(model, points), *mode_sections(model, points)],
        inputs=[table for part in parts for table in describe_inputs(part)],
        findings=list(presenter.tables(subject)),
        figures=[figure_of(*each) for each in plots] if has_checks else [],
        has_checks=has_checks,
        record=tables.record(result, presenter.further_costs()),
    )


def _read_inputs(presenter: Presenter[Any], g: G, inputs: object) -> Inputs:
    """The inputs with any pattern loads, refused unless the result was found for them."""
    given = tuple(inputs) if isinstance(inputs, tuple | list) else (inputs,)
    parts = tuple(with_patterns(part, g) for part in presenter.completed(given, g))
    if len(parts) != presenter.input_count or not all(isinstance(p, Uncertainty) for p in parts):
        raise InputError(
            f"inputs must be {presenter.inputs_wanted} for which the result was found."
        )
    for point, part in zip(presenter.known_points(), parts, strict=True):
        if point:
            check_variables(point, part.names)
    return parts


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
    """The points within the bounds with the least critical load factors, or else ``points``."""
    found = [each.result.others.get("buckling") for each in members]
    worst = [np.array(list(each.point.values())) for each in found if each]
    names = [
        "worst point within the bounds",
        *(f"worst point of structure {at + 2}" for at in range(len(worst))),
    ]
    return dict(zip(names, worst, strict=False)) or points


def _points(presenter: Presenter[Any], parts: Inputs) -> dict[str, Array]:
    """The nominal point, and the design point if the result has one."""
    points = {"nominal point": np.hstack([p._physical(np.zeros(p.dimension)) for p in parts])}
    if design := presenter.design_point():
        points["design point"] = np.array([design[name] for part in parts for name in part.names])
    return points
