"""The member schedule at the head of a report."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from convexrel._analyses.schedule import schedule_of_model
from convexrel._app.report.figures import Figure, figure_of
from convexrel._app.report.load_cases import FULLY_USED, utilisation_text
from convexrel._app.report.tables import Table
from convexrel._evaluation.options import Options
from convexrel._models.base import LimitState
from convexrel._models.structure.cases import structures_in
from convexrel._results.base import Result
from convexrel._results.schedule import MemberSchedule, Utilisation
from convexrel._text import scaled_bounds
from convexrel._uncertainty.base import Uncertainty
from convexrel.plot._diagrams import show_schedule


class Schedule(NamedTuple):
    """The member schedule of one structure."""

    title: str
    result: MemberSchedule
    figures: list[Figure]
    tables: list[Table]


def schedules(model: LimitState, inputs: Uncertainty, reported: Result) -> Iterator[Schedule]:
    """A schedule for each structure that has limits and can be solved at the nominal point."""
    nominal = inputs._physical(np.zeros((1, inputs.dimension)))
    for path, own in structures_in(model):
        if not own.limits or own.evaluate(nominal).errors:
            continue
        options, figures = Options(reported.seed, progress=False), []
        result = (
            reported
            if isinstance(reported, MemberSchedule)
            else schedule_of_model(own, inputs, 1.0, options)
        )
        noun = own.structure.loading_noun if own.structure.loadings != [None] else ""
        tables = list(_table("Members", "member", result.members, noun, result))
        if tables:
            caption = "A member's colour is its worst utilisation, and its width shows its area."
            figures = [figure_of(partial(show_schedule, result, own.solve(nominal)), caption, 5.6)]
        tables += _table(
            "Limits of nodes and of the whole structure", "limit", result.others, noun, result
        )
        title = "Member schedule" + f" of {'/'.join(path)}" * bool(path)
        yield Schedule(title, result, figures, tables)


def _table(
    caption: str, subject: str, used: dict[str, Utilisation], noun: str, result: MemberSchedule
) -> Iterator[Table]:
    if all(each.check is None for each in used.values()):
        return
    ranked = sorted(used.items(), key=lambda item: -np.nan_to_num(item[1].utilisation, nan=-1))
    columns = {subject: [name for name, _ in ranked]}
    if subject == "member":
        columns["check"] = [each.check or "none" for _, each in ranked]
    if noun:
        columns[noun] = [each.combination or "–" for _, each in ranked]
    words = len(columns)
    columns["nominal"] = [utilisation_text(each.nominal) for _, each in ranked]
    columns["worst"] = [utilisation_text(each.utilisation) for _, each in ranked]
    if not all(math.isnan(each.proved) for each in used.values()):
        columns["proved at most"] = [utilisation_text(each._shown_bound) for _, each in ranked]
    marked = [at for at, (_, each) in enumerate(ranked) if each.utilisation >= FULLY_USED]
    note = (
        "The numbers are utilisations, and a check fails at 1. Each row has its own worst point "
        f"within {scaled_bounds(result.scale)}. The nominal value is that of the same check."
    )
    if any(math.isinf(each.utilisation) for _, each in ranked):
        note += " ∞: a mechanism forms."
    if not result.converged:
        note += f" NOT CONVERGED. {result.message}"
    yield Table(
        caption, list(columns), list(zip(*columns.values(), strict=True)), note, words, (), marked
    )
