"""The error of each optimiser's own answers, and the row of statistics on its runs."""

import math
import statistics
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from convexrel._results.contender import Contender
from convexrel._results.design import DesignResult
from convexrel._results.surface import OptimizerStep, SurfacePass


class Run(NamedTuple):
    """The result for one seed, its time, and the exception that ended it, if one did."""

    result: Any
    seconds: float
    crash: str | None = None


class Minimisation(NamedTuple):
    """One run of an optimiser on one objective.

    Attributes:
        own: The optimiser's answer.
        exact: The exact answer for that objective, or NaN if it is unknown.
        evaluations: How often the objective was evaluated.
        history: Pairs of (evaluations, least value so far).
    """

    own: float
    exact: float
    evaluations: int
    history: tuple[tuple[int, float], ...]


def minimisations(result: Any) -> list[Minimisation]:
    """The minimisations of one run, in order.

    For a design, only the last counts, since only that one knew all the worst cases.
    """
    if isinstance(result, DesignResult):
        own = own_result(result)
        last = [step for step in result.history[-1:] if step.optimizer_history]
        return [
            Minimisation(own, math.nan, s.optimizer_evaluations, s.optimizer_history) for s in last
        ]
    return [
        Minimisation(
            step.optimizer_index,
            step.surface_index if isinstance(step, SurfacePass) else math.nan,
            step.optimizer_evaluations,
            step.optimizer_history,
        )
        for step in result.history
        if isinstance(step, OptimizerStep) and step.optimizer_history
    ]


def own_result(result: Any) -> float:
    """The optimiser's answer in the last step, or the method's if no optimiser ran there."""
    if isinstance(result, DesignResult):
        return result.cost if result.converged else math.nan
    last = _last_by_optimizer(result)
    return float(last.optimizer_index if last else result.index)


def _last_by_optimizer(result: Any) -> OptimizerStep | None:
    steps = [step for step in result.history if isinstance(step, OptimizerStep)]
    return steps[-1] if steps and steps[-1].optimizer_history else None


def relative_error(value: float, exact: float) -> float:
    """The relative error. It is `inf` if `value` is NaN, and otherwise NaN if `exact` is."""
    if math.isnan(value):
        return math.inf
    if value == exact:
        return 0.0
    return math.inf if math.isinf(exact) else abs(value - exact) / (abs(exact) or 1)


def _error_of_surface(result: Any, reference: float) -> float:
    """The error of the exact index of the surface that was searched; NaN with no surface."""
    exact = getattr(_last_by_optimizer(result), "surface_index", math.nan)
    return math.nan if math.isnan(exact) else relative_error(exact, reference)


def ranked_error(error: float, least: float, resolution: float) -> float:
    """The error by which a run is ranked. `least` is the error of the surface's exact index.

    A smaller error is not rewarded. It occurs only if the optimiser's error happens to cancel that
    of the surface.
    """
    return max(error, (least if math.isfinite(least) else 0.0) + resolution)


def ranked_errors(row: Contender, resolution: float) -> list[float]:
    """The ranked error of each run of a row."""
    least = [_error_of_surface(run, row.reference) for run in row.runs]
    return [ranked_error(*pair, resolution) for pair in zip(row.errors, least, strict=True)]


def summarise(
    names: tuple[str | None, str, str | None],
    runs: Sequence[Run],
    reference: float,
    success_tol: float,
    warm_start: bool,
) -> Contender:
    """The row of these runs, under the names of its problem, method and optimiser."""
    results = [run.result for run in runs]
    steps = [minimisations(result) for result in results]
    own = [own_result(result) for result in results]
    on_surfaces = [
        max(
            (relative_error(step.own, step.exact) for step in each if not math.isnan(step.exact)),
            default=math.nan,
        )
        for each in steps
    ]
    errors = [relative_error(value, reference) for value in own]
    errors = [math.inf if math.isnan(error) else error for error in errors]  # NaN: no reference
    # Leaving out a run with no answer would make the row look too good, so its error counts as
    # infinite.
    far = -math.inf if reference < 0 else math.inf
    by_error = [far if math.isnan(own[at]) else own[at] for at in np.argsort(errors, kind="stable")]
    lost = sum(map(math.isnan, own))
    by_error = by_error if lost < len(own) else [math.nan]
    indices = [result.index for result in results if math.isfinite(result.index)]
    misled = sum(_error_of_surface(result, reference) > success_tol for result in results)
    crashes = [run.crash for run in runs if run.crash]
    return Contender(
        problem=names[0],
        method=names[1],
        optimizer=names[2],
        index=_median_of_all([result.index for result in results]),
        spread=max(indices) - min(indices) if indices else math.nan,
        reference=reference,
        best=by_error[0],
        mean=sum(by_error) / len(by_error),
        median=_median(by_error),
        worst=by_error[-1],
        std=statistics.stdev(own) if len(own) > 1 and np.isfinite(own).all() else math.nan,
        error=_median(errors),
        success=_mean([error <= success_tol for error in errors]),
        unpolished=_median(each[-1].own for each in steps if each),
        unpolished_error=max(_known(on_surfaces), default=math.nan),
        evaluations=_mean([step.evaluations for each in steps for step in each]),
        calls=_median(result.calls + result.reused_calls for result in results),
        seconds=_median(run.seconds for run in runs),
        converged=sum(result.converged for result in results),
        crashed=len(crashes),
        note=_note(crashes, lost, misled, len(runs)),
        warm_start=warm_start,
        own_results=tuple(own),
        errors=tuple(errors),
        surface_errors=tuple(on_surfaces),
        runs=tuple(results),
    )


def _note(crashes: Sequence[str], lost: int, misled: int, count: int) -> str | None:
    if crashes:
        return f"{len(crashes)} of {count} crashed: {crashes[0]}"
    if lost:
        return f"{lost} of {count} gave no answer"
    return f"in {misled} of {count} the surface itself misses the reference" if misled else None


def _known(values: Iterable[float]) -> list[float]:
    return [value for value in values if not math.isnan(value)]


def _median(values: Iterable[float]) -> float:
    known = _known(values)
    return float(statistics.median(known)) if known else math.nan


def _median_of_all(values: Sequence[float]) -> float:
    """The median, in which a missing value counts as farthest from zero.

    It is NaN if the median falls on a missing value.
    """
    ordered = sorted(_known(values), reverse=_median(values) < 0) + [math.nan] * len(values)
    return (ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def _mean(values: Sequence[float]) -> float:
    return statistics.fmean(values) if values else math.nan
