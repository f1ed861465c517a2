"""The tables that describe a truss or a frame as it was given."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from convexrel._app.report.tables import Table, number
from convexrel._models.structure import limits as kinds
from convexrel._models.structure.description import Structure
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._models.structure.limits import Limit
from convexrel._models.structure.mesh import Mesh
from convexrel._models.structure.property_table import PROPERTIES, USERS
from convexrel._models.structure.responses.formulas import InFormula
from convexrel._models.structure.values.quantities import Quantity

_HINGES = np.array([["", "end"], ["start", "both"]])


def structure_tables(model: BoundStructure) -> Iterator[Table]:
    """Its nodes and bars, their properties and limits, and any combinations with their cases."""
    structure = model.structure
    yield _nodes(structure)
    yield _bars(structure)
    if rows := [*_properties(structure), *_limits(model)]:
        has_euler = "effective_length_factor" in structure.given
        note = "The Euler load is π² E I / (K L)²." if has_euler else ""
        yield Table("Properties and limits", ["quantity", "of", "value"], rows, note, 2)
    if structure.has_combinations:
        factors = np.reshape(
            list(map(text_of, structure.given["factors"])), (-1, len(structure.cases))
        )
        rows = [
            [str(name), *np.where(own == "0", "–", own)]
            for name, own in zip(structure.loadings, factors, strict=True)
        ]
        yield Table(
            "Combinations: the factor on each load case",
            ["combination", *map(str, structure.cases)],
            rows,
        )
    if "factors" in structure.given:
        yield from (
            table for case in range(len(structure.cases)) for table in _case(structure, case)
        )


def text_of(quantity: Quantity) -> str:
    """A formula as it was written, or a number."""
    return quantity.value if isinstance(quantity.value, str) else number(quantity.value)


def actions_in(structure: Structure, case: int) -> Iterator[list[str]]:
    """The actions of a load case other than loads on nodes: the kind, place and value of each."""
    mesh = structure.mesh
    if any(quantity.value != 0 for quantity in structure.in_case("gravity", case)):
        gravity = ", ".join(map(text_of, structure.in_case("gravity", case)))
        where = "all bars" + ", half at each end" * structure.element.is_uniform
        yield ["self-weight", where, f"gravity ({gravity})"]
    yield from (
        ["load along", *row] for row in _vectors(mesh, structure.in_case("bar_loads", case))
    )
    for key, label in (("temperature", "temperature rise"), ("lack_of_fit", "lack of fit")):
        acting = [quantity for quantity in structure.in_case(key, case) if quantity.value != 0]
        yield from ([label, *row] for row in _by_value(mesh, acting))
    yield from _at_nodes(mesh, "settlement", structure.in_case("settlements", case))


def _nodes(structure: Structure) -> Table:
    mesh = structure.mesh
    places = np.reshape(list(map(text_of, structure.given["coordinates"])), (len(mesh.nodes), -1))
    rows = [[str(node), _support(structure, at), *places[at]] for at, node in enumerate(mesh.nodes)]
    return Table("Nodes", ["node", "restrained in", *mesh.axes], rows, text_columns=2)


def _bars(structure: Structure) -> Table:
    mesh, given, groups = structure.mesh, structure.given, defaultdict(list)
    for group, bars in mesh.groups.items():
        for bar in bars:
            groups[bar].append(group)
    columns = {
        "bar": list(map(str, mesh.bars)),
        "nodes": [f"{mesh.nodes[start]} to {mesh.nodes[end]}" for start, end in mesh.ends],
    }
    if groups:
        columns["group"] = [", ".join(groups[bar]) for bar in range(len(mesh.bars))]
    if mesh.hinged.any():
        hinges = _HINGES[*mesh.hinged.T.astype(int)]
        heading = "kind" if structure.element.is_uniform else "hinges"
        columns[heading] = np.where(mesh.tension_only, "tension only", hinges).tolist()
    words = len(columns)
    if not any(isinstance(quantity.value, str) for quantity in given["coordinates"]):
        nodes = np.array([quantity.value for quantity in given["coordinates"]], dtype=float)
        lengths = np.linalg.norm(mesh.across(nodes.reshape(len(mesh.nodes), -1)), axis=1)
        columns["length"] = [number(length, 5) for length in lengths]
    columns |= {key: list(map(text_of, given[key])) for key in ("area", "modulus")}
    return Table("Bars", list(columns), list(zip(*columns.values(), strict=True)), "", words)


def _properties(structure: Structure) -> Iterator[list[str]]:
    mesh, given = structure.mesh, structure.given
    labels = {key: kind.title for key, kind in PROPERTIES.items() if key not in ("area", "modulus")}
    labels |= {"second_moment": "second moment of area I"}
    labels |= {"effective_length_factor": "effective-length factor K"}
    labels |= {key: key.removeprefix(USERS) for key in given if key.startswith(USERS)}
    for key, label in labels.items():
        known = [quantity for quantity in given.get(key, []) if not quantity.is_missing]
        yield from ([label, *row] for row in _by_value(mesh, known))
    yield from (["orientation", *row] for row in _vectors(mesh, given.get("orientation", [])))
    yield from _at_nodes(mesh, "spring", given.get("springs", []))
    masses = defaultdict(list)
    for node, mass in zip(mesh.nodes, given.get("masses", []), strict=False):
        masses[text_of(mass)].append(str(node))
    yield from (["mass", _some("node", own), mass] for mass, own in masses.items() if mass != "0")


def _limits(model: BoundStructure) -> Iterator[list[str]]:
    """The table of limits. Those with the same bound in the same loadings share a row."""
    loadings, alike = defaultdict(list), defaultdict(list)
    for limit in model.limits:
        title, bound = limit.kind.title, limit.bound
        if isinstance(limit.response, InFormula):
            title, bound = f"check {limit.label}, at most 1", limit.response.formula
        if limit.kind not in (kinds.EULER, kinds.MECHANISM):
            loadings[title, text_of(bound), _subject(limit)].append(limit.response.loading)
    names = model.structure.loadings
    for (title, value, subject), own in loadings.items():
        some = [str(names[at]) for at in dict.fromkeys(own) if at is not None]
        where = f" in {', '.join(some)}" if 0 < len(some) < len(names) else ""
        alike[title + where, value].append(subject)
    for (title, value), subjects in alike.items():
        bars = {subject for subject in subjects if isinstance(subject, int)}
        of = _in_few_words(model.mesh, bars) if bars else ", ".join(map(str, subjects))
        yield [title, of, value]


def _subject(limit: Limit) -> int | str:
    if limit.kind in (kinds.FREQUENCY, kinds.BUCKLING):
        return "the whole structure"
    return limit.name if limit.bar is None else limit.bar


def _case(structure: Structure, case: int) -> Iterator[Table]:
    loads = _at_nodes(structure.mesh, "load", structure.in_case("loads", case))
    if rows := [*loads, *actions_in(structure, case)]:
        name, switched = structure.cases[case], structure.switch_of
        is_pattern = any(at // len(structure.in_case(key, case)) == case for key, at in switched)
        note = "These are pattern loads: each one acts or does not, whichever is worse."
        caption = "Loads in every case" if name is None else f"Load case {name}"
        yield Table(caption, ["action", "on", "value"], rows, note * is_pattern, 2)


def _at_nodes(mesh: Mesh, label: str, quantities: Sequence[Quantity]) -> Iterator[list[str]]:
    sharing = defaultdict(list)
    for at, quantity in enumerate(quantities):
        node, freedom = divmod(at, len(mesh.freedoms))
        if quantity.value != 0:
            sharing[mesh.freedoms[freedom], text_of(quantity)].append(str(mesh.nodes[node]))
    for (direction, value), nodes in sharing.items():
        yield [label, f"{_some('node', nodes)} in {direction}", value]


def _vectors(mesh: Mesh, components: Sequence[Quantity]) -> Iterator[tuple[str, str]]:
    """A vector for each bar, where it is given and not zero."""
    count, vectors = len(mesh.axes), []
    for bar in range(len(components) // count):
        own = components[bar * count : (bar + 1) * count]
        if any(each.value != 0 and not each.is_missing for each in own):
            vectors.append(Quantity("", f"({', '.join(map(text_of, own))})", bar))
    return _by_value(mesh, vectors)


def _by_value(mesh: Mesh, quantities: Sequence[Quantity]) -> Iterator[tuple[str, str]]:
    """The bars that share each value, with that value."""
    sharing = defaultdict(set)
    for quantity in quantities:
        sharing[text_of(quantity)].add(quantity.bar or 0)
    return ((_in_few_words(mesh, bars), text) for text, bars in sharing.items())


def _in_few_words(mesh: Mesh, bars: set[int]) -> str:
    whole = {name: members for name, members in mesh.groups.items() if bars >= set(members)}
    names = [f"group {name}" for name in whole]
    if rest := sorted(bars.difference(*whole.values())):
        names.append(_some("bar", [str(mesh.bars[bar]) for bar in rest]))
    return "all bars" if len(bars) == len(mesh.bars) else ", ".join(names)


def _some(noun: str, names: Sequence[str]) -> str:
    return f"{noun}{'s' * (len(names) > 1)} {', '.join(names)}"


def _support(structure: Structure, node: int) -> str:
    mesh = structure.mesh
    if node not in mesh.inclined:
        return ", ".join(np.array(mesh.freedoms)[mesh.fixed[node]])
    texts = np.reshape(list(map(text_of, structure.given["normals"])), (-1, *[len(mesh.axes)] * 2))
    normals = texts[mesh.inclined.tolist().index(node), mesh.fixed[node, mesh.translations]]
    return " and ".join(f"({', '.join(normal)})" for normal in normals)
