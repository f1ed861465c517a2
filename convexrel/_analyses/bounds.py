"""The range of g over a convex set."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from convexrel._analyses.certify import MAX_SECONDS, outer_bounds
from convexrel._analyses.setup import evaluator_for, read_tolerance, require, with_patterns
from convexrel._errors import InputError, flag, positive_number, unknown_name
from convexrel._evaluation.options import Options, StorePath
from convexrel._extremes.bounds import bounds_result
from convexrel._models.binding import G
from convexrel._results.bounds import BoundsResult
from convexrel._search.methods import effort_for
from convexrel._search.problem import Problem
from convexrel._search.settings import DEFAULT_TOL
from convexrel._uncertainty.convex import ConvexSet

_METHODS = ("auto", "global")
_SIDES = ("both", "lower", "upper")


def response_bounds(
    g: G,
    convex_set: ConvexSet,
    *,
    scale: float | Iterable[float] = 1.0,
    side: str = "both",
    method: str = "auto",
    prove: bool = False,
    max_seconds: float = MAX_SECONDS,
    tol: float = DEFAULT_TOL,
    seed: int = 0,
    max_calls: int | None = None,
    executor: Any = None,
    store: StorePath | None = None,
    progress: bool | None = None,
) -> BoundsResult:
    """Find the least and the greatest g over a convex set, on its boundary or inside it.

    The arguments from `seed` on are those of `reliability_index`.

    Args:
        g: Any response, in any of the forms that `reliability_index` takes. If it returns
            several outputs, each gets a range of its own, and g is the least of them.
        convex_set: Any convex set.
        scale: The factor by which the set is scaled about its centre. Several factors give the
            robustness curve, whose lower bound crosses zero at η.
        side: "lower" or "upper" searches for that bound alone, and leaves the other NaN.
        method: "auto" or "global", as for `reliability_index`.
        prove: Also prove bounds that no point of the set can pass, for g and for each output. They
            are `proved_lower` and `proved_upper`. This needs a model and a set that `certify`
            takes, or a structure's `responses`.
        max_seconds: The time limit of the proof, which starts after the search. When it is reached,
            the proved bounds are wider, but still true.
        tol: The error allowed in a bound, relative to the distance from typical values of g to that
            bound.

    Raises:
        InputError: An argument cannot be used.

    Warns:
        ConvergenceWarning: The true range may be wider; the message says why.
    """
    require("convex_set", convex_set, ConvexSet)
    convex_set = with_patterns(convex_set, g)
    scales, method, tol = _read_scale(scale), read_method(method), read_tolerance(tol)
    if not isinstance(side, str) or side not in _SIDES:
        raise unknown_name("side", side, _SIDES)
    seconds = positive_number("max_seconds", max_seconds)
    options = Options(seed, max_calls, executor, store, progress)
    with evaluator_for(g, convex_set.names, options, convex_set) as evaluator:
        outer = outer_bounds(evaluator, convex_set) if flag("prove", prove) else None
        evaluator.nominal(convex_set.center)
        problem = Problem(evaluator, convex_set, 1.0, tol)
        result = bounds_result(problem, scales, side, effort_for(problem, method))
        if outer:
            from convexrel._certificate.bounds import with_proved_bounds

            result = with_proved_bounds(result, outer, evaluator.layout, tol, seconds)
            result = replace(result, **evaluator.tally())
    return result._announced()


def read_method(method: object) -> str:
    """The name of a method that can search for a range."""
    if not isinstance(method, str) or method not in _METHODS:
        raise unknown_name("method for a range", getattr(method, "name", method), _METHODS)
    return method


def _read_scale(scale: Any) -> float | tuple[float, ...]:
    scale = scale.tolist() if isinstance(scale, np.ndarray) else scale
    if isinstance(scale, str) or not isinstance(scale, Iterable):
        return positive_number("scale", scale, allow_zero=True)
    scales = tuple(positive_number("Each scale", each, allow_zero=True) for each in scale)
    if not scales:
        raise InputError("scale is empty. Give one number, or several for the robustness curve.")
    return scales
