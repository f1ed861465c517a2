"""The result of an estimate of the failure probability."""

import math
from dataclasses import dataclass, field

from convexrel._results.base import Result, describe_point


@dataclass(frozen=True, kw_only=True)
class ProbabilityResult(Result):
    """The probability that g <= 0.

    Attributes:
        pf: The estimate, in which a failed call counts as a failure. It is 0 if no failure was
            seen, and NaN if there is no estimate.
        cov: Its coefficient of variation; NaN for "form" and "sorm", which are approximations. For
            "kriging", this and `interval` include the uncertainty of the surrogate.
        interval: Its 95% confidence interval, which is wider if some calls gave no value; NaN for
            "form" and "sorm".
        beta: The generalised index, -Φ⁻¹(pf).
        pf_bounds: Two estimates of Pf. The first counts every failed call as safe, and the second
            counts every one as a failure.
        method: The method that gave the estimate. For "auto", it is the method that was chosen.
        samples: The number of independent samples. For "subset" it counts those of the first level,
            and for "kriging" those evaluated on the surrogate.
        design_points: The design points that were used, by name, nearest first.
        local_indices: The index of each of `design_points`.
        approximations: For "form" and "sorm", Pf by each formula: "form", "breitung" and
            "hohenbichler". One that does not apply is NaN.
    """

    _kind = "probability"

    pf: float
    cov: float
    interval: tuple[float, float]
    beta: float
    pf_bounds: tuple[float, float] = field(repr=False)
    method: str
    samples: int = 0
    design_points: tuple[dict[str, float], ...] = field(default=(), repr=False)
    local_indices: tuple[float, ...] = field(default=(), repr=False)
    approximations: dict[str, float] = field(default_factory=dict, repr=False)
    _learned: object = field(default=None, repr=False, compare=False)  # for plot.kriging

    def _answer_rows(self) -> list[tuple[str, str]]:
        lower, upper = self.interval
        formulas = ", ".join(f"{name} {pf:.4g}" for name, pf in self.approximations.items())
        others = len(self.design_points) - 1
        return [
            ("pf", f"{self.pf:.4g}"),
            ("95% interval", "" if math.isnan(upper) else f"{lower:.4g} to {upper:.4g}"),
            ("cov", f"{self.cov:.3g}" if math.isfinite(self.cov) else ""),
            ("beta", f"{self.beta:.4g}"),
            ("formulas", formulas if len(self.approximations) > 1 else ""),
            ("design point", describe_point(self.design_points[0]) if self.design_points else ""),
            ("other design points", str(others) if others > 0 else ""),
            ("method", self.method),
        ]
