"""The limit state, as a checker needs to see it."""

import inspect
import re
import textwrap
from collections import defaultdict
from pathlib import Path

import numpy as np

from convexrel._app.report.tables import Table, number
from convexrel._models.binding import is_formula
from convexrel._models.external.model import ExternalModel
from convexrel._models.function import Model
from convexrel._models.systems import Parallel, Series
from convexrel._models.truss.frame import AXES
from convexrel._models.truss.model import Truss
from convexrel._models.truss.quantities import Quantity


def describe_model(g: object) -> str:
    """A formula as it was written, a function by its name, or a model's own description."""
    if is_formula(g):
        return f"g = {g}"
    if isinstance(g, Model):
        return describe_model(g.function) + (f"\nunder the name {g.name}" if g.name else "")
    if isinstance(g, ExternalModel):
        lines = [f"the program {' '.join(map(str, g.command))}"]
        lines += [f"input {name} from {Path(path).name}" for name, path in g.templates.items()]
        lines += [
            f"{name} read by {describe_model(how)}"
            if callable(how)
            else f"{name} read from {how[0]} by {how[1]}"
            for name, how in g.outputs.items()
        ]
        return "\n".join([*lines, describe_model(g.g)])
    if isinstance(g, Series | Parallel):
        rule = "any component fails" if isinstance(g, Series) else "all its components fail"
        parts = [f"{name}: {describe_model(part)}" for name, part in g._components.items()]
        listed = textwrap.indent("\n".join(parts), "    ")
        return f"a {type(g).__name__.lower()} system, which fails when {rule}\n{listed}"
    if isinstance(g, Truss):
        return "a linear elastic truss, which fails when any of its limits is reached"
    if inspect.isroutine(g):
        return f"the Python function {g.__qualname__}"
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(g))


def truss_tables(truss: Truss) -> list[Table]:
    """Its nodes, bars and limits, as they were given."""
    frame = truss._frame
    given = {key: np.array(list(map(_text, each))) for key, each in truss._given.items()}
    axes = AXES[: frame.fixed.shape[1]]
    places, loads = (given[k].reshape(-1, *frame.fixed.shape)[0] for k in ("coordinates", "loads"))
    areas, moduli = given["area"], given["modulus"]
    held = ["".join(np.array(list(axes))[fixed]) for fixed in frame.fixed]
    nodes = [[str(node), held[at], *places[at], *loads[at]] for at, node in enumerate(frame.nodes)]
    joins = [f"{frame.nodes[start]} to {frame.nodes[end]}" for start, end in frame.ends]
    bars = list(zip(map(str, frame.bars), joins, areas, moduli, strict=True))
    by_bound = defaultdict(list)
    for limit in truss._limits:
        by_bound[_text(limit.bound)].append(limit.name)
    limits = [[", ".join(names), bound] for bound, names in by_bound.items()]
    node_headings = ["node", "held in", *axes, *(f"load in {axis}" for axis in axes)]
    return [
        Table("Nodes", node_headings, nodes, text_columns=2),
        Table("Bars", ["bar", "nodes", "area", "modulus"], bars, text_columns=2),
        Table("Limits", ["displacement or stress", "limit"], limits),
    ]


def _text(quantity: Quantity) -> str:
    return quantity.value if isinstance(quantity.value, str) else number(quantity.value)
