"""The steps that polytopes, intersections and custom sets share."""

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._text import listed
from convexrel._uncertainty.factor import Factor
from convexrel._uncertainty.geometry.gauge import ARTIFICIAL
from convexrel._uncertainty.shapes.base import Shape
from convexrel._uncertainty.shapes.mapped import rounded

# The least thickness of a set, as a share of its length. Rounding would blur the faces of a thinner
# one.
LEAST_THICKNESS = 1e-6


def factor_of(shape: Shape, scatter: Array | None) -> Factor:
    """The factor of a shape that reaches at most 1 along each axis, with about this scatter."""
    own, matrix = (shape, None) if scatter is None else rounded(shape, scatter)
    return Factor(own, matrix, (shape.below, shape.above))


def check_thickness(subject: str, names: tuple[str, ...], points: Array) -> None:
    """Refuse a set whose points, in units of its width along each axis, lie in one plane."""
    offsets = np.vstack([points - points.mean(axis=0), np.zeros((len(names), len(names)))])
    _, widths, axes = np.linalg.svd(offsets, full_matrices=False)
    flat = np.linalg.norm(axes[widths <= LEAST_THICKNESS * widths[0]], axis=0)
    if flat.any():
        raise flat_set(subject, names, flat)


def flat_set(subject: str, names: tuple[str, ...], normal: Array) -> InputError:
    """The error for a set that has no width along a normal."""
    involved = [repr(names[at]) for at in np.flatnonzero(np.abs(normal) > 1e-3 * abs(normal).max())]
    cause = "is constant" if len(involved) == 1 else "are tied, so that one follows from the rest"
    return InputError(
        f"{subject} is flat: {listed(involved)} {cause}. Leave that variable out, and compute it "
        "in the model or declare it as an Interval of radius 0."
    )


def surrounds_origin(shape: Shape) -> bool:
    """Whether a shape that is known by its extreme points has the origin strictly inside."""
    corners = np.vstack([np.eye(shape.dimension), -np.ones(shape.dimension)])  # of a simplex
    normals = shape.normals(corners)
    supports = np.vecdot(normals, shape.extreme(normals))
    is_inside = supports > ARTIFICIAL * shape.dimension * np.abs(normals).max(axis=1)
    return bool(is_inside.all())
