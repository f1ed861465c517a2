"""Affine forms: a plane, and a bound on the distance from it, over each of a batch of boxes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic.ranges import (
    EPSILON,
    TINY,
    Range,
    finite,
    ival,
    known,
    middle,
    radius,
)

Weights = Sequence[Array | float]


@dataclass(frozen=True)
class Form:
    """A quantity that is within `error` of center + slopes · (y − the box's midpoint).

    Attributes:
        spread: A bound on the magnitude of slopes · (y − the box's midpoint).
        range: Another enclosure of the quantity, which may be tighter than the plane's.
    """

    center: Array
    slopes: Array
    error: Array
    spread: Array
    range: Range


class Boxes:
    """A batch of bounded boxes, (coordinates, boxes), and the arithmetic of forms over them."""

    def __init__(self, low: Array, high: Array) -> None:
        self.range = ival.Interval(low, high)
        self.midpoint = middle(self.range)
        self.radius = radius(self.range, self.midpoint)

    def coordinate(self, row: int) -> Form:
        """The form of one coordinate."""
        slopes = np.zeros_like(self.midpoint)
        slopes[row] = 1
        exact = np.zeros(slopes.shape[1])
        return Form(self.midpoint[row], slopes, exact, self.radius[row], self.range[row])

    def combine(self, weights: Weights, forms: Sequence[Form], rest: Range) -> Form:
        """The form of Σ weight · form + rest, all its rounding included. The weights are finite."""
        rounding = (len(forms) + 4) * EPSILON
        center = middle(rest) + np.zeros(self.radius.shape[1])
        error = radius(rest, center) + rounding * np.abs(center)
        slopes = np.zeros_like(self.midpoint)
        for weight, form in zip(weights, forms, strict=True):
            center = center + weight * form.center
            slopes += weight * form.slopes
            inherited = form.error + rounding * (np.abs(form.center) + form.spread)
            error = error + np.where(weight == 0, 0.0, np.abs(weight) * inherited)
        error = error * (1 + rounding) + TINY
        spread = np.einsum("ij,ij->j", np.abs(slopes), self.radius)
        spread = spread * (1 + (len(slopes) + 2) * EPSILON) + TINY
        reach = (error + spread) * (1 + 4 * EPSILON) + 2 * EPSILON * np.abs(center)
        return Form(
            center, slopes, error, spread, known(ival.Interval(center - reach, center + reach))
        )


def narrowed(form: Form, values: Range) -> Form:
    """The form, tightened by a second enclosure. Where that is as good alone, the slopes are 0."""
    values = known(values & form.range)
    center = finite(middle(values))
    reach = radius(values, center)
    sloping = (form.error < reach) & np.isfinite(form.center + form.spread)
    if sloping.all():
        return Form(form.center, form.slopes, form.error, form.spread, values)
    return Form(
        np.where(sloping, form.center, center),
        np.where(sloping, form.slopes, 0.0),
        np.where(sloping, form.error, reach),
        np.where(sloping, form.spread, 0.0),
        values,
    )
