"""The cheapest design that reaches a target index."""

import time
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from convexrel._analyses.certify import MAX_SECONDS, prove_index
from convexrel._analyses.index import choose_method
from convexrel._analyses.setup import read_tolerance, require, with_patterns
from convexrel._design.driver import Designer
from convexrel._design.inputs import Certain
from convexrel._design.named_optimizer import NamedOptimizer
from convexrel._design.problem.brief import Brief
from convexrel._design.problem.targets import Target, is_many, read_targets
from convexrel._design.verification import Prover
from convexrel._errors import InputError, flag
from convexrel._evaluation.evaluator import Evaluator
from convexrel._evaluation.options import Options, StorePath
from convexrel._models.base import LimitState
from convexrel._models.binding import G
from convexrel._models.part import Part
from convexrel._results.certificate import Certificate
from convexrel._results.design import DesignResult
from convexrel._search.settings import DEFAULT_TOL
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from optimizers import Optimizer


def optimize_design(
    cost: G,
    g: G,
    inputs: Uncertainty | None,
    design: Mapping[str, Any],
    *,
    target: float | Iterable[float] | Mapping[str, float] | None = None,
    start: Mapping[str, Any] | None = None,
    constraints: Any = None,
    optimizer: str | Optimizer | None = None,
    prove: bool = False,
    tol: float = DEFAULT_TOL,
    seed: int = 0,
    max_calls: int | None = None,
    executor: Any = None,
    store: StorePath | None = None,
    progress: bool | None = None,
) -> DesignResult:
    """Find the design of least cost whose index reaches a target, in every check.

    Args:
        cost: A formula or a function of the design variables, or a structure's `weight`.
        g: The limit state, as for `reliability_index`. It depends on the design variables and on
            the uncertain ones. A function of one array gets the design variables first.
        inputs: A convex set, a `Random`, or `None` if nothing is uncertain.
        design: For each design variable, `(lower, upper)` or a `Choice`.
        target: The least η or β. A list gives one design for each target, in the result's `curve`.
            In a dict such as `{"ultimate": 1.2, "service": 1}`, each target applies to the checks
            whose names contain its key as whole words. The key "*" covers all the other checks.
        start: Starting values of some design variables. The others begin in the middle of their
            ranges.
        constraints: A list or a dict of formulas or functions of the design variables, each of
            which must be 0 or more. A formula may instead be an inequality, such as "b >= h".
        optimizer: The name of an optimiser, or an object from `optimizers.get`, to use in place of
            the default algorithm. It calls g thousands of times, and its answer is not refined.
        prove: Also `certify` that the design meets its target. That needs a formula or a structure,
            and a convex set. The calls of the proof are counted in `certificate`.
        tol: The error allowed, relative to the index.
        seed: As for `reliability_index`.
        max_calls: As for `reliability_index`. It includes the search that checks the design.
        executor: As for `reliability_index`.
        store: As for `reliability_index`.
        progress: As for `reliability_index`.

    Raises:
        InputError: An argument cannot be used. g has not been called.

    Warns:
        ConvergenceWarning: The target is not known to be met; the message says why.
    """
    model, brief, targets = read_problem(cost, g, inputs, design, target, start, constraints)
    named = None if optimizer is None else NamedOptimizer(read_optimizer(optimizer))
    tol, options = read_tolerance(tol), Options(seed, max_calls, executor, store, progress)
    prover = _prover(brief, tol, options.seed) if flag("prove", prove) else None
    with Evaluator(model, brief.names, options, *brief.ranges) as evaluator:
        designer = Designer(brief, evaluator, tol, named, prover)
        result = designer.curve(targets) if is_many(target) else designer.result(targets[0])
    return result._announced()


def read_problem(
    cost: Any,
    g: G,
    inputs: Uncertainty | None,
    design: object,
    target: Any = None,
    start: object = None,
    constraints: object = None,
) -> tuple[LimitState, Brief, list[Target]]:
    """The model, the design problem and its targets, checked."""
    if inputs is None:
        inputs, target = Certain(), 1.0 if target is None else target
    require("inputs", inputs, Uncertainty)
    inputs = with_patterns(inputs, g)
    targets = read_targets(target)
    brief = Brief(cost, g, inputs, design, start, constraints)
    return brief.model, brief, targets


def read_optimizer(optimizer: Any) -> Optimizer:
    """The optimiser of that name."""
    chosen = choose_method("direct", optimizer)[1]
    assert chosen is not None
    return chosen


def _prover(brief: Brief, tol: float, seed: int) -> Prover:
    """A function that proves a design's target. A model that cannot be proved is refused now."""
    from convexrel._certificate.conclusion import require_provable

    at_start = brief.inputs_at(brief.start.x)
    if not (isinstance(at_start, ConvexSet) and at_start.dimension):
        raise InputError("prove=True needs a convex set of uncertain variables.")
    require_provable(brief.model, at_start)

    def prove(inputs: Any, checks: Collection[str] | None, at_least: float) -> Certificate:
        model = brief.model if checks is None else Part(brief.model, checks)
        options, deadline = Options(seed, progress=False), time.monotonic() + MAX_SECONDS
        return prove_index(model, inputs, max(tol / 2, 1e-12), deadline, at_least, options)

    return prove
