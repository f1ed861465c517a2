"""A shape as inequalities, in the one form that every solver reads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from convexrel._arrays import Array, Mask


@dataclass(frozen=True, eq=False)
class Constraints:
    """The points u of a shape that is scaled by s. Some need auxiliary weights w >= 0.

    Attributes:
        low: With `high`, the bounds s · low <= u <= s · high, which may be infinite.
        faces: With `weights` and `reaches`, the rows faces @ u + weights @ w <= s · reaches.
        is_equality: The rows that hold with equality.
        balls: Pairs (matrix, p), for each of which the p-norm of matrix @ u is at most s.
    """

    low: Array
    high: Array
    faces: Array
    weights: Array
    reaches: Array
    is_equality: Mask
    balls: tuple[tuple[Array, float], ...]

    @classmethod
    def of(cls, dimension: int, **given: Any) -> "Constraints":
        """Constraints with some fields given. The other fields set no limit."""
        rows = len(given.get("reaches", ()))
        defaults: dict[str, Any] = {
            "low": np.full(dimension, -np.inf),
            "high": np.full(dimension, np.inf),
            "faces": np.zeros((rows, dimension)),
            "weights": np.zeros((rows, 0)),
            "reaches": np.zeros(0),
            "is_equality": np.zeros(rows, dtype=bool),
            "balls": (),
        }
        return cls(**defaults | given)

    @classmethod
    def all_of(cls, parts: Sequence["Constraints"]) -> "Constraints":
        """The constraints of the intersection."""
        return cls(
            np.max([part.low for part in parts], axis=0),
            np.min([part.high for part in parts], axis=0),
            np.vstack([part.faces for part in parts]),
            scipy.linalg.block_diag(*(part.weights for part in parts)),
            np.concatenate([part.reaches for part in parts]),
            np.concatenate([part.is_equality for part in parts]),
            tuple(ball for part in parts for ball in part.balls),
        )

    def placed(self, columns: slice, dimension: int) -> "Constraints":
        """The same limits on some coordinates of a longer u."""

        def widened(rows: Array, fill: float = 0.0) -> Array:
            wide = np.full((*rows.shape[:-1], dimension), fill)
            wide[..., columns] = rows
            return wide

        return replace(
            self,
            low=widened(self.low, -np.inf),
            high=widened(self.high, np.inf),
            faces=widened(self.faces),
            balls=tuple((widened(matrix), exponent) for matrix, exponent in self.balls),
        )

    def scaled(self, factor: float) -> "Constraints":
        """The constraints of the shape scaled by a positive factor."""
        return replace(
            self,
            low=factor * self.low,
            high=factor * self.high,
            reaches=factor * self.reaches,
            balls=tuple((matrix / factor, exponent) for matrix, exponent in self.balls),
        )

    def without_bounds(self) -> "Constraints":
        """The same shape, with its bounds written as faces."""
        axes, reaches = np.eye(len(self.low)), np.append(self.high, -self.low)
        finite = np.isfinite(reaches)
        faces = np.vstack([axes, -axes])[finite]
        bounds = self.of(len(axes), faces=faces, reaches=reaches[finite])
        return self.all_of([bounds, replace(self, low=bounds.low, high=bounds.high)])

    def through(self, matrix: Array) -> "Constraints":
        """The limits on v for which matrix @ v lies in the shape."""
        own, free = self.without_bounds(), self.of(matrix.shape[1])
        balls = tuple((rows @ matrix, exponent) for rows, exponent in own.balls)
        return replace(own, low=free.low, high=free.high, faces=own.faces @ matrix, balls=balls)

    def weights_at(self, u: Array) -> Array:
        """Weights that go with a point of the unscaled shape, or come nearest to that."""
        rows = self.weights.any(axis=1)
        if not rows.any():
            return np.zeros(self.weights.shape[1])
        slacks = np.eye(rows.sum())[:, ~self.is_equality[rows]]
        room = self.reaches[rows] - self.faces[rows] @ u
        found = scipy.optimize.nnls(np.hstack([self.weights[rows], slacks]), room)[0]
        return np.asarray(found[: self.weights.shape[1]])

    def farthest(self, direction: Array) -> Array:
        """The extreme point of a shape that has no balls: a linear programme, solved by HiGHS."""
        extra = np.zeros(self.weights.shape[1])
        rows = scipy.optimize.LinearConstraint(
            np.hstack([self.faces, self.weights]),
            np.where(self.is_equality, self.reaches, -np.inf),
            self.reaches,
        )
        bounds = scipy.optimize.Bounds(np.r_[self.low, extra], np.r_[self.high, extra + np.inf])
        # HiGHS takes a cost below 1e-7 for 0, so the largest is made large.
        costs = np.append(-1e3 * direction / np.abs(direction).max(), extra)
        solved = scipy.optimize.milp(
            costs, constraints=rows, bounds=bounds, options={"presolve": False}
        )
        if solved.status:
            raise RuntimeError(f"HiGHS found no extreme point of a polytope: {solved.message}")
        return np.asarray(solved.x[: len(direction)])


def p_norms(rows: Array, exponent: float) -> Array:
    """The p-norm of each row, which no exponent makes overflow."""
    if exponent == 2:
        return np.asarray(np.sqrt(np.vecdot(rows, rows)))
    magnitudes = np.abs(rows)
    largest = magnitudes.max(axis=-1)
    with np.errstate(invalid="ignore", divide="ignore"):
        sums = ((magnitudes / largest[..., None]) ** exponent).sum(axis=-1)
    norms = largest * sums ** (1 / exponent)
    return np.asarray(np.where((largest > 0) & (largest < np.inf), norms, largest))


def p_norm_gradient(point: Array, exponent: float) -> Array:
    """The gradient of the p-norm at a point, or at each row; 0 at the origin."""
    lengths = p_norms(point, exponent)[..., None]
    shares = np.abs(point) / np.where(lengths > 0, lengths, 1.0)
    return np.asarray(np.sign(point) * shares ** (exponent - 1))
