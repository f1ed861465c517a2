"""A proof of the index of a formula or a truss."""

import time

from convexrel._analyses.setup import read_tolerance, require, with_patterns
from convexrel._certificate.arithmetic.machine import require_sound_arithmetic
from convexrel._certificate.branch_and_bound.searches import TimedEvaluator
from convexrel._errors import positive_number
from convexrel._evaluation.options import Options
from convexrel._models.base import LimitState
from convexrel._models.binding import G, bind
from convexrel._results.certificate import Certificate
from convexrel._uncertainty.convex import ConvexSet

MAX_SECONDS = 60


def certify(
    formula: G,
    convex_set: ConvexSet,
    *,
    tol: float = 1e-4,
    max_seconds: float = MAX_SECONDS,
    seed: int = 0,
    progress: bool | None = None,
) -> Certificate:
    """Prove a bracket of η by branch and bound in outward-rounded arithmetic.

    Args:
        formula: The limit state, whose failure is g <= 0: text, a sympy expression, a `Truss`,
            or a `Series` or `Parallel` of those.
        convex_set: Any but a `Field`, a `CustomSet`, or a `Polytope` of vertices in more than six
            variables.
        tol: The width at which the bracket counts as closed, relative to the index.
        max_seconds: When to stop with a bracket that is wider, but still true.
        seed: The seed of the search for a failing point. It gives the same result again, unless
            the clock cuts the work short.
        progress: Whether to draw a bar. The default draws one for long work on a terminal or
            in a notebook.

    Raises:
        InputError: An argument cannot be used, g is neither a formula nor a truss, or the
            truss's shape is uncertain.
        RuntimeError: The process flushes subnormal numbers to zero, which would spoil the proof.

    Warns:
        ConvergenceWarning: The bracket did not close; the message says why.
    """
    deadline = time.monotonic() + positive_number("max_seconds", max_seconds)
    require("convex_set", convex_set, ConvexSet)
    tol, options = read_tolerance(tol), Options(seed=seed, progress=progress)
    convex_set = with_patterns(convex_set, formula)
    model = bind(formula, convex_set.names)
    return prove_index(model, convex_set, tol, deadline - time.monotonic(), options)._announced()


def prove_index(
    model: LimitState, inputs: ConvexSet, tol: float, seconds: float, options: Options
) -> Certificate:
    """The certificate, with no warning."""
    deadline = time.monotonic() + seconds
    require_sound_arithmetic()
    from convexrel._certificate.conclusion import certificate

    with TimedEvaluator(model, inputs.names, options) as evaluator:
        return certificate(evaluator, inputs, tol, deadline)
