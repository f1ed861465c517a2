"""Each load case or combination of a structure, at the nominal point and at the design point."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from convexrel._app.report.figures import Figure, figure_of
from convexrel._app.report.structure import actions_in, text_of
from convexrel._app.report.tables import Table, number
from convexrel._arrays import Array
from convexrel._models.base import LimitState
from convexrel._models.structure.cases import Check, SolvedCase, solved_cases
from convexrel._models.structure.solution.peaks import extremes
from convexrel.plot._diagrams import show_diagram
from convexrel.plot._structures import show_case

_DIGITS = 4  # the significant digits of the greatest number in a column
# A moment below this share of the greatest force times the length is only round-off.
_NEGLIGIBLE = 1e-9
FULLY_USED = 0.9995  # the least utilisation that is printed as 1.000
_DIAGRAMS = {
    "force": "The axial force, with tension positive.",
    "moment": "The bending moment, on the side in tension.",
    "minor_moment": "The bending moment about the minor axis, on the side in tension.",
}
# A loading at each point, by the point's name.
_States = Mapping[str, SolvedCase]


class Section(NamedTuple):
    """One section of the report."""

    title: str
    loads: list[Table]
    figures: list[Figure]
    responses: list[Table]


def states_of(model: LimitState, points: Mapping[str, Array]) -> Iterator[_States]:
    """Each loading of every structure in the model, at those points where it has a solution."""
    solved = [solved_cases(model, point) for point in points.values()]
    for cases in zip(*solved, strict=True):
        if states := {at: c for at, c in zip(points, cases, strict=True) if not c.statics.errors}:
            yield states


def load_cases(model: LimitState, points: Mapping[str, Array]) -> Iterator[Section]:
    """A section for each loading. It is drawn at the last point at which it has a solution."""
    for states in states_of(model, points):
        first, (where, last) = next(iter(states.values())), [*states.items()][-1]
        structure = last.model.structure
        if not (
            last.checks
            or last.statics.loads[last.loading].any()
            or last.statics.forces[last.loading].any()
        ):
            continue
        caption = f"The {structure.element.noun} under load."
        if last.of_bars:
            caption += " A bar's colour is its greatest utilisation, and its width shows its area."
        # A drawing with colours is not deformed, so that its bars are easier to find.
        magnify, areas = 0 if last.of_bars else None, first.statics.values["area"][0]
        draw = partial(show_case, last, where, magnify=magnify, nominal_areas=areas)
        title = f"{structure.loading_noun.capitalize()} {last.name}"
        yield Section(
            title if last.name else "Loads and responses",
            [] if "factors" in structure.given else [*_loads(states), *_other_actions(last)],
            [figure_of(draw, caption, 5.6), *_diagrams(last, where)],
            [*_bars(states).fitted(), *_displacements(states), *_reactions(states).fitted()],
        )


def utilisation_text(utilisation: float) -> str:
    """A utilisation with three decimals."""
    return "–" if math.isnan(utilisation) else f"{utilisation:.3f}".replace("inf", "∞")


def _kinds(case: SolvedCase) -> list[str]:
    """The forces that are shown: for a frame, those that are not zero throughout."""
    members = case.statics.members
    if members.is_uniform:
        return ["force", "stress"]
    sizes = {
        kind: np.abs(case.along(kind)).max()
        * (members.length.max() if "shear" in kind or kind == "force" else 1)
        for kind in members.sections(case.statics.mesh.axes)
        if kind.endswith(("force", "shear", "moment", "torque"))
    }
    return [kind for kind, size in sizes.items() if size >= _NEGLIGIBLE * max(sizes.values())]


def _diagrams(case: SolvedCase, where: str) -> Iterator[Figure]:
    for kind in () if case.statics.members.is_uniform else _kinds(case):
        if caption := _DIAGRAMS.get(kind):
            yield figure_of(partial(show_diagram, case, kind, where), caption, 4.8)


def _loads(states: _States) -> Iterator[Table]:
    first = next(iter(states.values()))
    mesh, given = first.model.mesh, first.model.structure.in_case("loads", first.loading)
    loaded = [at for at, quantity in enumerate(given) if quantity.value != 0]
    forces = [case.action("loads").ravel()[loaded] for case in states.values()]
    rows = [
        [str(mesh.nodes[node]), mesh.freedoms[freedom], text_of(given[at]), *values]
        for at, *values in zip(loaded, *_numbers(forces), strict=True)
        for node, freedom in [divmod(at, len(mesh.freedoms))]
    ]
    if rows:
        yield Table("Loads", ["node", "direction", "as given", *states], rows, text_columns=3)


def _other_actions(case: SolvedCase) -> Iterator[Table]:
    if rows := list(actions_in(case.model.structure, case.loading)):
        yield Table("Other actions", ["action", "on", "value"], rows, text_columns=2)


def _largest(case: SolvedCase, kind: str) -> Array:
    """The value of greatest magnitude along each member."""
    least, most = extremes(case.along(kind))
    return np.asarray(np.where(most >= -least, most, least))


def _bars(states: _States) -> Table:
    cases = list(states.values())
    bars, is_truss = cases[0].model.mesh.bars, cases[0].statics.members.is_uniform
    checks = [[case.of_bars.get(bar) for bar in range(len(bars))] for case in cases]
    shown = dict.fromkeys(kind for case in cases for kind in _kinds(case))
    kinds = {k.replace("_", " "): _numbers([_largest(case, k) for case in cases]) for k in shown}
    words, note = {"bar": list(map(str, bars))}, "Tension is positive."
    if not is_truss:
        note = f"Each value is the one of greatest magnitude along the member. {note}"
    if cases[0].of_bars:
        words["check"] = [check.limit.label if check else "–" for check in checks[-1]]
        capacities = [np.array(list(map(_limiting_stress, each))) for each in checks]
        where = [*states][-1]
        note += f" The check named is the one with the greatest utilisation at the {where}."
        if is_truss and not np.isnan(capacities).all():
            kinds["capacity"] = _numbers(capacities)
            note += " The capacity is the limiting or Euler stress of the most utilised check."
        kinds["utilisation"] = [list(map(_utilisation, each)) for each in checks]
        if len(states) > 1:
            note += (
                " The design point lies on the limit state of the governing check, and is outside "
                "the bounds if η > 1. Other checks may be worse at another point."
            )
    columns = [*words.values(), *(kind[at] for at in range(len(cases)) for kind in kinds.values())]
    headings, rows = [*words, *[*kinds] * len(cases)], list(zip(*columns, strict=True))
    caption = "Forces and stresses" if is_truss else "Forces and moments"
    return Table(caption, headings, rows, note, len(words), [*states], _fully_used(checks[-1]))


def _limiting_stress(check: Check | None) -> float:
    return check.capacity if check and check.limit.kind.unit == "stress" else math.nan


def _displacements(states: _States) -> Iterator[Table]:
    """A row for each limited direction of a node, with the more utilised of its two senses."""
    first, cases = next(iter(states.values())), states.values()
    if not (limited := sorted(first.of_nodes)):
        return
    mesh, (nodes, freedoms) = first.model.mesh, np.transpose(limited)
    moves = _numbers([c.statics.displacements[c.loading, 0, nodes, freedoms] for c in cases])
    columns = [[str(mesh.nodes[node]) for node in nodes], [mesh.freedoms[at] for at in freedoms]]
    for case, moved in zip(cases, moves, strict=True):
        checks = [case.of_nodes[place] for place in limited]
        columns += [moved, list(map(_utilisation, checks))]
    headings = ["node", "direction", *["displacement", "utilisation"] * len(states)]
    rows = list(zip(*columns, strict=True))
    yield Table("Limited displacements", headings, rows, "", 2, [*states], _fully_used(checks))


def _reactions(states: _States) -> Table:
    mesh = next(iter(states.values())).model.mesh
    supported, columns = np.flatnonzero(mesh.reacts.any(axis=1)), []
    for case in states.values():
        reactions, loads = (
            each[case.loading, 0] for each in (case.statics.reactions, case.statics.loads)
        )
        sums = np.array([reactions.sum(0), loads.sum(0)])
        sums[:, len(mesh.axes) :] = np.nan  # moments about different points do not add up
        columns += list(np.vstack([reactions[supported], sums]).T)
    names = [*(str(mesh.nodes[node]) for node in supported), "sum of reactions", "sum of loads"]
    rows = list(zip(names, *_numbers(columns), strict=True))
    headings = [name.replace("r", "moment ") for name in mesh.freedoms]
    return Table("Reactions", ["node", *headings * len(states)], rows, spans=[*states])


def _numbers(columns: Sequence[Array]) -> list[list[str]]:
    """Format columns of one quantity with the same decimals, so that round-off shows as 0."""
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
    return utilisation_text(check.utilisation if check else math.nan)


def _fully_used(checks: Sequence[Check | None]) -> list[int]:
    return [row for row, check in enumerate(checks) if check and check.utilisation >= FULLY_USED]
