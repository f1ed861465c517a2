"""Intervals, with or without a budget of uncertainty."""

from collections.abc import Iterable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array
from convexrel._errors import InputError, positive_number
from convexrel._names import read_names
from convexrel._uncertainty.checks import per_variable
from convexrel._uncertainty.description import Description
from convexrel._uncertainty.factor import Factor
from convexrel._uncertainty.fitting.fittable import FittableSet
from convexrel._uncertainty.shapes.box import Box
from convexrel._uncertainty.shapes.budget import Budget

INDEPENDENT = Description("Intervals: the variables may all be at their bounds together")


class Interval(FittableSet):
    """Variables that lie between bounds, independently of each other unless they share a budget.

    Args:
        names: One name, or several.
        center: The midpoints. Here and below, one number serves all the variables.
        radius: The half-widths.
        lower: The lower bounds, in place of `center` and `radius`.
        upper: The upper bounds, with `lower`.
        nominal: With `lower` and `upper`, the values from which the intervals grow, if these are
            not the midpoints. Each side grows in proportion to its width, which may be 0.
        budget: How many of the variables may be at their bounds together: the limit of
            Σ |x − center| / radius. It need not be whole, and it grows by η too. In a lopsided
            interval, each side counts in units of its own width.
    """

    _correlated = False

    def __init__(
        self,
        names: str | Iterable[str],
        center: ArrayLike | None = None,
        radius: ArrayLike | None = None,
        *,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        nominal: ArrayLike | None = None,
        budget: float | None = None,
    ) -> None:
        names = read_names(names)
        given = [value is not None for value in (center, radius, lower, upper)]
        if given == [True, True, False, False] and nominal is None:
            middle = per_variable("center", center, names)
            down = up = per_variable("radius", radius, names)
        elif given == [False, False, True, True]:
            low, high = per_variable("lower", lower, names), per_variable("upper", upper, names)
            for at in np.flatnonzero(low > high):
                raise InputError(f"{names[at]!r} has lower {low[at]} above upper {high[at]}.")
            middle, down = low / 2 + high / 2, high / 2 - low / 2
            up = down
            if nominal is not None:
                middle = per_variable("nominal", nominal, names)
                down, up = middle - low, high - middle
                for at in np.flatnonzero(np.minimum(down, up) < 0):
                    raise InputError(
                        f"{names[at]!r} has nominal {middle[at]} outside its bounds, "
                        f"{low[at]} to {high[at]}."
                    )
        else:
            raise InputError(
                f"Give {names[0]!r} either center and radius, or lower and upper. "
                "nominal goes only with lower and upper."
            )
        radii = np.maximum(down, up)
        free = radii > 0
        box = Box(down[free] / radii[free], up[free] / radii[free])
        self._budget = None if budget is None else positive_number("budget", budget)
        self._sides = down, up
        # Below 1, a budget narrows every interval, and is then a budget of 1 on those.
        share = min(self._budget or 1.0, 1.0)
        limit = np.inf if self._budget is None else self._budget / share
        shape = Budget(box, limit) if limit < box.dimension else box
        super().__init__(names, middle, radii * share, [Factor(shape)])

    @property
    def radius(self) -> Array:
        """The half-width of each interval; of a lopsided one, the width of its wider side."""
        return self.radii

    @classmethod
    def _estimate(cls, names: tuple[str, ...], points: Array) -> Self:
        low, high = points.min(axis=0), points.max(axis=0)
        box = cls(names, lower=low, upper=high)
        rounded_inward = (box.lower > low) | (box.upper < high)
        return box._with_radii(box.radii + rounded_inward * np.spacing(np.maximum(-low, high)))

    def _with_radii(self, radii: Array) -> Self:
        return type(self)(self.names, self.center, radii)

    def _description(self) -> Description:
        if self._budget is None:
            return INDEPENDENT
        return Description(
            f"Intervals with a budget of {self._budget:g}",
            "Each deviation from the nominal value is divided by the distance to the bound on "
            "its side. These ratios add up to at most the budget.",
        )

    def __repr__(self) -> str:
        down, up = self._sides
        bounds = f"center={self.center.tolist()}, radius={up.tolist()}"
        if (down != up).any():
            bounds = f"lower={(self.center - down).tolist()}, upper={(self.center + up).tolist()}"
            bounds += f", nominal={self.center.tolist()}"
        budget = "" if self._budget is None else f", budget={self._budget}"
        return f"Interval({list(self.names)}, {bounds}{budget})"
