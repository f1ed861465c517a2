"""The verified solution of the structure at the centre of each box."""

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic import clock
from convexrel._certificate.arithmetic.midrad import MidRad, lengths, up

_SWEEPS = 12


class Reference:
    """For each box, the structure with the deformation matrix B and the modes' stiffnesses w².

    With the scaled forces v = N / w and G = diag(w) B, equilibrium is Gᵀ v = f. A rounded QR
    factorisation gives a matrix X for which U = G X is nearly orthonormal. The enclosures are true
    for any X, because they rest only on an upper bound α of ‖UᵀU − I‖. If α < 1, that also proves
    that the structure is not a mechanism.

    Attributes:
        roots: The square roots w of the stiffnesses, (boxes, modes, 1).
        is_stable: The boxes for which α is small enough. For the others, the numbers mean nothing.
        self_stress: Q = I − G (GᵀG)⁻¹ Gᵀ, the projection on the states of self-stress.
    """

    def __init__(self, deformations: MidRad, roots: MidRad) -> None:
        self.roots = roots
        scaled = roots * deformations
        modes, freedoms = scaled.mid.shape[1:]
        self._inverse = MidRad.exact(_inverse_factor(scaled.mid))
        self._basis = basis = scaled @ self._inverse
        defect = basis.transposed @ basis - MidRad.exact(np.eye(freedoms))
        # The 2-norm of a symmetric matrix is at most its greatest sum of a row's magnitudes.
        self._alpha = up(defect.mag.sum(axis=2).max(axis=1, initial=0), freedoms)[:, None, None]
        self.is_stable = self._alpha[:, 0, 0] < 0.5
        # U Uᵀ has the eigenvectors of the projection on U, and eigenvalues within α of its own.
        projection = (basis @ basis.transposed).widened(self._alpha)
        self.self_stress = MidRad.exact(np.eye(modes)) - projection
        self.size = self.self_stress.mid.size

    def forces(self, loads: MidRad) -> MidRad:
        """v = U (UᵀU)⁻¹ Xᵀ f for each column f of loads."""
        reduced = self._inverse.transposed @ loads
        # Leaving out (UᵀU)⁻¹ gives an error of at most α / √(1 − α) times the length of Xᵀ f.
        return (self._basis @ reduced).widened(up(2 * self._alpha * lengths(reduced.mag)))

    def redistribution(self, forces: Array, spreads: Array) -> Array:
        """A bound of |v − v₀| where v = v₀ − Q (γ v), |v₀| <= forces and |γ| <= spreads.

        Q is a projection, so it makes no vector longer. That gives a first bound for any spreads
        below 1. Putting a bound into the equation then gives a new one, which may be tighter.
        """
        bound = misfit_length(forces, spreads) + np.zeros_like(forces)
        for _ in range(_SWEEPS):
            misfits = up(spreads * (forces + bound))
            bound = np.minimum(bound, up(self.self_stress.mag @ misfits, forces.shape[1]))
        return bound


def misfit_length(forces: Array, spreads: Array) -> Array:
    """A bound of the length of γ v, where v = v₀ − Q (γ v) as in `Reference.redistribution`."""
    room = np.maximum(1 - spreads.max(axis=1, keepdims=True), 0)
    return up(lengths(up(spreads * forces)) / room)


def _inverse_factor(matrices: Array) -> Array:
    """An approximate R⁻¹ of each QR factorisation; the identity where R is singular."""
    factors = np.asarray(np.linalg.qr(np.nan_to_num(matrices, posinf=0, neginf=0), mode="r"))
    clock.check()
    is_regular = (np.abs(np.diagonal(factors, axis1=1, axis2=2)) > 0).all(axis=1)
    factors[~(is_regular & np.isfinite(factors).all(axis=(1, 2)))] = np.eye(factors.shape[1])
    return np.asarray(np.linalg.inv(factors), dtype=float)
