"""One factor of the product that a convex set is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._uncertainty.shapes.base import Shape
from convexrel._uncertainty.shapes.box import Box


@dataclass(frozen=True, eq=False)
class Factor:
    """Some consecutive variables that are not constant: x = center + radii · (matrix @ u).

    Attributes:
        shape: Where u lies at size 1.
        matrix: `None` is the identity. With more rows than columns, the set is flat.
        extents: The shares of its radius by which each variable reaches below and above its
            centre. By default they are those of the shape, or 1 if there is a matrix.
        slack: The share of its radius by which a variable may lie off a flat set.
        is_fixed: Whether it keeps its size.
    """

    shape: Shape
    matrix: Array | None = None
    extents: Sequence[Array] = ()
    slack: float = 0.0
    is_fixed: bool = False

    def __post_init__(self) -> None:
        if not self.extents:
            sides = self.shape.below, self.shape.above
            whole = np.ones(self.variables)
            object.__setattr__(self, "extents", sides if self.matrix is None else (whole, whole))
        if self.shape.dimension == 1:  # whatever its kind, it is an interval
            object.__setattr__(self, "shape", Box(self.shape.below, self.shape.above))

    @property
    def variables(self) -> int:
        """The number of its variables."""
        return self.shape.dimension if self.matrix is None else len(self.matrix)

    @property
    def is_flat(self) -> bool:
        """Whether it has fewer coordinates than variables."""
        return self.variables > self.shape.dimension
