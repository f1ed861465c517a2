"""The design point of any result that has one."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._errors import InputError
from convexrel._results.certificate import Certificate
from convexrel._results.index import IndexResult
from convexrel._results.probability import ProbabilityResult
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.sets.mixed import leaves
from convexrel.plot._style import expect

OTHER_VARIABLES = "The result has other variables than these inputs. Give those of the analysis."
PointResult = IndexResult | Certificate | ProbabilityResult


@dataclass(frozen=True)
class Design:
    """The nearest point of the limit state, or an empty one if none is known.

    Attributes:
        negative: Whether the index is negative. The point is then the nearest safe point.
        others: The further design points.
        weights: The sensitivity of the index to each variable, by which axes are chosen.
        normal: A normal of the limit state there, in physical coordinates, if one is known.
    """

    point: dict[str, float] = field(default_factory=dict)
    size: float = 0.0
    negative: bool = False
    others: tuple[dict[str, float], ...] = ()
    weights: dict[str, float] = field(default_factory=dict)
    normal: Array | None = None


def check_variables(found: Iterable[str], given: Iterable[str]) -> None:
    """Refuse inputs whose variables are not those of a result's point."""
    if set(found) != set(given):
        raise InputError(OTHER_VARIABLES)


def read_design(result: PointResult, inputs: Uncertainty) -> Design:
    """What a result says of its design point."""
    expect(result, IndexResult, Certificate, ProbabilityResult)
    expect(inputs, Uncertainty)
    points, indices = design_points(result)
    if not points:
        return Design()
    check_variables(points[0], inputs.names)
    u = inputs.to_standard(points[0])
    jacobian = inputs._jacobian(u)
    weights = dict(zip(inputs.names, _displacements(jacobian, u).tolist(), strict=True))
    normal = None
    if isinstance(result, IndexResult) and result.sensitivities:
        known = result.sensitivities
        # The points of a field that have no share count by how far they have moved.
        weights = {name: moved for name, moved in weights.items() if name not in known}
        weights |= result._shares(fixed=True) | result._shares()
        unknown = np.where(inputs._is_tied, np.nan, 0.0)
        normal = np.array(
            [known[n].center if n in known else unknown[at] for at, n in enumerate(inputs.names)]
        )
    elif not isinstance(inputs, ConvexSet):
        weights = inputs._importance(u, None) or weights
        if result.converged:  # only at a true design point is the limit state normal to u
            normal, varies = np.zeros(len(jacobian)), jacobian.any(axis=1)
            if varies.sum() == len(u):  # a far tail may have no slope in floating point
                normal[varies] = np.linalg.solve(jacobian[varies].T, u)
    return Design(points[0], abs(indices[0]), indices[0] < 0, points[1:], weights, normal)


def design_points(result: PointResult) -> tuple[tuple[dict[str, float], ...], tuple[float, ...]]:
    """The design points, nearest first, and the index of each."""
    if not isinstance(result, Certificate):
        return result.design_points, result.local_indices
    if not result.design_point:
        return (), ()
    return (result.design_point,), (result.upper if result.upper > 0 else result.lower,)


def fixed_names(inputs: Uncertainty | None) -> set[str]:
    """The variables of the sets that keep their size."""
    sets = leaves(inputs) if isinstance(inputs, ConvexSet) else []
    return {name for each, is_fixed in sets if is_fixed for name in each.names}


def growing(inputs: Uncertainty) -> Mask:
    """The standard coordinates that are not fixed. A response surface depends only on these."""
    return np.asarray(inputs._norm.grows)


def _displacements(jacobian: Array, u: Array) -> Array:
    """How far each variable has moved from its nominal value, relative to its spread."""
    spreads = np.linalg.norm(jacobian, axis=1)
    return np.asarray(np.abs(jacobian @ u) / np.where(spreads > 0, spreads, 1))
