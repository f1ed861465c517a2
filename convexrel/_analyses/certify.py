"""A proof of the index of a formula or a structure."""

import time
from typing import TYPE_CHECKING, Any

from convexrel._analyses.setup import read_tolerance, require, with_patterns
from convexrel._certificate.arithmetic.machine import require_sound_arithmetic
from convexrel._errors import InputError, positive_number
from convexrel._evaluation.evaluator import Evaluator
from convexrel._evaluation.options import Options
from convexrel._models.base import LimitState
from convexrel._models.binding import G, bind
from convexrel._results.certificate import Certificate
from convexrel._uncertainty.convex import ConvexSet

if TYPE_CHECKING:
    from convexrel._certificate.bounds import OuterBounds

MAX_SECONDS = 60


def certify(
    formula: G | None = None,
    convex_set: ConvexSet | None = None,
    *,
    g: G | None = None,
    inputs: ConvexSet | None = None,
    at_least: float | None = None,
    tol: float = 1e-4,
    max_seconds: float = MAX_SECONDS,
    seed: int = 0,
    progress: bool | None = None,
) -> Certificate:
    """Prove a bracket of η by branch and bound in outward-rounded arithmetic.

    Args:
        formula: The limit state, whose failure is g <= 0: text, a sympy expression, a `Truss`,
            a `Frame`, or a `Series` or `Parallel` of those.
        convex_set: Any convex set except a `Field`, a `CustomSet`, or a `Polytope` of vertices in
            more than six variables.
        g: Another name for `formula`.
        inputs: Another name for `convex_set`.
        at_least: A required index. The proof stops as soon as it shows that η is at least this, or
            that η is less. The result's `meets` says which.
        tol: The width at which the bracket counts as closed, relative to the index.
        max_seconds: The time limit. When it is reached, the bracket is wider than `tol` asks, but
            still true.
        seed: The seed of the search for a failing point. The same seed gives the same result,
            unless the time limit is reached.
        progress: Whether to draw a progress bar. By default it is drawn for long work on a terminal
            or in a notebook.

    Raises:
        InputError: An argument cannot be used, or the model has something that no proof covers.
        RuntimeError: The process flushes subnormal numbers to zero, which would spoil the proof.

    Warns:
        ConvergenceWarning: The bracket did not close, or does not decide `at_least`; the message
            says why.
    """
    deadline = time.monotonic() + positive_number("max_seconds", max_seconds)
    g, inputs = _either(formula=formula, g=g), _either(convex_set=convex_set, inputs=inputs)
    require("convex_set", inputs, ConvexSet)
    tol, options = read_tolerance(tol), Options(seed=seed, progress=progress)
    at_least = None if at_least is None else positive_number("at_least", at_least)
    inputs = with_patterns(inputs, g)
    return prove_index(bind(g, inputs.names), inputs, tol, deadline, at_least, options)._announced()


def prove_index(
    model: LimitState,
    inputs: ConvexSet,
    tol: float,
    deadline: float,
    at_least: float | None,
    options: Options,
) -> Certificate:
    """The work of `certify` on checked arguments. It gives no `ConvergenceWarning`."""
    require_sound_arithmetic()
    from convexrel._certificate.branch_and_bound.prover import Aim
    from convexrel._certificate.conclusion import certificate

    return certificate(model, inputs, Aim(tol, deadline, at_least), options)


def outer_bounds(evaluator: Evaluator, inputs: ConvexSet) -> "OuterBounds":
    """The prover of bounds for the evaluator's model. It refuses a model that no proof covers."""
    require_sound_arithmetic()
    from convexrel._certificate.bounds import OuterBounds

    return OuterBounds(evaluator, inputs)


def _either(**given: Any) -> Any:
    """The one value of an argument that has two names."""
    values = [value for value in given.values() if value is not None]
    if len(values) != 1:
        raise InputError(
            "Give either {} or {}. They are two names for one argument.".format(*given)
        )
    return values[0]
