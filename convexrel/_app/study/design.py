"""The design problem of a study file."""

from pathlib import Path
from typing import Any

import convexrel as cr
from convexrel._app.study import schema
from convexrel._app.study.models import structure_of
from convexrel._app.study.validation import at
from convexrel._errors import InputError
from convexrel._models.binding import G


def build_variables(table: schema.Design, folder: Path) -> dict[str, Any]:
    """The design variables, as `optimize_design` takes them."""
    variables: dict[str, Any] = {}
    for name, variable in table.variables.items():
        given = variable.given()
        with at(f"design.variables.{name}"):
            given.pop("start", None)
            if given.keys() == {"lower", "upper"}:
                variables[name] = given["lower"], given["upper"]
            elif "choice" in given and given.keys().isdisjoint({"lower", "upper"}):
                choice = given.pop("choice")
                choice = folder / choice if isinstance(choice, str) else choice
                variables[name] = cr.Choice(choice, **given)
            else:
                raise InputError("Give either lower and upper, or choice.")
    return variables


def design_arguments(table: schema.Design, variables: dict[str, Any], g: G) -> dict[str, Any]:
    """All the arguments that state the design problem. The cost of a structure is its weight."""
    arguments = table.given() | {"design": variables}
    tables = arguments.pop("variables")
    arguments["start"] = {name: v.start for name, v in tables.items() if v.start is not None}
    if table.cost is None:
        if (structure := structure_of(g)) is None:
            raise InputError(
                "design: The key 'cost' is missing. Only a truss or a frame has a default cost, "
                "which is its weight."
            )
        arguments["cost"] = structure.weight
    return arguments
