"""The methods of `reliability_index` as objects with options, and `register` for a new scheme."""

import typing as _typing

from convexrel._kriging.scheme import Kriging
from convexrel._published_methods.direct import Direct
from convexrel._published_methods.form import Form
from convexrel._search.methods import Auto, Global, Local
from convexrel._surfaces.quadratic import Quadratic
from convexrel._surfaces.registry import Registry as _Registry
from convexrel._surfaces.scheme import Scheme
from convexrel._surfaces.schemes.aspia import Aspia
from convexrel._surfaces.schemes.bucher import Bucher
from convexrel._surfaces.schemes.cross_terms import CrossTerms
from convexrel._surfaces.schemes.projection import Projection
from convexrel._surfaces.schemes.shrinking import Shrinking
from convexrel._surfaces.schemes.weighted import Weighted
from convexrel._surfaces.schemes.weighted_projection import WeightedProjection
from convexrel._surfaces.state import Design, SchemeState, Step

__all__ = [
    "Aspia",
    "Auto",
    "Bucher",
    "CrossTerms",
    "Design",
    "Direct",
    "Form",
    "Global",
    "Kriging",
    "Local",
    "Projection",
    "Quadratic",
    "Scheme",
    "SchemeState",
    "Shrinking",
    "Step",
    "Weighted",
    "WeightedProjection",
    "register",
]

_BY_NAME = _Registry(
    [
        Aspia,
        Auto,
        Bucher,
        CrossTerms,
        Direct,
        Form,
        Global,
        Kriging,
        Local,
        Projection,
        Shrinking,
        Weighted,
        WeightedProjection,
    ]
)
_Kind = _typing.TypeVar("_Kind", bound=type[Scheme])


def register(name: str) -> _typing.Callable[[_Kind], _Kind]:
    """Return a decorator that makes a subclass of `Scheme` available as `method=name`.

    It replaces an earlier plugin of that name, so a notebook cell can be run again.

    Raises:
        InputError: A built-in method has that name, or the class is not a valid scheme.
    """
    _BY_NAME.check_name(name)

    def add(kind: _Kind) -> _Kind:
        _BY_NAME.add(name, kind)
        return kind

    return add
