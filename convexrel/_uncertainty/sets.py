"""Intervals, ellipsoids, parallelepipeds, and sets that mix them."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._uncertainty.checks import cholesky, per_variable, read_correlation, read_names
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.fitting.ellipsoid import least_ellipsoid
from convexrel._uncertainty.fitting.fittable import FittableSet
from convexrel._uncertainty.fitting.parallelepiped import tight_parallelepiped
from convexrel._uncertainty.fitting.spread import standardised
from convexrel._uncertainty.norm import Norm


class Interval(FittableSet):
    """Variables that lie between bounds, independently of each other.

    Args:
        names: One name, or several.
        center: The midpoints. Here and below, one number serves all the variables.
        radius: The half-widths.
        lower: The lower bounds, in place of `center` and `radius`.
        upper: The upper bounds, with `lower`.
        nominal: With `lower` and `upper`, the values from which the intervals grow, if these are
            not the midpoints. Each side grows in proportion to its width, which may be 0.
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
        norm = Norm([1] * int(free.sum()), down[free] / radii[free], up[free] / radii[free])
        super().__init__(names, middle, radii, (), norm)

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

    def __repr__(self) -> str:
        bounds = f"center={self.center.tolist()}, radius={self.radii.tolist()}"
        if not self._norm.is_symmetric:
            bounds = f"lower={self.lower.tolist()}, upper={self.upper.tolist()}"
            bounds += f", nominal={self.center.tolist()}"
        return f"Interval({list(self.names)}, {bounds})"


class _CorrelatedSet(FittableSet):
    _correlated = True

    def __init__(
        self,
        names: str | Iterable[str],
        center: ArrayLike,
        radii: ArrayLike,
        correlation: ArrayLike | None = None,
    ) -> None:
        names = read_names(names)
        middle, reach = per_variable("center", center, names), per_variable("radii", radii, names)
        self._correlation = read_correlation(correlation, names)
        free = np.flatnonzero(reach > 0)
        shapes = []
        if self._correlation is not None and len(free):
            shape = self._shape_of(self._correlation[np.ix_(free, free)], names)
            shapes.append((slice(0, len(free)), shape))
        super().__init__(names, middle, reach, shapes, self._norm_of(len(free)))

    @property
    def correlation(self) -> Array:
        """The correlation matrix."""
        return np.eye(len(self.names)) if self._correlation is None else self._correlation.copy()

    @classmethod
    def _estimate(cls, names: tuple[str, ...], points: Array) -> Self:
        scaled, origin, unit = standardised(points)
        center, radii, correlation = cls._enclose(scaled)
        return cls(names, origin + unit * center, unit * radii, correlation)

    def _with_radii(self, radii: Array) -> Self:
        return type(self)(self.names, self.center, radii, self._correlation)

    @staticmethod
    @abstractmethod
    def _enclose(points: Array) -> tuple[Array, Array, Array]:
        """The centre, radii and correlation of the set around points of about unit spread."""

    @abstractmethod
    def _shape_of(self, correlation: Array, names: tuple[str, ...]) -> Array: ...

    @abstractmethod
    def _norm_of(self, dimension: int) -> Norm: ...

    def __repr__(self) -> str:
        text = f"{list(self.names)}, center={self.center.tolist()}, radii={self.radii.tolist()}"
        if self._correlation is not None:
            text += f", correlation={self._correlation.tolist()}"
        return f"{type(self).__name__}({text})"


class Ellipsoid(_CorrelatedSet):
    """Variables that do not reach their extremes together.

    The set is x = center + radii · (L u) with |u| <= 1, where L Lᵀ is the correlation.

    Args:
        names: One name, or several.
        center: The centre. One number serves all the variables.
        radii: How far each variable can lie from its centre.
        correlation: A positive definite matrix, or one number for two variables.
    """

    _enclose = staticmethod(least_ellipsoid)

    def _shape_of(self, correlation: Array, names: tuple[str, ...]) -> Array:
        return cholesky(correlation, names)

    def _norm_of(self, dimension: int) -> Norm:
        return Norm([dimension])


class Parallelepiped(_CorrelatedSet):
    """A sheared box, for correlated variables that may reach their extremes together.

    The set is x = center + radii · (S u) with each |u_i| <= 1, where S is the correlation with
    each row divided by the sum of its absolute values. The arguments are those of `Ellipsoid`.
    """

    _enclose = staticmethod(tight_parallelepiped)

    def _shape_of(self, correlation: Array, names: tuple[str, ...]) -> Array:
        return np.asarray(correlation / np.abs(correlation).sum(axis=1, keepdims=True))

    def _norm_of(self, dimension: int) -> Norm:
        return Norm([1] * dimension)


class Mixed(ConvexSet):
    """Independent convex sets that grow together by one factor, but for those that are `Fixed`.

    Args:
        *sets: Convex sets with no variable in common.
    """

    def __init__(self, *sets: ConvexSet) -> None:
        for part in sets:
            if not isinstance(part, ConvexSet):
                raise InputError(
                    f"Mixed takes convex sets as separate arguments, not {part!r:.200}. "
                    "For random variables beside a convex set, use hybrid_reliability."
                )
        names = read_names([name for part in sets for name in part.names])
        self._sets = tuple(leaf for part in sets for leaf in _leaves(part))
        starts = np.cumsum([0, *(part.dimension for part in sets)]).tolist()
        shapes = [
            (slice(start + span.start, start + span.stop), matrix)
            for start, part in zip(starts, sets, strict=False)
            for span, matrix in part._shapes
        ]
        center = np.concatenate([part.center for part in sets])
        radii = np.concatenate([part.radii for part in sets])
        super().__init__(names, center, radii, shapes, Norm.join([part._norm for part in sets]))

    @property
    def sets(self) -> tuple[ConvexSet, ...]:
        """The sets of which it is made."""
        return self._sets

    def __repr__(self) -> str:
        return f"Mixed({', '.join(map(repr, self._sets))})"


class Fixed(ConvexSet):
    """A set in a `Mixed` that keeps its size whatever η is, and is taken at its worst.

    Use it for tolerances, which do not grow with the loads.

    Args:
        set: Any convex set.
    """

    def __init__(self, set: ConvexSet) -> None:
        if not isinstance(set, ConvexSet):
            raise InputError(f"Fixed takes a convex set, such as an Interval, not {set!r:.200}.")
        self._set: ConvexSet = set.set if isinstance(set, Fixed) else set
        norm = set._norm.with_fixed(True)
        super().__init__(set.names, set._center, set._radii, set._shapes, norm)

    @property
    def set(self) -> ConvexSet:
        """The set that is held at its size."""
        return self._set

    def __repr__(self) -> str:
        return f"Fixed({self._set!r})"


def _leaves(part: ConvexSet) -> tuple[ConvexSet, ...]:
    if isinstance(part, Fixed):
        return tuple(map(Fixed, _leaves(part.set)))
    return part.sets if isinstance(part, Mixed) else (part,)
