"""Each load case of a truss, at the nominal point and at the design point."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from convexrel._app.report.figures import Figure, figure_of
from convexrel._app.report.tables import Table, number
from convexrel._app.report.truss_model import by_value, text_of
from convexrel._arrays import Array
from convexrel._models.base import LimitState
from convexrel._models.truss.cases import Check, SolvedCase, solved_cases
from convexrel.plot._trusses import show_case

_DIGITS = 4  # of the greatest number in a column
_FULLY_USED = 0.9995  # which is printed as 1.000
# A load case at each point, by the point's name.
_States = Mapping[str, SolvedCase]


class LoadCase(NamedTuple):
    """One section of the report."""

    title: str
    loads: list[Table]
    figure: Figure
    responses: list[Table]


def load_cases(model: LimitState, points: Mapping[str, Array]) -> Iterator[LoadCase]:
    """Those of every truss in the model. The last of the points that it can solve is drawn."""
    solved = [solved_cases(model, point) for point in points.values()]
    for cases in zip(*solved, strict=True):
        states = {at: c for at, c in zip(points, cases, strict=True) if not c.statics.errors}
        if not states:
            continue
        where, last = [*states.items()][-1]
        areas = cases[0].statics.values["area"][0]
        caption = "The truss under load."
        if last.of_bars:
            caption += " A bar's colour is its greatest utilisation, and its width shows its area."
        # Bars are easier to find in the shape as built, which deforms only if it has no colours.
        magnify = 0 if last.of_bars else None
        draw = partial(show_case, last, where, magnify=magnify, nominal_areas=areas)
        figure = figure_of(draw, caption, 5.6)
        title = f"Load case {last.name}" if last.name else "Loads and responses"
        responses = [_bars(states), *_displacements(states), _reactions(states)]
        yield LoadCase(title, [*_loads(states), *_other_actions(last)], figure, responses)


def _loads(states: _States) -> Iterator[Table]:
    first = next(iter(states.values()))
    frame, given = first.truss.frame, first.given("loads")
    loaded = [at for at, quantity in enumerate(given) if quantity.value != 0]
    forces = [case.statics.values["loads"][case.case].ravel()[loaded] for case in states.values()]
    rows = [
        [str(frame.nodes[node]), frame.axes[axis], text_of(given[at]), *values]
        for at, *values in zip(loaded, *_numbers(forces), strict=True)
        for node, axis in [divmod(at, len(frame.axes))]
    ]
    if rows:
        yield Table("Loads", ["node", "direction", "as given", *states], rows, text_columns=3)


def _other_actions(case: SolvedCase) -> Iterator[Table]:
    frame, rows = case.truss.frame, []
    if any(quantity.value != 0 for quantity in case.given("gravity")):
        gravity = ", ".join(map(text_of, case.given("gravity")))
        rows.append(["self-weight", "all bars, half at each end", f"gravity ({gravity})"])
    for key, label in (("temperature", "temperature rise"), ("lack_of_fit", "lack of fit")):
        acting = [quantity for quantity in case.given(key) if quantity.value != 0]
        rows += [[label, *row] for row in by_value(frame, acting)]
    for at, quantity in enumerate(case.given("settlements")):
        node, axis = divmod(at, len(frame.axes))
        if quantity.value != 0:
            place = f"node {frame.nodes[node]} in {frame.axes[axis]}"
            rows.append(["settlement", place, text_of(quantity)])
    if rows:
        yield Table("Other actions", ["action", "on", "value"], rows, text_columns=2)


def _bars(states: _States) -> Table:
    cases = list(states.values())
    bars, checked = cases[0].truss.frame.bars, bool(cases[0].of_bars)
    checks = [[case.of_bars.get(bar) for bar in range(len(bars))] for case in cases]
    kinds = {
        "force": _numbers([case.statics.forces[case.case, 0] for case in cases]),
        "stress": _numbers([case.statics.stresses[case.case, 0] for case in cases]),
    }
    words, note = {"bar": list(map(str, bars))}, "Tension is positive."
    if checked:
        words["check"] = [check.limit.kind if check else "–" for check in checks[-1]]
        kinds["capacity"] = _numbers(
            [np.array([check.capacity if check else np.nan for check in each]) for each in checks]
        )
        kinds["utilisation"] = [list(map(_utilisation, each)) for each in checks]
        note += (
            " The capacity is the limiting or Euler stress of the bar's most utilised check, "
            f"which is named for the {[*states][-1]}."
        )
        if len(states) > 1:
            note += " That point is the worst for the governing check, and may not be for others."
    columns = [*words.values(), *(kind[at] for at in range(len(cases)) for kind in kinds.values())]
    headings, rows = [*words, *[*kinds] * len(cases)], list(zip(*columns, strict=True))
    marked = _fully_used(checks[-1])
    return Table("Forces and stresses", headings, rows, note, len(words), [*states], marked)


def _displacements(states: _States) -> Iterator[Table]:
    """A row for each limited direction of a node, with the more utilised of its two senses."""
    first = next(iter(states.values()))
    frame = first.truss.frame
    limited = sorted(response for response in first.of_responses if response < frame.fixed.size)
    if not limited:
        return
    cases = states.values()
    moves = _numbers([case.statics.displacements[case.case].ravel()[limited] for case in cases])
    nodes, axes = np.divmod(limited, len(frame.axes))
    columns = [[str(frame.nodes[node]) for node in nodes], [frame.axes[axis] for axis in axes]]
    for case, moved in zip(cases, moves, strict=True):
        checks = [case.of_responses[response] for response in limited]
        columns += [moved, list(map(_utilisation, checks))]
    headings = ["node", "direction", *["displacement", "utilisation"] * len(states)]
    rows = list(zip(*columns, strict=True))
    yield Table("Limited displacements", headings, rows, "", 2, [*states], _fully_used(checks))


def _reactions(states: _States) -> Table:
    frame = next(iter(states.values())).truss.frame
    supported = np.flatnonzero(frame.fixed.any(axis=1))
    columns = []
    for case in states.values():
        reactions, loads = case.statics.reactions[case.case, 0], case.statics.loads[case.case, 0]
        columns += list(np.vstack([reactions[supported], reactions.sum(0), loads.sum(0)]).T)
    names = [*(str(frame.nodes[node]) for node in supported), "sum of reactions", "sum of loads"]
    rows = list(zip(names, *_numbers(columns), strict=True))
    return Table("Reactions", ["node", *frame.axes * len(states)], rows, spans=[*states])


def _numbers(columns: Sequence[Array]) -> list[list[str]]:
    """One kind of quantity with the same decimals throughout, so that rounding errors show as 0."""
    greatest = max(np.nanmax(np.abs(column), initial=0.0) for column in columns)
    power = math.floor(math.log10(greatest)) if 0 < greatest < math.inf else 0
    unit = 0 if -3 <= power < 6 else 3 * (power // 3)
    decimals, suffix = max(0, _DIGITS - 1 - power + unit), f"e{unit}" if unit else ""
    return [
        [
            f"{value / 10.0**unit:z.{decimals}f}{suffix}".replace("-", "−")
            if math.isfinite(value)
            else number(value)
            for value in column
        ]
        for column in columns
    ]


def _utilisation(check: Check | None) -> str:
    return f"{check.utilisation:.3f}".replace("inf", "∞") if check else "–"


def _fully_used(checks: Sequence[Check | None]) -> list[int]:
    return [row for row, check in enumerate(checks) if check and check.utilisation >= _FULLY_USED]
