"""The box that is searched: an (n, 2) array with each variable's lower and upper bound."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from optimizers._errors import OptimizerError

Array = NDArray[np.float64]


def read_bounds(bounds: ArrayLike) -> Array:
    """Return the user's bounds as a checked (n, 2) array."""
    expected = "bounds must hold one (lower, upper) pair of numbers for each variable"
    try:
        box = np.array(list(bounds) if isinstance(bounds, Iterator) else bounds, dtype=float)
    except (TypeError, ValueError) as error:
        raise OptimizerError(f"{expected}: {error}") from None
    if box.ndim != 2 or box.shape[1] != 2 or not len(box):
        raise OptimizerError(f"{expected}, but their shape is {box.shape}.")
    for index, (lower, upper) in enumerate(box.tolist()):
        if not np.isfinite(upper - lower):
            raise OptimizerError(f"bounds[{index}] must be finite, not ({lower}, {upper}).")
        if lower > upper:
            raise OptimizerError(f"bounds[{index}] has lower {lower} above upper {upper}.")
    return box


def read_start(start: ArrayLike, box: Array) -> Array:
    """Return the user's starting point, checked and moved into the box."""
    expected = f"start must be {len(box)} finite number(s), one for each pair of bounds"
    try:
        point = np.array(start, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise OptimizerError(f"{expected}: {error}") from None
    if point.shape != (len(box),) or not np.isfinite(point).all():
        raise OptimizerError(f"{expected}, not {start!r:.200}.")
    return point.clip(box[:, 0], box[:, 1])


def from_cube(points: Array, bounds: Array) -> Array:
    """Map [-1, 1]ⁿ onto the box, so that a search is free of units. The faces map exactly."""
    share = (points + 1) / 2
    return (1 - share) * bounds[:, 0] + share * bounds[:, 1]


def to_cube(points: Array, bounds: Array) -> Array:
    """The inverse of `from_cube`."""
    return 2 * (points - bounds[:, 0]) / (bounds[:, 1] - bounds[:, 0]) - 1


def with_margin(bounds: Array, fraction: float) -> Array:
    """Widen the box on each side by a fraction of its width.

    A search that only draws points inside its box never lands on a face. Given a margin it does,
    because the objective moves every point of the margin onto the nearest face.
    """
    margin = fraction * np.diff(bounds)
    return bounds + np.hstack([-margin, margin])
