"""The convex sets of a study file."""

import inspect
from pathlib import Path
from typing import Any

from convexrel._app.study.python_file import PythonFiles
from convexrel._app.study.set_tables import Sets
from convexrel._app.study.validation import at, refuse_others
from convexrel._errors import InputError
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.sets.correlated import Ellipsoid, Parallelepiped
from convexrel._uncertainty.sets.custom import CustomSet
from convexrel._uncertainty.sets.field import Field
from convexrel._uncertainty.sets.intersection import Intersection
from convexrel._uncertainty.sets.interval import Interval
from convexrel._uncertainty.sets.mixed import Fixed
from convexrel._uncertainty.sets.polytope import Polytope
from convexrel._uncertainty.sets.superellipsoid import Superellipsoid

KINDS: dict[str, Any] = {
    "interval": Interval,
    "ellipsoid": Ellipsoid,
    "parallelepiped": Parallelepiped,
    "superellipsoid": Superellipsoid,
    "polytope": Polytope,
    "custom": CustomSet,
    "intersection": Intersection,
    "field": Field,
}
_FIT_OPTIONS = ["margin", "sheet", "decimal", "encoding"]


def build_set(owner: Sets, key: str, number: int, folder: Path, files: PythonFiles) -> ConvexSet:
    """The set of one of the tables under a key."""
    table = getattr(owner, key)[number]
    given = table.given()
    given.pop("fixed", None)
    with at(f"{key}[{number + 1}]"):
        if isinstance(table, Sets):
            members = [(kind, place) for kind in given for place in range(len(given[kind]))]
            built = KINDS[key](*(build_set(table, *each, folder, files) for each in members))
        elif "data" in given:
            selector = "columns" if "columns" in given else "names"
            refuse_others(given, ["data", selector, *_FIT_OPTIONS], "a set that is fitted to data")
            built = KINDS[key].fit(folder / given.pop("data"), given.pop(selector, None), **given)
        else:
            if "extreme" in given:
                given["extreme"] = files.load(folder, given["extreme"])
            built = _declared(KINDS[key], given)
    return Fixed(built) if table.fixed else built


def _declared(kind: Any, given: dict[str, Any]) -> Any:
    for key in given.keys() & {"columns", *_FIT_OPTIONS}:
        raise InputError(f"{key!r} is an option of a fit, and needs 'data'.")
    parameters = inspect.signature(kind).parameters
    refuse_others(given, list(parameters), f"a {kind.__name__}")
    needed = [key for key, each in parameters.items() if each.default is each.empty]
    for key in needed + ["radii"] * ("radii" in parameters and "matrix" not in given):
        if key not in given:
            raise InputError(f"The key {key!r} is missing. Give it, or fit the set to 'data'.")
    return kind(**given)
