"""The natural frequencies and critical load factors of a structure, with their first modes."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

from convexrel._app.report.figures import figure_of
from convexrel._app.report.load_cases import Section, states_of
from convexrel._app.report.tables import Table, number
from convexrel._arrays import Array
from convexrel._models.base import LimitState
from convexrel._models.structure.cases import SolvedCase
from convexrel._models.structure.responses.eigenvalues import OfMode, value_of
from convexrel.plot._diagrams import show_mode

_FIRST_ORDER = 10.0  # the least critical load factor for first-order analysis, as in EN 1993-1-1


def mode_sections(model: LimitState, points: Mapping[str, Array]) -> Iterator[Section]:
    """A section for the vibration of each structure, and one for each loading that may buckle."""
    for states, kind in _problems(model, points):
        where, last = [*states.items()][-1]
        values = {at: _values(case, kind) for at, case in states.items()}
        rows = [
            [str(mode), *map(partial(number, digits=4), own)]
            for mode, own in enumerate(zip(*values.values(), strict=True), 1)
        ]
        title, caption = "Vibration", "Natural frequencies, in cycles per unit of time"
        if kind == "buckling":
            title = "Buckling" + f" under {last.name}" * bool(last.name)
            caption = "Elastic critical load factors"
        draw = partial(show_mode, last, kind, 0, where)
        figures = (
            [figure_of(draw, "The first mode.", 4.8)] if math.isfinite(values[where][0]) else []
        )
        yield Section(title, [Table(caption, ["mode", *states], rows)], figures, [])


def second_order_caution(model: LimitState, points: Mapping[str, Array]) -> Iterator[str]:
    """A caution if the least critical load factor at some points is low."""
    factors = [
        (_values(case, kind)[0], where, case.name)
        for states, kind in _problems(model, points)
        for where, case in states.items()
        if kind == "buckling"
    ]
    factor, where, name = min(factors, default=(math.inf, "", ""))
    if factor < _FIRST_ORDER:
        under = f" under {name}" if name else ""
        yield (
            f"the elastic critical load factor is {factor:.3g}{under} at the {where}. Below "
            f"{_FIRST_ORDER:g}, second-order effects matter, and this first-order analysis leaves "
            "them out. Amplify the sway moments in the checks, or use a second-order solver."
        )


def _problems(
    model: LimitState, points: Mapping[str, Array]
) -> Iterator[tuple[Mapping[str, SolvedCase], str]]:
    for states in states_of(model, points):
        case = next(iter(states.values()))
        asked = {c.response.loading for c in case.model.columns if isinstance(c.response, OfMode)}
        if None in asked and not case.loading:
            yield states, "frequency"
        if case.loading in asked:
            yield states, "buckling"


def _values(case: SolvedCase, kind: str) -> list[float]:
    first = OfMode(kind, None, 0)
    if kind == "buckling":
        first = OfMode("critical load factor", case.loading, 0)
    modes = range(case.model.structure.modes)
    return [value_of(case.statics, first._replace(mode=mode)) for mode in modes]
