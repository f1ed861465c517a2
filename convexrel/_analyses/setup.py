"""The checks with which every analysis begins."""

from typing import TypeVar

from convexrel._errors import InputError, positive_number
from convexrel._evaluation.evaluator import Evaluator
from convexrel._evaluation.options import Options
from convexrel._models.base import switches_of
from convexrel._models.binding import G, bind
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.sets.switches import with_switches

_Inputs = TypeVar("_Inputs")
_IN_WORDS = {
    "Uncertainty": "an Interval, an Ellipsoid, another convex set or a Random",
    "ConvexSet": "an Interval, an Ellipsoid or another convex set",
    "Random": "a Random",
}


def require(argument: str, value: object, kind: type) -> None:
    """Refuse inputs that are not of the kind that the analysis takes."""
    if not isinstance(value, kind):
        raise InputError(f"{argument} must be {_IN_WORDS[kind.__name__]}, not {value!r:.200}.")


def with_patterns(inputs: _Inputs, g: G) -> _Inputs:
    """The inputs, with a `Fixed` set for the loads of any pattern case in g."""
    return with_switches(inputs, switches_of(g))


def read_tolerance(tol: float) -> float:
    """A relative tolerance that double precision can meet."""
    if not 1e-12 <= positive_number("tol", tol) < 1:
        raise InputError(f"tol is relative, and must be from 1e-12 to below 1, not {tol!r}.")
    return float(tol)


def evaluator_for(
    g: G, names: tuple[str, ...], options: Options, *inputs: Uncertainty
) -> Evaluator:
    """The evaluator of g, to be used in a `with` statement."""
    return Evaluator(bind(g, names), names, options, *inputs)
