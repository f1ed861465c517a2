"""Score the runs of a suite against the proved indices."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from convexrel._comparison.ranking import ranking
from convexrel._comparison.scoring import ranked_error, relative_error
from convexrel._comparison.suite.driver import Place
from convexrel._comparison.suite.runs import Answer
from convexrel._results.base import Status
from convexrel._results.suite import SuiteComparison, SuiteProblem, SuiteRun, share_solved
from convexrel._search.settings import DEFAULT_TOL


def suite_comparison(
    problems: Sequence[SuiteProblem],
    answers: Mapping[Place, Answer],
    success_tol: float,
    **settings: Any,
) -> SuiteComparison:
    """Score the runs. `answers` must be ordered by problem, then by optimiser, then by seed."""
    by_name = {each.name: each for each in problems}
    runs = [
        _scored(place, answer, by_name[place.problem], success_tol)
        for place, answer in answers.items()
    ]
    names = list(dict.fromkeys(run.optimizer for run in runs))
    errors = [
        ranked_error(run.error, by_name[run.problem].surface_error, DEFAULT_TOL) for run in runs
    ]
    medians = np.median(np.reshape(errors, (len(problems), len(names), -1)), axis=2)
    status, message = Status.CONVERGED, "Every run finished."
    if crashed := [run for run in runs if run.crash]:
        first, status = crashed[0], Status.NOT_CONVERGED
        message = (
            f"{len(crashed)} of {len(runs)} runs crashed, and count as unsolved. The first was "
            f"{first.optimizer!r} on {first.problem!r} with seed {first.seed}: {first.crash}"
        )
    return SuiteComparison(
        status=status,
        message=message,
        seed=runs[0].seed,
        success_tol=success_tol,
        solved={name: share_solved([r for r in runs if r.optimizer == name]) for name in names},
        ranking=ranking(None, names, medians.T, DEFAULT_TOL),
        problems=tuple(problems),
        runs=tuple(runs),
        **settings,
    )


def _scored(place: Place, answer: Answer, problem: SuiteProblem, success_tol: float) -> SuiteRun:
    error, solved_after = relative_error(answer.own, problem.reference), None
    if ranked_error(error, problem.surface_error, 0) <= success_tol:
        # The objective includes a small penalty, so it may never fall to this level. The last
        # improvement then counts.
        level = abs(problem.reference) * (1 + success_tol)
        within = (at for at, f in answer.history if f <= level)
        solved_after = next(within, answer.history[-1][0])
    return SuiteRun(
        **place._asdict(),
        index=answer.own,
        error=error,
        evaluations=answer.evaluations,
        solved_after=solved_after,
        seconds=answer.seconds,
        crash=answer.crash,
    )
