"""Enclosures of the greatest eigenvalues μ of G φ = μ K φ, over boxes.

K decreases as any flexibility grows. G increases with each of its weights, which are masses or
compressive forces. So by the minimax principle each μ is greatest at the upper corner of a box, and
one verified factorisation there bounds it over the whole box.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from convexrel._arrays import Array, Indices, Mask
from convexrel._certificate.arithmetic.affine import Boxes, Form, Weights
from convexrel._certificate.arithmetic.midrad import MidRad, up
from convexrel._certificate.arithmetic.operations import Operation, Ranges
from convexrel._certificate.arithmetic.ranges import Range, finite, ival
from convexrel._certificate.enclosures.structure.solution import Modes
from convexrel._certificate.enclosures.structure.sparse import summed

_RISING = ival.Interval(0, np.inf)


class Eigenvalues(NamedTuple):
    """Bounds of the eigenvalues over a batch of boxes. The last axis runs over the boxes.

    Attributes:
        least: The lower bounds, (modes, boxes). A mode that does not exist has μ = 0.
        most: The upper bounds, which are infinite where the factorisation could not be verified.
        shares: Roughly how much each operand adds to the width, (modes, operands, boxes).
    """

    least: Array
    most: Array
    shares: Array


@dataclass(frozen=True, eq=False)
class Pencil:
    """The matrices K = Bᵀ k B and G = Rᵀ W R, where k holds the modes' stiffnesses.

    The operands are those of the flexibilities, followed by those of W.

    Attributes:
        rows: The matrix R.
        places: The row and the column of each entry of W.
        entries: Each entry of W, for an operand of 1.
        operands: For each entry, the position of its operand.
        count: How many of the eigenvalues are wanted.
    """

    modes: Modes
    rows: MidRad
    places: tuple[Indices, Indices]
    entries: MidRad
    operands: Indices
    count: int

    def enclose(self, operands: Ranges) -> Eigenvalues:
        """The eigenvalues over each box."""
        low, high = (np.array([getattr(each, end) for each in operands]).T for end in ("lo", "hi"))
        found = [self._over(*box) for box in zip(low, high, strict=True)]
        return Eigenvalues(*(np.stack(each, axis=-1) for each in zip(*found, strict=True)))

    def _over(self, low: Array, high: Array) -> tuple[Array, Array, Array]:
        least, most = np.zeros(self.count), np.full(self.count, np.inf)
        shares = np.zeros((self.count, len(low)))
        if not (np.isfinite([low, high]).all() and (low[self.modes.operands] > 0).all()):
            return least, most, shares
        stiffnesses, weights = self._factors(high)
        b, r = self.modes.deformations, self.rows
        try:
            k = b.mid.T @ (stiffnesses.mid * b.mid)
            vectors = scipy.linalg.eigh(r.mid.T @ weights.mid @ r.mid, k)[1][:, ::-1]
        except (np.linalg.LinAlgError, ValueError):
            return least, most, shares
        # The bound is true for any vectors. These make both matrices nearly diagonal, so it is
        # tight.
        strains, moves = b @ MidRad.exact(vectors), r @ MidRad.exact(vectors)
        of_k, of_g = (
            strains.transposed @ (stiffnesses * strains),
            moves.transposed @ (weights @ moves),
        )
        diagonal, count = of_g.mid.diagonal(), min(self.count, len(vectors))
        room = 1 - ival.Interval(_norm(of_k - MidRad.exact(np.eye(len(vectors)))))
        if room.lo > 0:  # by the theorems of Weyl and of Ostrowski
            tops = ival.Interval(np.sort(diagonal)[::-1][:count])
            tops = (tops + _norm(of_g - MidRad.exact(np.diag(diagonal)))) / room
            most[:count], most[count:] = np.nan_to_num(tops.hi, nan=np.inf).clip(min=0), 0.0
        for mode in range(count):
            least[mode] = self._rayleigh(low, strains[:, : mode + 1], moves[:, : mode + 1])
            shares[mode] = self._slopes(
                high, strains.mid[:, mode], moves.mid[:, mode], diagonal[mode]
            )
        return least, most, finite(shares * (high - low))

    def _factors(self, corner: Array) -> tuple[MidRad, MidRad]:
        """The stiffnesses k as a column, and the matrix W, at one corner of a box."""
        flexibilities = ival.Interval(corner[self.modes.operands]) * self.modes.constants
        entries, size = self.entries * MidRad.exact(corner[self.operands]), len(self.rows.mid)
        return MidRad.of(1 / flexibilities)[:, None], summed(self.places, entries, (size, size))

    def _rayleigh(self, corner: Array, strains: MidRad, moves: MidRad) -> float:
        """A lower bound of the Rayleigh quotient on the span of some vectors (Gershgorin)."""
        stiffnesses, weights = self._factors(corner)
        of_g = moves.transposed @ (weights @ moves)
        diagonal = of_g.mid.diagonal()
        lowest = ival.Interval(diagonal.min()) - _norm(of_g - MidRad.exact(np.diag(diagonal)))
        return float(np.fmax((lowest / _norm(strains.transposed @ (stiffnesses * strains))).lo, 0))

    def _slopes(self, corner: Array, strains: Array, moves: Array, value: float) -> Array:
        own, (rows, columns) = self.modes.operands, self.places
        by_k = abs(value) * strains**2 / (self.modes.constants.mid * corner[own] ** 2)
        by_g = self.entries.mid * moves[rows] * moves[columns]
        return np.bincount(np.r_[own, self.operands], np.r_[by_k, by_g], len(corner)).astype(float)


class Eigenvalue(Operation):
    """One eigenvalue of a `Pencil`. Its slopes are known only to be 0 or more."""

    def __init__(self, enclose: Callable[[Ranges], Eigenvalues], mode: int, workspace: int) -> None:
        self._enclose, self._mode, self.workspace = enclose, mode, workspace

    def range(self, operands: Ranges) -> Range:
        found = self._enclose(operands)
        return ival.Interval(found.least[self._mode], found.most[self._mode])

    def partials(self, operands: Ranges) -> Ranges:
        return [_RISING] * len(operands)

    def in_domain(self, operands: Ranges) -> Mask:
        return np.asarray(self._enclose(operands).most[self._mode] < np.inf)

    def relax(self, boxes: Boxes, forms: Sequence[Form]) -> tuple[Form, Weights]:
        return boxes.combine([], [], self.range([form.range for form in forms])), [0.0] * len(forms)

    def error_shares(self, operands: Ranges) -> Array:
        return np.asarray(np.abs(self._enclose(operands).shares[self._mode]))


def _norm(symmetric: MidRad) -> float:
    """An upper bound of the 2-norm: the greatest sum of a row's magnitudes."""
    return float(up(symmetric.mag.sum(axis=1), len(symmetric.mid)).max())
