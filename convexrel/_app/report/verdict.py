"""What a result means, in words that never claim more than it shows."""

from collections.abc import Iterator

from convexrel._app.report.inputs import fitted_sets
from convexrel._app.report.kinds import presenter_of
from convexrel._app.report.wording import Verdict
from convexrel._app.study.requirement import judge
from convexrel._results.base import Result
from convexrel._uncertainty.base import Uncertainty


def verdict_on(
    result: Result,
    inputs: tuple[Uncertainty, ...],
    required: float | None = None,
    *,
    failed_call_is_failure: bool = False,
    has_checks: bool = True,
) -> Verdict:
    """The verdict on any kind of result, with any design check and cautions."""
    verdict = presenter_of(result).verdict(inputs, has_checks)
    if required is not None:
        passed, check = judge(result, required)
        verdict = verdict._replace(check=check)
        if not passed:
            verdict = verdict._replace(
                tone="bad", headline=f"Requirement not met. {verdict.headline}"
            )
    return verdict._replace(cautions=tuple(_cautions(result, inputs, failed_call_is_failure)))


def _cautions(
    result: Result, inputs: tuple[Uncertainty, ...], failed_call_is_failure: bool
) -> Iterator[str]:
    if not result.converged:
        yield result.message
    harmless = presenter_of(result).holds_despite_failed_calls()
    if result.failed_calls and (failed_call_is_failure or not harmless):
        meaning = "That may mean collapse"
        if failed_call_is_failure:
            meaning = "They were counted as failure"
        yield (
            f"the model gave no value in {result.failed_calls:,} of its calls. {meaning}. The "
            "message of the first such call is in the record below."
        )
    for block, data in (fitted for part in inputs for fitted in fitted_sets(part)):
        yield (
            f"the bounds of {', '.join(block.names)} rest on {len(data.rows):,} measurements. "
            f"{data._outlook()}"
        )
