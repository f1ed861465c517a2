"""The tables that describe a truss as it was given."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from convexrel._app.report.tables import Table, number
from convexrel._models.truss.frame import Frame
from convexrel._models.truss.limit_state import SolvedTruss
from convexrel._models.truss.quantities import Quantity

_OF_CHECKS = {
    "tension": "greatest tensile stress",
    "compression": "greatest compressive stress",
    "buckling": "second moment of area I",
}


def truss_tables(truss: SolvedTruss) -> Iterator[Table]:
    """Its nodes and bars, and their properties and limits."""
    frame, given = truss.frame, truss.given
    places = np.reshape(list(map(text_of, given["coordinates"])), frame.fixed.shape).tolist()
    rows = [[str(node), _support(truss, at), *places[at]] for at, node in enumerate(frame.nodes)]
    yield Table("Nodes", ["node", "restrained in", *frame.axes], rows, text_columns=2)

    groups = defaultdict(list)
    for group, bars in frame.groups.items():
        for bar in bars:
            groups[bar].append(group)
    columns = {
        "bar": list(map(str, frame.bars)),
        "nodes": [f"{frame.nodes[start]} to {frame.nodes[end]}" for start, end in frame.ends],
    }
    if groups:
        columns["group"] = [", ".join(groups[bar]) for bar in range(len(frame.bars))]
    words = len(columns)
    if not any(isinstance(quantity.value, str) for quantity in given["coordinates"]):
        nodes = np.array([quantity.value for quantity in given["coordinates"]], dtype=float)
        lengths = frame.measure(nodes.reshape(frame.fixed.shape))[0]
        columns["length"] = [number(length, 5) for length in lengths]
    columns |= {key: list(map(text_of, given[key])) for key in ("area", "modulus")}
    yield Table("Bars", list(columns), list(zip(*columns.values(), strict=True)), "", words)
    if rows := list(_properties_and_limits(truss)):
        note = "The Euler load is π² E I / (K L)²." if "effective_length_factor" in given else ""
        yield Table("Properties and limits", ["quantity", "of", "value"], rows, note, 2)


def text_of(quantity: Quantity) -> str:
    """A formula as it was written, or a number."""
    return quantity.value if isinstance(quantity.value, str) else number(quantity.value)


def by_value(frame: Frame, quantities: Sequence[Quantity]) -> Iterator[tuple[str, str]]:
    """The bars that share each value, in few words, with that value."""
    sharing = defaultdict(set)
    for quantity in quantities:
        sharing[text_of(quantity)].add(quantity.bar or 0)
    for text, bars in sharing.items():
        whole = {name: members for name, members in frame.groups.items() if bars >= set(members)}
        rest = sorted(bars.difference(*whole.values()))
        names = [f"group {name}" for name in whole]
        if rest:
            names.append(
                f"bar{'s' * (len(rest) > 1)} {', '.join(str(frame.bars[b]) for b in rest)}"
            )
        yield "all bars" if len(bars) == len(frame.bars) else ", ".join(names), text


def _properties_and_limits(truss: SolvedTruss) -> Iterator[list[str]]:
    given, first = truss.given, [limit for limit in truss.limits if limit.case == 0]
    of_bars = {
        "density": given.get("density", []),
        "coefficient of thermal expansion": given.get("expansion", []),
        **{label: [x.bound for x in first if x.kind == kind] for kind, label in _OF_CHECKS.items()},
        "effective-length factor K": given.get("effective_length_factor", []),
    }
    for label, quantities in of_bars.items():
        yield from ([label, *row] for row in by_value(truss.frame, quantities))
    cases_of, alike = defaultdict(list), defaultdict(list)
    for limit in truss.limits:
        if limit.kind == "displacement":
            name = truss.name_in_case(limit)
            cases_of[name, text_of(limit.bound)].append(str(truss.cases[limit.case]))
    for (name, bound), cases in cases_of.items():
        where = "" if len(cases) == len(truss.cases) else f" in {', '.join(cases)}"
        alike[where, bound].append(name)
    for (where, bound), names in alike.items():
        yield [f"greatest displacement{where}", ", ".join(names), bound]


def _support(truss: SolvedTruss, node: int) -> str:
    frame = truss.frame
    if node not in frame.inclined:
        return ", ".join(
            axis for axis, held in zip(frame.axes, frame.fixed[node], strict=True) if held
        )
    texts = np.reshape(list(map(text_of, truss.given["normals"])), (-1, *[len(frame.axes)] * 2))
    normals = texts[frame.inclined.tolist().index(node), frame.fixed[node]]
    return " and ".join(f"({', '.join(normal)})" for normal in normals)
