"""The checks that measurements spread enough for a set to be fitted to them."""

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._text import LISTED_IN_MESSAGES, listed

# The least ratio of the data's thickness to its length. A correlation matrix holds the square of
# this ratio, which must stay well above the rounding error.
_LEAST_THICKNESS = 1e-5


def check_spread(names: tuple[str, ...], points: Array, *, correlated: bool) -> None:
    """Refuse too few points, a constant column and, for a correlated set, collinear columns."""
    needed = len(names) + 1 if correlated else 2
    if len(points) < needed:
        raise InputError(
            f"Too few measurements of {_listed(names)}: this set needs at least {needed}, "
            f"and there are {len(points)}."
        )
    constant = np.ptp(points, axis=0) <= 1e-14 * np.abs(points).max(axis=0)
    if constant.any():
        raise InputError(
            f"The measurements of {_listed(np.array(names)[constant].tolist())} are constant. "
            "Leave them out with columns=[...], and declare a constant as an Interval of radius 0."
        )
    if correlated:
        _, widths, axes = np.linalg.svd(standardised(points)[0], full_matrices=False)
        flat = np.linalg.norm(axes[widths < _LEAST_THICKNESS * widths[0]], axis=0)
        if flat.any():
            involved = np.array(names)[flat > 1e-3 * flat.max()].tolist()
            raise InputError(
                f"The measurements of {_listed(involved)} are collinear: one follows from the "
                "rest. Leave it out with columns=[...], and compute it in the model. One "
                "wildly mistyped row can have the same effect."
            )


def standardised(points: Array) -> tuple[Array, Array, Array]:
    """Points of mean 0 and greatest magnitude 1, with the origin and the units that undo that."""
    origin = points.mean(axis=0)
    unit = np.abs(points - origin).max(axis=0)
    return (points - origin) / unit, origin, unit


def _listed(names: tuple[str, ...] | list[str]) -> str:
    return listed(map(repr, names), LISTED_IN_MESSAGES)
