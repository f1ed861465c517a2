"""The failure probability by active-learning Kriging, after Echard, Gayton and Lemaire (2011)."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._kriging.calls import Calls
from convexrel._kriging.estimate import SAMPLING_SHARE, Learned, estimate_on
from convexrel._kriging.learning import informative, remote
from convexrel._kriging.population import Population
from convexrel._kriging.surrogate import Surrogate
from convexrel._results.base import Status
from convexrel._sampling.estimate import Estimate
from convexrel._sampling.modes import WIDE_SEARCH, _Rationed
from convexrel._sampling.sampler import MORE_CALLS, Sampler
from convexrel._search.conclusion import solve
from convexrel._search.problem import Root

# The time of a fit grows with the cube of the number of calls.
_DEFAULT_LIMIT, _MOST_CALLS = 500, 1500
# A search for design points gets this many calls, and this many more for each variable.
_SEARCH_CALLS, _SEARCH_CALLS_EACH, _SEARCH_TOL = 20, 6, 1e-2
# The most times that the search resumes from calls which the surrogate did not expect.
_MOST_RESUMPTIONS = 2
# The size of a batch grows with the calls so far. It does not depend on the number of workers, so
# that the result does not either.
_LEAST_BATCH, _CALLS_FOR_ONE_MORE = 4, 12
# The remote points lie far enough out to reach a plane failure mode with this share of Pf.
_SOUGHT_SHARE = 0.01
_LEAST_RADIUS, _BLIND_RADIUS, _FARTHEST = 2.5, 6.0, 8.0
_SURE = 3.0  # a predicted sign counts as sure beyond this many standard deviations


def kriging(sampler: Sampler) -> Estimate:
    """Call the model where its sign is in doubt, until the band is narrow and fresh calls agree."""
    evaluator, rng, dimension = sampler.evaluator, sampler.rng, sampler.dimension
    problem, roots, limit = _searched(sampler)
    design_points = np.reshape([root.u for root in roots], (-1, dimension))
    radius = _radius(float(scipy.special.ndtr(-roots[0].size)) if roots else 0.0, roots)
    calls = Calls(problem, limit, 2 * radius, rng)
    axial = radius * np.vstack([np.eye(dimension), -np.eye(dimension)])
    design = np.vstack([axial, remote(np.vstack([calls.points, axial]), radius, _LEAST_BATCH, rng)])
    calls.reuse(design)
    calls.make(design)

    allowed = sampler.target_cov * math.sqrt(1 - SAMPLING_SHARE**2)
    surrogate: Surrogate | None = None
    confirmed: Population | None = None
    resumptions = _MOST_RESUMPTIONS
    while True:
        surrogate = calls.fit(surrogate)
        population = Population.draw(surrogate, design_points, radius, rng)
        evaluator.show("pf", population.pf)
        radius = _radius(population.pf, roots)
        is_safe = not (roots or calls.failing.any())
        narrow = population.cov <= allowed
        if is_safe:  # no failure is known, so go on until the band excludes any
            narrow = population.band[1] < scipy.special.ndtr(-_FARTHEST)
        settled = narrow and confirmed is not None and (is_safe or confirmed.admits(population.pf))
        if settled or not calls.left or _lacks_values(sampler, surrogate, population):
            break
        count = max(_LEAST_BATCH, len(calls.points) // _CALLS_FOR_ONE_MORE)
        near = informative(population.doubtful, count)
        far = remote(calls.points, radius, max(_LEAST_BATCH, dimension), rng)
        batch = np.vstack([near, far]) if narrow or not len(near) else near
        columns = calls.make(batch)
        is_whole = len(columns) == len(batch)
        surrogate = calls.calibrated(surrogate, near, columns)
        agrees = narrow and is_whole and not _contradicted(surrogate, calls)
        if agrees and resumptions and len(lower := _far_lower(surrogate, batch, columns)):
            # The Gaussian process smooths such a call away, but a descent from it may find another
            # failure region.
            problem.columns(lower)
            roots = _design_points(problem, limit) or roots
            design_points = np.reshape([root.u for root in roots], (-1, dimension))
            calls.take_searched()
            agrees, resumptions = False, resumptions - 1
        confirmed = population if agrees else None

    learned = Learned(sampler.inputs, surrogate, calls.points, calls.failing)
    estimate = estimate_on(learned, population, sampler, seen_to_fail=not is_safe, settled=settled)
    estimate = replace(estimate, roots=roots)
    if settled:
        return estimate
    if calls.left:
        return estimate.doubted(
            Status.FAILED_CALLS, "Kriging stopped early, because most of Pf is due to failed calls."
        )
    return estimate.doubted(Status.BUDGET_SPENT, _shortfall(sampler, limit, narrow))


def _searched(sampler: Sampler) -> tuple[_Rationed, Sequence[Root], int]:
    """Run a short search. Return its problem, its design points and the limit on all calls."""
    evaluator = sampler.evaluator
    problem = _Rationed(evaluator, sampler.inputs, sampler.problem.g0, _SEARCH_TOL)
    limit = min(evaluator.options.max_calls or _DEFAULT_LIMIT, _MOST_CALLS)
    roots = _design_points(problem, _MOST_CALLS)
    if evaluator.has_refused:
        # The budget cut the search short. Stop here, so that a later run with a larger budget can
        # reuse every call.
        limit = evaluator.consulted
    return problem, roots, limit


def _design_points(problem: _Rationed, limit: int) -> Sequence[Root]:
    """The design points that the default search finds within a limited number of calls."""
    ration = _SEARCH_CALLS + _SEARCH_CALLS_EACH * problem.dimension
    problem.ceiling = min(problem.evaluator.consulted + ration, limit)
    finding, _ = solve(problem, WIDE_SEARCH)
    problem.ceiling = math.inf
    return finding.roots


def _far_lower(surrogate: Surrogate, points: Array, columns: Array) -> Array:
    """The fresh calls at which g is safe, but has less than half of the margin predicted."""
    g, predicted = surrogate.layout.parts[0].value(columns[:, :-1]), surrogate.columns(points)
    is_lower = (g > 0) & (g < surrogate.layout.parts[0].value(predicted[:, :-1]) / 2)
    return np.asarray(points[is_lower & (surrogate.scores(points)[0] > _SURE)])


def _radius(pf: float, roots: Sequence[Root]) -> float:
    """The distance beyond which a failure mode would add little to this probability."""
    wanted = -scipy.special.ndtri(_SOUGHT_SHARE * min(pf, 1)) if pf else _BLIND_RADIUS
    return float(np.clip(wanted, _LEAST_RADIUS, max(_FARTHEST, roots[0].size + 1 if roots else 0)))


def _contradicted(surrogate: Surrogate, calls: Calls) -> bool:
    """Whether any call contradicts a sign of g that the surrogate was sure of."""
    scores, g = surrogate.scores(calls.points)[0], calls.values
    return bool(((np.abs(scores) > _SURE) & (scores * g < 0)).any())


def _lacks_values(sampler: Sampler, surrogate: Surrogate, population: Population) -> bool:
    """Whether most of Pf is surely due to failed calls, so that more calls would be wasted."""
    if sampler.evaluator.model.failed_call_is_failure:
        return False
    sure = (population.scores < -_SURE) & (population.columns == surrogate.layout.width - 1)
    if not sure.any():
        return False
    g = sampler.evaluator.layout.value(surrogate.columns(population.points[sure])[:, :-1])
    return bool(population.masses[sure][g > 0].sum() > population.pf / 2)


def _shortfall(sampler: Sampler, limit: int, narrow: bool) -> str:
    """The message of an analysis that ran out of calls."""
    cause, advice = sampler.limit_in_words(limit), MORE_CALLS
    if limit == _MOST_CALLS:
        cause, advice = f"Kriging's limit of {limit:,} calls", "Increase target_cov."
    lack = "the surrogate's confidence band was narrow enough"
    if narrow:
        lack = "new calls of g had confirmed the surrogate"
    return f'{cause} was reached before {lack}. {advice} You can also use method="auto".'
