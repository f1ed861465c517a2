"""The failure probability of random variables."""

import math
from collections.abc import Callable
from typing import Any

import scipy

from convexrel._analyses.setup import evaluator_for, require
from convexrel._errors import InputError, positive_number, unknown_name
from convexrel._evaluation.options import Options, StorePath
from convexrel._kriging.probability import kriging
from convexrel._kriging.surrogate import check_usable
from convexrel._models.binding import G
from convexrel._results.base import Status
from convexrel._results.probability import ProbabilityResult
from convexrel._sampling.approximation import first_order, second_order
from convexrel._sampling.auto import auto
from convexrel._sampling.estimate import Estimate
from convexrel._sampling.importance import importance
from convexrel._sampling.monte_carlo import monte_carlo
from convexrel._sampling.sampler import Sampler
from convexrel._sampling.subset import subset
from convexrel._search.problem import Problem
from convexrel._uncertainty.random import Random

ESTIMATORS: dict[str, Callable[[Sampler], Estimate]] = {
    "auto": auto,
    "mc": monte_carlo,
    "importance": importance,
    "subset": subset,
    "form": first_order,
    "sorm": second_order,
    "kriging": kriging,
}


def failure_probability(
    g: G,
    random: Random,
    *,
    method: str = "auto",
    target_cov: float = 0.05,
    seed: int = 0,
    max_calls: int | None = None,
    executor: Any = None,
    store: StorePath | None = None,
    progress: bool | None = None,
) -> ProbabilityResult:
    """Estimate the probability that g <= 0.

    Args:
        g: The limit state: a formula, a sympy expression, a function, or a `Model`,
            `ExternalModel`, `Truss`, `Series` or `Parallel`.
        random: The variables.
        method: "mc", "importance" and "subset" are sampling methods, and "auto" chooses among them.
            "kriging" fits a surrogate to a few calls and samples that, for up to 30 variables.
            "form" and "sorm" approximate Pf from the design points, and give no interval.
        target_cov: Sampling stops when the estimate's coefficient of variation is this small.
        seed: The same seed gives the same result.
        max_calls: The most calls of g, including those from the store. Without it, sampling
            stops at 1e8 calls of a formula, 1e7 of a vectorized model and 1e6 of any other;
            "kriging" stops at 500.
        executor: A number of local workers, a `concurrent.futures.Executor` or a Dask `Client`.
        store: An SQLite file that keeps every call, so that a later run can reuse it.
        progress: Whether to draw a bar. The default draws one for long work on a terminal or
            in a notebook.

    Raises:
        InputError: An argument cannot be used. This is raised before g is called, unless the fault
            is in what g returns.
        ImportError: "kriging" needs scikit-learn, from `convexrel[kriging]`.

    Warns:
        ConvergenceWarning: The result is not converged; its message says what to try.
    """
    require("random", random, Random)
    if not isinstance(method, str) or method not in ESTIMATORS:
        raise unknown_name("method", method, ESTIMATORS)
    if not 1e-9 <= positive_number("target_cov", target_cov) < 1:
        raise InputError(f"target_cov must be from 1e-9 to below 1 (5% is 0.05), not {target_cov}.")
    if method == "kriging":
        check_usable(random.dimension, instead="importance")
    options = Options(seed, max_calls, executor, store, progress)
    with evaluator_for(g, random.names, options, random) as evaluator:
        sampler = Sampler(Problem.start(evaluator, random), random, float(target_cov))
        result = _result(sampler, ESTIMATORS[method](sampler))
    return result._announced()


def _result(sampler: Sampler, estimate: Estimate) -> ProbabilityResult:
    pf, share = estimate.pf, estimate.unknown_share
    bounds = pf * (1 - share), pf
    if pf == 0 and estimate.log_pf > -math.inf:
        estimate = estimate.noted("Pf is too small for a floating-point number; see beta.")
    if estimate.log_pf == 0:
        estimate = estimate.noted("Pf rounds to 1 in floating point, so beta is not finite.")
    if share > 1e-6:
        estimate = estimate.noted(
            f"Some sampled calls gave no value, so Pf lies between {bounds[0]:.4g}, if none of "
            f"them is a failure, and {pf:.4g}, if all of them are failures."
        )
    if share > sampler.target_cov:
        advice = "Make the model give a value there, or set failed_call_is_failure=True."
        estimate = estimate.doubted(Status.FAILED_CALLS, advice)
    return ProbabilityResult(
        pf=pf,
        cov=estimate.cov,
        interval=estimate.interval,
        beta=0.0 - float(scipy.special.ndtri_exp(estimate.log_pf)),
        pf_bounds=bounds,
        method=estimate.method,
        samples=estimate.samples,
        design_points=tuple(sampler.inputs._named(root.u) for root in estimate.roots),
        local_indices=tuple(sampler.problem.index_of(root.size) for root in estimate.roots),
        approximations=dict(estimate.approximations),
        _learned=estimate.learned,
        status=estimate.status,
        message=estimate.message or f"The cov is within the target of {sampler.target_cov:g}.",
        **sampler.evaluator.tally(),
    )
