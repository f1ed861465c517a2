"""Read the limits of a structure, which become one check each in each loading."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from convexrel._errors import InputError
from convexrel._models.structure import limits as kinds
from convexrel._models.structure.description import Structure
from convexrel._models.structure.limits import Kind, Limit
from convexrel._models.structure.reading.actions import Cases
from convexrel._models.structure.reading.entries import by_name, per_bar, read_quantity, within
from convexrel._models.structure.responses.bars import InBar
from convexrel._models.structure.responses.eigenvalues import OfMode
from convexrel._models.structure.responses.formulas import InFormula
from convexrel._models.structure.responses.mechanism import Slackness
from convexrel._models.structure.responses.nodes import AtNode
from convexrel._models.structure.values.quantities import Quantity

_ONE = Quantity("The limit", 1.0)


def read_limits(structure: Structure, loadings: Cases, arguments: Mapping[str, Any]) -> list[Limit]:
    """Every limit in every loading. Those of the arguments apply in all of them."""

    def read(key: str, source: Mapping[str, Any]) -> list[Limit]:
        return [] if source.get(key) is None else list(_READERS[key](structure, source[key]))

    common, limits = {key: read(key, arguments) for key in _READERS}, []
    always = [*_euler(structure, arguments), *_mechanism(structure)]
    for at, (name, entries) in enumerate(loadings.items()):
        with within(structure.loading_noun, name):
            own = [limit for key in _READERS for limit in (*common[key], *read(key, entries))]
            own = _with_distinct_names(own, always)
        limits += [limit.of_loading(at) for limit in own]
    if arguments["frequency_limit"] is not None:
        limits += _of_modes(kinds.FREQUENCY, structure, arguments["frequency_limit"])
    return limits


def _with_distinct_names(limits: list[Limit], always: list[Limit]) -> list[Limit]:
    seen = set()
    for limit in limits:
        if limit.name in seen:
            if isinstance(limit.response, AtNode):
                node = limit.name.removesuffix(f" {limit.label}")
                raise InputError(f"The displacement of {node} in {limit.label} is limited twice.")
            raise InputError(f"The check {limit.name!r} is given twice.")
        seen.add(limit.name)
    # A user's own check may well be called "buckling" too.
    return limits + [
        limit._replace(name=f"{limit.name} (Euler)", label=f"{limit.label} (Euler)")
        if limit.name in seen
        else limit
        for limit in always
    ]


def _displacements(structure: Structure, given: object) -> Iterator[Limit]:
    mesh = structure.mesh
    for node, bounds in by_name("displacement_limits", given, "node", mesh.nodes).items():
        name = f"node {mesh.nodes[node]}"
        if not hasattr(bounds, "items"):
            raise InputError(
                f"The displacement limit of {name} needs a direction, as in {{'y': {bounds!r}}}."
            )
        for direction, bound in bounds.items():
            label = f"The displacement limit of {name} in {direction}"
            parts = re.fullmatch(f"([+-]?)({'|'.join(mesh.freedoms)})", str(direction).lower())
            if not parts:
                raise InputError(
                    f"{label}: a direction is one of {', '.join(mesh.freedoms)} for both ways, or "
                    "has a sign, such as '-y', for one way."
                )
            freedom = mesh.freedoms.index(parts[2])
            if not mesh.moves[node, freedom]:
                is_idle = mesh.idle[node, freedom]
                cause = "every bar is hinged" if is_idle else "a support holds the node"
                raise InputError(f"{label} can never be reached: {cause} there.")
            quantity = read_quantity(label, bound, positive=True)
            kind = kinds.DISPLACEMENT if parts[2] in mesh.axes else kinds.ROTATION
            for sign in parts[1] or "+-":
                response = AtNode("displacement", 0, node, freedom, float(f"{sign}1"))
                yield Limit(f"{name} {sign}{parts[2]}", sign + parts[2], kind, response, quantity)


def _stresses(label: str, kind: Kind, structure: Structure, given: object) -> Iterator[Limit]:
    mesh, sign = structure.mesh, 1.0 if kind is kinds.TENSION else -1.0
    for bar, bound in per_bar(f"{label}_limit", given, mesh).items():
        response = InBar("stress", 0, bar, sign)
        yield Limit(f"bar {mesh.bars[bar]} {label}", label, kind, response, bound)


def _euler(structure: Structure, arguments: Mapping[str, Any]) -> Iterator[Limit]:
    mesh = structure.mesh
    if "effective_length_factor" not in structure.given:
        return
    key = structure.element.euler_argument
    for bar in per_bar(key, arguments[key], mesh):
        if not mesh.tension_only[bar]:
            bound, response = structure.given["second_moment"][bar], InBar("stress", 0, bar, -1.0)
            yield Limit(f"bar {mesh.bars[bar]} buckling", "buckling", kinds.EULER, response, bound)


def _formulas(structure: Structure, given: object) -> Iterator[Limit]:
    if not isinstance(given, Mapping):
        raise InputError(f"checks must map names to formulas, not {given!r:.200}.")
    for label, formulas in given.items():
        for bar, formula in per_bar(f"The check {label}", formulas, structure.mesh).items():
            if not isinstance(formula.value, str):
                raise InputError(f"{formula.label} must be a formula, such as 'bar_force/N'.")
            name, response = f"bar {structure.mesh.bars[bar]} {label}", InFormula(formula, 0, bar)
            yield Limit(name, str(label), kinds.FORMULA, response, _ONE)


def _of_modes(kind: Kind, structure: Structure, given: object) -> Iterator[Limit]:
    label, response = "buckling", OfMode("inverse load factor", 0, 0)
    if kind is kinds.FREQUENCY:
        label, response = "frequency", OfMode("period", None, 0)
    bound = read_quantity(f"{label}_limit", given, positive=True)
    for mode in range(structure.modes):
        yield Limit(f"{label} mode {mode + 1}", label, kind, response._replace(mode=mode), bound)


def _mechanism(structure: Structure) -> Iterator[Limit]:
    if structure.mesh.tension_only.any():
        yield Limit("mechanism", "mechanism", kinds.MECHANISM, Slackness(0), _ONE)


# The limits that a load case or a combination may have of its own.
_READERS: dict[str, Callable[[Structure, Any], Iterator[Limit]]] = {
    "displacement_limits": _displacements,
    "tension_limit": partial(_stresses, "tension", kinds.TENSION),
    "compression_limit": partial(_stresses, "compression", kinds.COMPRESSION),
    "checks": _formulas,
    "buckling_limit": partial(_of_modes, kinds.BUCKLING),
}
OWN_LIMITS = tuple(_READERS)
