"""Build the result of a comparison from its rows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from convexrel._comparison.ranking import ranking
from convexrel._comparison.scoring import ranked_errors
from convexrel._results.base import Status
from convexrel._results.comparison import Comparison
from convexrel._results.contender import Contender


def comparison(
    by_problem: Sequence[Sequence[Contender]],
    searches: Sequence[Any],
    resolution: float,
    **settings: Any,
) -> Comparison:
    """Rank the rows of each problem, and add up the calls of the runs and the `searches`.

    The `searches` are those that found the reference answers.
    """
    names = [row.name for row in by_problem[0]]
    rows, rankings = [], []
    errors = np.array([[ranked_errors(row, resolution) for row in group] for group in by_problem])
    for group, by_seed in zip(by_problem, errors, strict=True):
        if len(group) > 1:
            rankings.append(ranking(group[0].problem, names, by_seed, resolution))
        rows += [
            replace(row, rank=rankings[-1].ranks[row.name]) if rankings else row for row in group
        ]
    if len(rankings) > 1:
        rankings.append(ranking(None, names, np.median(errors, axis=2).T, resolution))

    runs = [run for row in rows for run in row.runs]
    doubtful = [(row, run) for row in rows for run in row.runs if not run.converged]
    status, message = Status.CONVERGED, "Every run converged."
    if doubtful:
        row, first = doubtful[0]
        status, where = first.status, f" on {row.problem!r}" if row.problem else ""
        message = (
            f"{len(doubtful)} of {len(runs)} runs did not converge. The first was "
            f"{row.name!r}{where} with seed {first.seed}: {first.message}"
        )
    paid = [*searches, *runs]
    counts = "calls", "reused_calls", "gradient_calls", "failed_calls"
    totals: dict[str, Any] = {key: sum(getattr(each, key) for each in paid) for key in counts}
    return Comparison(
        rows=tuple(rows),
        rankings=tuple(rankings),
        seed=runs[0].seed,
        status=status,
        message=message,
        first_failure=next((each.first_failure for each in paid if each.first_failure), None),
        **totals,
        **settings,
    )
