"""The report of a probability of failure."""

import math
from collections.abc import Iterator
from functools import partial

from convexrel import plot
from convexrel._app.report.figures import Plot
from convexrel._app.report.kinds.base import Inputs, Subject
from convexrel._app.report.kinds.points import PointPresenter
from convexrel._app.report.tables import Table, number
from convexrel._app.report.wording import UNVERIFIED, Verdict
from convexrel._results.probability import ProbabilityResult
from convexrel._uncertainty.random import Random


class ProbabilityPresenter(PointPresenter[ProbabilityResult]):
    """Adds the estimate with its interval, and any limit state that Kriging learned."""

    def verdict(self, inputs: Inputs, has_checks: bool) -> Verdict:
        result = self.result
        low, high = result.interval
        if math.isnan(high):
            meaning = "Compare it with the target of your design code."
            claim = (
                f"an approximation ({result.method.upper()}) from the shape of the limit state at "
                "its design points. Its error is unknown; sampling would measure it."
            )
        else:
            meaning = f"With 95% confidence it lies between {low:.3g} and {high:.3g}."
            claim = (
                f'a statistical estimate, by the method "{result.method}". The interval covers the '
                "scatter of the samples. It cannot allow for a region of failure that no sample "
                "reached."
            )
        if result.converged and result.pf > 0:
            headline = f"Probability of failure {result.pf:.3g}, or β = {result.beta:.4g}"
            return Verdict("neutral", headline, meaning, claim)
        if result.pf > 0:
            meaning = f"The analysis stopped at a probability of failure of {result.pf:.3g}."
            headline = "Not converged: the probability is not established"
        elif result.pf == 0:
            meaning = "The probability of failure may be small, but is not shown to be zero."
            headline = "No probability: no failure was seen, which is no proof of safety"
        else:
            headline, meaning = "Not converged: there is no probability", "There is no estimate."
        return Verdict("doubt", headline, meaning, claim if result.converged else UNVERIFIED)

    def tables(self, subject: Subject) -> Iterator[Table]:
        yield _estimate(self.result)
        yield from super().tables(subject)

    def plots(self, subject: Subject) -> Iterator[Plot]:
        yield from super().plots(subject)
        inputs = subject.inputs[0]
        if self.result._learned and inputs.dimension > 1:
            assert isinstance(inputs, Random)
            caption = "The learned limit state, with its confidence band and the calls of g."
            yield Plot(partial(plot.kriging, self.result, inputs), caption)


def _estimate(result: ProbabilityResult) -> Table:
    low, high = result.interval
    figures = {
        "probability of failure": result.pf,
        "lower end of its 95% interval": low,
        "upper end of its 95% interval": high,
        "coefficient of variation": result.cov,
        "generalised index β": result.beta,
        "if no failed call is a failure": result.pf_bounds[0] if result.failed_calls else math.nan,
        **{f"by the formula {name}": pf for name, pf in result.approximations.items()},
    }
    rows = [[label, number(value, 4)] for label, value in figures.items() if not math.isnan(value)]
    if result.samples:
        rows.append(["samples", f"{result.samples:,}"])
    return Table("Estimate", ["quantity", "value"], rows)
