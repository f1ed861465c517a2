"""The description of the limit state."""

import inspect
import re
import textwrap
from pathlib import Path

from convexrel._models.binding import is_formula
from convexrel._models.external.model import ExternalModel
from convexrel._models.function import Model
from convexrel._models.structure.model import StructureModel
from convexrel._models.systems import Parallel, Series


def describe_model(g: object) -> str:
    """A formula as it was written, a function by its name, or a model's own description."""
    if is_formula(g):
        return f"g = {g}"
    if isinstance(g, Model):
        return describe_model(g.function) + (f"\nunder the name {g.name}" if g.name else "")
    if isinstance(g, ExternalModel):
        lines = [f"the program {' '.join(map(str, g.command))}"]
        lines += [f"input {name} from {Path(path).name}" for name, path in g.templates.items()]
        lines += [f"{name} read {_source(how)}" for name, how in g.outputs.items()]
        return "\n".join([*lines, describe_model(g.g)])
    if isinstance(g, Series | Parallel):
        rule = "any component fails" if isinstance(g, Series) else "all its components fail"
        parts = [f"{name}: {describe_model(part)}" for name, part in g._components.items()]
        listed = textwrap.indent("\n".join(parts), "    ")
        return f"a {type(g).__name__.lower()} system, which fails when {rule}\n{listed}"
    if isinstance(g, StructureModel):
        return f"{g._element.description}, which fails at any of its limits"
    if inspect.isroutine(g):
        return f"the Python function {g.__qualname__}"
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(g))


def _source(how: object) -> str:
    match how:
        case (file, pattern, *keep):
            return f"from {file} by {pattern}" + "".join(f", keeping {each}" for each in keep)
    return f"by {describe_model(how)}"
