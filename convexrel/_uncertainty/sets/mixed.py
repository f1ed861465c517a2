"""Independent sets side by side, of which some may keep their size."""

from dataclasses import replace

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._names import read_names
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet


class Mixed(ConvexSet):
    """Independent convex sets that grow together by one factor, except those that are `Fixed`.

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
        self._sets = tuple(
            Fixed(leaf) if fixed else leaf for part in sets for leaf, fixed in leaves(part)
        )
        center = np.concatenate([part.center for part in sets])
        radii = np.concatenate([part.radii for part in sets])
        super().__init__(names, center, radii, [f for part in sets for f in part._factors])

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
        factors = [replace(factor, is_fixed=True) for factor in set._factors]
        super().__init__(set.names, set._center, set._radii, factors)

    @property
    def set(self) -> ConvexSet:
        """The set that is held at its size."""
        return self._set

    def __repr__(self) -> str:
        return f"Fixed({self._set!r})"


def leaves(whole: ConvexSet) -> list[tuple[ConvexSet, bool]]:
    """The sets that are neither `Mixed` nor `Fixed`, each with whether it keeps its size."""
    if isinstance(whole, Fixed):
        return [(leaf, True) for leaf, _ in leaves(whole.set)]
    if isinstance(whole, Mixed):
        return [pair for part in whole.sets for pair in leaves(part)]
    return [(whole, False)]


def doubts(whole: Uncertainty, u: Array, slope: Array | None) -> str:
    """Why the index of a design point with this dh/du may be too large, if some set says so."""
    if slope is None or not isinstance(whole, ConvexSet):
        return ""
    rate, start, said = whole._norm.dual(-slope), 0, []
    for leaf, is_fixed in leaves(whole) if 0 < rate < np.inf else ():
        # The fall of g over this set, as a share of its fall over the whole index.
        share = 1 / (whole._norm.size(u) or 1.0) if is_fixed else 1.0
        said.append(leaf._doubt(slope[start : start + leaf.dimension] * share / rate))
        start += leaf.dimension
    return " ".join(filter(None, said))
