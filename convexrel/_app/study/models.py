"""The model of a study file."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import convexrel as cr
from convexrel._app.study import schema
from convexrel._app.study.outputs import CalculixTable, Output
from convexrel._app.study.python_file import PythonFiles
from convexrel._app.study.validation import at, refuse_others
from convexrel._errors import InputError
from convexrel._models.binding import G, bind
from convexrel._models.signature import NamesOnly
from convexrel._models.structure.model import StructureModel

# Each kind of model, with the keys that may stand beside it.
_KINDS = {
    "g": [],
    "python": ["vectorized", "gradient", "failed_call_is_failure", "precision"],
    "external": [],
    "truss": [],
    "frame": [],
    "series": [],
    "parallel": [],
}


def structure_of(g: G) -> StructureModel | None:
    """g as a truss or a frame, even if the study gave it a name; `None` for any other model."""
    inner = g.function if isinstance(g, cr.Model) else g
    return inner if isinstance(inner, StructureModel) else None


@dataclass(frozen=True)
class ModelBuilder:
    """Builds g from [model].

    Attributes:
        folder: The folder to which paths are relative.
        declared: The variables in the order of the file.
        received: The variables in the order in which the analysis passes them.
    """

    folder: Path
    declared: tuple[str, ...]
    received: tuple[str, ...]
    files: PythonFiles

    def build(self, key: str, table: schema.Model) -> G:
        """The model in the table that has this key."""
        given = table.given()
        kinds = [kind for kind in _KINDS if kind in given]
        with at(key):
            if len(kinds) != 1:
                found = f", not {' and '.join(kinds)} together" if kinds else ""
                raise InputError(f"Give one of {', '.join(_KINDS)}{found}.")
            kind = kinds[0]
            refuse_others(given, [kind, *_KINDS[kind], "name"], "this kind of model")
        key, g = f"{key}.{kind}", given.pop(kind)
        if kind in ("series", "parallel"):
            g = self._system(key, kind, g)
        with at(key):
            if kind in ("truss", "frame"):
                g = self._structure(cr.Truss if kind == "truss" else cr.Frame, g)
            elif kind == "external":
                g = self._external(g)
            elif kind == "python":
                g = self.files.load(self.folder, g)
                if "gradient" in given:
                    given["gradient"] = self.files.load(self.folder, given["gradient"])
            model: G = cr.Model(g, **given) if given else g
            if kind == "python" and self.declared != self.received:
                self._check_order(model)
            return model

    def _system(self, key: str, kind: str, tables: Any) -> G:
        listed, named = (tables, {}) if isinstance(tables, list) else ([], tables)
        parts = [self.build(f"{key}[{number}]", table) for number, table in enumerate(listed, 1)]
        by_name = {name: self.build(f"{key}.{name}", table) for name, table in named.items()}
        with at(key):
            return (cr.Series if kind == "series" else cr.Parallel)(*parts, **by_name)

    def _structure(self, build: Callable[..., StructureModel], table: schema.Truss) -> G:
        given = table.given()
        kinds = given.pop("responses", None)
        with contextlib.chdir(self.folder):  # its tables are read at once
            structure = build(**given)
        return structure if kinds is None else structure.responses(*kinds)

    def _external(self, table: schema.External) -> G:
        given = table.given()
        given["outputs"] = {name: self._output(name, how) for name, how in table.outputs.items()}
        with contextlib.chdir(self.folder):  # the model makes its paths absolute at once
            return cr.ExternalModel(**given)

    def _output(self, name: str, how: Output) -> object:
        if isinstance(how, CalculixTable):
            given = how.given()
            with at(f"outputs.{name}"):
                return cr.CalculixOutput(given.pop("calculix"), **given)
        return self.files.load(self.folder, how) if isinstance(how, str) else how

    def _check_order(self, g: G) -> None:
        """Refuse a model that depends on the order of the file, which a hybrid analysis changes."""
        bind(g, self.received)  # any other fault keeps its own message
        with contextlib.suppress(InputError):
            if not bind(g, NamesOnly(self.received)).has_gradient:
                return
        raise InputError(
            "A hybrid analysis passes the random variables first. For a function of one array, "
            f"or a gradient, declare the variables in that order: {', '.join(self.received)}."
        )
