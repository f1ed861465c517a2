"""The range of β when some variables are random and the others only bounded."""

from typing import Any

from convexrel._analyses.bounds import read_method
from convexrel._analyses.setup import evaluator_for, read_tolerance, require, with_patterns
from convexrel._design.inputs import Certain
from convexrel._evaluation.options import Options, StorePath
from convexrel._extremes.hybrid import hybrid_result
from convexrel._extremes.inner import InnerLoop
from convexrel._models.base import switches_of
from convexrel._models.binding import G
from convexrel._names import read_names
from convexrel._results.hybrid import HybridResult
from convexrel._search.settings import DEFAULT_TOL
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.random import Random


def hybrid_reliability(
    g: G,
    random: Random,
    convex_set: ConvexSet | None = None,
    *,
    method: str = "auto",
    tol: float = DEFAULT_TOL,
    seed: int = 0,
    max_calls: int | None = None,
    executor: Any = None,
    store: StorePath | None = None,
    progress: bool | None = None,
) -> HybridResult:
    """Find the least and the greatest first-order β of the random variables over a convex set.

    The arguments from `seed` on are those of `reliability_index`. They apply to the whole analysis,
    and not to each search for β.

    Args:
        g: The limit state, in any of the forms that `reliability_index` takes. A function of one
            array gets the random variables first.
        random: The random variables.
        convex_set: The variables that are known only by their bounds. It may be left out if g is
            a structure with pattern loads, which are bounded too.
        method: "auto" or "global", as for `response_bounds`.
        tol: The error allowed, relative to β. If |β| is below 1, it is an absolute error.

    Raises:
        InputError: An argument cannot be used, or a variable is both random and bounded.

    Warns:
        ConvergenceWarning: The true range may be wider; the message says why.
    """
    require("random", random, Random)
    if convex_set is None and switches_of(g):
        convex_set = Certain()
    require("convex_set", convex_set, ConvexSet)
    assert convex_set is not None
    convex_set = with_patterns(convex_set, g)
    names = read_names(random.names + convex_set.names)
    method, tol = read_method(method), read_tolerance(tol)
    options = Options(seed, max_calls, executor, store, progress)
    with evaluator_for(g, names, options, random, convex_set) as evaluator:
        result = hybrid_result(InnerLoop(evaluator, random, convex_set, tol, method=method))
    return result._announced()
