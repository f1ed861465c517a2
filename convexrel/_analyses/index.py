"""The index of a convex set or of random variables."""

from typing import Any

import optimizers
from convexrel import methods
from convexrel._analyses.setup import evaluator_for, read_tolerance, require, with_patterns
from convexrel._errors import InputError, unknown_name
from convexrel._evaluation.options import Options, StorePath
from convexrel._models.binding import G, bind
from convexrel._results.index import IndexResult
from convexrel._search.checks.indices import check_indices
from convexrel._search.checks.listing import with_checks
from convexrel._search.conclusion import index_result
from convexrel._search.method import Method
from convexrel._search.methods import effort_for
from convexrel._search.problem import Problem
from convexrel._search.problem.views import with_branches
from convexrel._uncertainty.base import Uncertainty


def reliability_index(
    g: G,
    inputs: Uncertainty,
    *,
    method: str | Method | None = None,
    optimizer: str | optimizers.Optimizer | None = None,
    tol: float | None = None,
    seed: int = 0,
    max_calls: int | None = None,
    executor: Any = None,
    store: StorePath | None = None,
    progress: bool | None = None,
) -> IndexResult:
    """Find η, the factor by which a convex set can grow before it touches failure, or β.

    Args:
        g: The limit state, whose failure is g <= 0: a formula, a sympy expression, a function,
            or a `Model`, `ExternalModel`, `Truss`, `Series` or `Parallel`.
        inputs: A convex set for η, or a `Random` for β.
        method: A name, or an object from `convexrel.methods`. The default is "auto", or
            "bucher" if an optimiser is named.
        optimizer: A name from `optimizers.available()`, or an object from `optimizers.get`.
        tol: The error allowed, relative to the index. The default is 1e-4, except that a published
            scheme uses the stopping rule of its paper.
        seed: The same seed gives the same result.
        max_calls: The most calls of g, including those from the store.
        executor: A number of local workers, a `concurrent.futures.Executor` or a Dask `Client`.
        store: An SQLite file that keeps every call, so that a later run can reuse it.
        progress: Whether to draw a bar. The default draws one for long work on a terminal or
            in a notebook.

    Raises:
        InputError: An argument cannot be used. This is raised before g is called, unless the fault
            is in what g returns.

    Warns:
        ConvergenceWarning: The result is not converged; its message says what to try.
    """
    require("inputs", inputs, Uncertainty)
    inputs = with_patterns(inputs, g)
    if inputs.dimension and inputs._norm.fixed.all():
        raise InputError(
            "Every set is Fixed, so nothing can grow and there is no index. Use response_bounds to "
            "find the range of g."
        )
    chosen, minimiser = choose_method(method, optimizer)
    chosen._check(inputs)
    tol = None if tol is None else read_tolerance(tol)
    options = Options(seed, max_calls, executor, store, progress)
    with evaluator_for(g, inputs.names, options, inputs) as evaluator:
        result = index_result(Problem.start(evaluator, inputs, tol), chosen, minimiser)
    return result._announced()


def with_required(result: IndexResult, g: G, inputs: Uncertainty, required: float) -> IndexResult:
    """Solve each estimated check that may lie below ``required``, if calls of g are cheap.

    `reliability_index` does not know the requirement. It has done this only for the checks that may
    fail within the set as it was given.
    """
    inputs = with_patterns(inputs, g)
    if not (result.estimated_components and result.design_point and bind(g, inputs.names).cheap):
        return result
    estimated = set(result.estimated_components) | result._groups()
    solved = {name: index for name, index in result.components.items() if name not in estimated}
    with evaluator_for(g, inputs.names, Options(result.seed, progress=False), inputs) as evaluator:
        problem = with_branches(Problem.start(evaluator, inputs))
        checks = check_indices(problem, result.index, solved, effort_for(problem), required)
        return with_checks(result, checks, evaluator.layout)


def choose_method(
    method: str | Method | None, optimizer: str | optimizers.Optimizer | None
) -> tuple[Method, optimizers.Optimizer | None]:
    """The method and the optimiser that these arguments select."""
    if method is None:
        method = "auto" if optimizer is None else "bucher"
    if isinstance(method, type) and issubclass(method, Method):
        raise InputError(f"method is a class. Call it: cr.methods.{method.__name__}().")
    if not isinstance(method, Method):
        if not isinstance(method, str) or method not in methods._BY_NAME:
            raise unknown_name("method", method, methods._BY_NAME)
        method = methods._BY_NAME[method]()
    wanted = method._default_optimizer if optimizer is None else optimizer
    try:
        minimiser = None if wanted is None else optimizers.get(wanted)
    except optimizers.OptimizerError as error:
        raise InputError(str(error)) from None
    if minimiser is not None and not method._takes_optimizer:
        raise InputError(
            f"The method {method.name!r} uses no optimizer. Leave out either method or optimizer, "
            "or choose 'direct' or a response-surface scheme such as 'bucher'."
        )
    return method, minimiser
