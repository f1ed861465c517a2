"""How near each optimiser came by itself, and the row that sums up its runs."""

import math
import statistics
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from convexrel._results.contender import Contender
from convexrel._results.design import DesignResult
from convexrel._results.surface import OptimizerStep, SurfacePass


class Run(NamedTuple):
    """The result for one seed, its time, and the exception that ended it, if one did."""

    result: Any
    seconds: float
    crash: str | None = None


class Minimisation(NamedTuple):
    """An optimiser's answer, the exact one or NaN, and its pairs of (evaluations, least value)."""

    own: float
    exact: float
    evaluations: int
    history: tuple[tuple[int, float], ...]


def minimisations(result: Any) -> list[Minimisation]:
    """Those of one run, in order. Of a design only the last, which knew all the worst cases."""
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
    steps = [step for step in result.history if isinstance(step, OptimizerStep)]
    by_optimizer = steps and steps[-1].optimizer_history
    return float(steps[-1].optimizer_index if by_optimizer else result.index)


def relative_error(value: float, exact: float) -> float:
    """It is `inf` for no answer, and NaN if the exact one is unknown."""
    if math.isnan(value):
        return math.inf
    if value == exact:
        return 0.0
    return math.inf if math.isinf(exact) else abs(value - exact) / (abs(exact) or 1)


def summarise(
    names: tuple[str | None, str, str | None],
    runs: Sequence[Run],
    reference: float,
    success_tol: float,
) -> Contender:
    """The row of these runs, under the names of its problem, method and optimiser."""
    results = [run.result for run in runs]
    steps = [minimisations(result) for result in results]
    own = [own_result(result) for result in results]
    on_surfaces = [
        _known(relative_error(step.own, step.exact) for step in each if not math.isnan(step.exact))
        for each in steps
    ]
    errors = [
        max(_known([relative_error(value, reference), *others]), default=math.inf)
        for value, others in zip(own, on_surfaces, strict=True)
    ]
    finite = sorted(filter(math.isfinite, own), key=lambda value: abs(value - reference))
    indices = [result.index for result in results if math.isfinite(result.index)]
    crashes = [run.crash for run in runs if run.crash]
    return Contender(
        problem=names[0],
        method=names[1],
        optimizer=names[2],
        index=_median(result.index for result in results),
        spread=max(indices) - min(indices) if indices else math.nan,
        reference=reference,
        best=finite[0] if finite else math.nan,
        mean=_mean(finite),
        median=_median(finite),
        worst=finite[-1] if finite else math.nan,
        std=statistics.stdev(finite) if len(finite) > 1 else math.nan,
        error=_median(errors),
        success=_mean([error <= success_tol for error in errors]),
        unpolished=_median(each[-1].own for each in steps if each),
        unpolished_error=max((error for each in on_surfaces for error in each), default=math.nan),
        evaluations=_mean([step.evaluations for each in steps for step in each]),
        calls=_median(result.calls + result.reused_calls for result in results),
        seconds=_median(run.seconds for run in runs),
        converged=sum(result.converged for result in results),
        crashed=len(crashes),
        note=f"{len(crashes)} of {len(runs)} crashed: {crashes[0]}" if crashes else None,
        own_results=tuple(own),
        errors=tuple(errors),
        runs=tuple(results),
    )


def _known(values: Iterable[float]) -> list[float]:
    return [value for value in values if not math.isnan(value)]


def _median(values: Iterable[float]) -> float:
    known = _known(values)
    return float(statistics.median(known)) if known else math.nan


def _mean(values: Sequence[float]) -> float:
    return statistics.fmean(values) if values else math.nan
