"""Enclosures of a structure's forces and displacements over boxes of flexibilities and actions.

Let each mode's flexibility be (1 + γ) times that of the reference, and let p be the values of the
actions, of which each has a pattern of loads and of free elongations. Then exactly

    v = V p − Q (γ v)            the scaled forces
    r = ρ·p + λ₀·(γ v)           any force or displacement

where V, ρ and λ₀ are the reference's. With the adjoint λ = λ₀ − Q (γ λ), the slopes of r are
λ v along γ, and ρ + Vᵀ (γ λ) along p.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._certificate.arithmetic.midrad import MidRad, lengths, up
from convexrel._certificate.arithmetic.ranges import ONE, Range, ival, select
from convexrel._certificate.enclosures.structure.reference import Reference, misfit_length

_NUMBERS_KEPT = 8_000_000


@dataclass(frozen=True, eq=False)
class Modes:
    """Modes of known geometry. The flexibility of each is a constant times one of the operands.

    Attributes:
        deformations: The matrix B from displacements to deformations, (modes, freedoms).
        constants: The constant of each mode.
        operands: For each mode, the position of its operand.
    """

    deformations: MidRad
    constants: Range
    operands: Indices

    @cached_property
    def _by_operand(self) -> tuple[Indices, Indices]:
        order = np.argsort(self.operands, kind="stable")
        return order, np.unique(self.operands[order], return_index=True)[1]

    def totals(self, per_mode: MidRad) -> MidRad:
        """The sum over the modes of each operand."""
        order, starts = self._by_operand
        return per_mode[:, order].sums(starts)

    def reference(self, centers: Array) -> Reference:
        """The `Reference` at each centre. Recent ones are cached, since checks share boxes."""
        key, kept = centers.tobytes(), self._references
        if (found := kept.pop(key, None)) is None:
            own = ival.Interval(centers[:, self.operands]) * self.constants[:, None]
            found = Reference(self.deformations, MidRad.of(1 / ival.sqrt(own)))
        kept[key] = found
        while len(kept) > 1 and sum(each.size for each in kept.values()) > _NUMBERS_KEPT:
            del kept[next(iter(kept))]
        return found

    @cached_property
    def _references(self) -> dict[bytes, Reference]:
        return {}


class Patterns(NamedTuple):
    """The effects of a unit of each action. Each action is a column.

    Attributes:
        loads: The loads on the free displacements, while the nodes are held fixed.
        deformations: The deformations that the modes would have without restraint, if any.
        direct: For each kind in a `Functional`, the part that depends on no stiffness.
    """

    loads: MidRad
    deformations: MidRad | None
    direct: dict[str, MidRad]


@dataclass(frozen=True, eq=False)
class Functionals:
    """Several responses, each a `Functional`, as the columns of matrices.

    Attributes:
        weights: For each kind in a `Functional`, the matrix of its coefficients.
        virtual_loads: The coefficients of the displacements, as loads on the free ones.
    """

    count: int
    weights: dict[str, MidRad]
    virtual_loads: MidRad | None


class Flexibilities:
    """The modes' flexibilities over boxes of their operands, (boxes, operands, 1).

    Attributes:
        is_valid: The boxes in which all flexibilities are positive and there is no mechanism.
        spreads: The greatest |γ| of each mode.
    """

    def __init__(self, modes: Modes, operands: Range) -> None:
        is_positive = ((operands.lo > 0) & (operands.hi < np.inf)).all(axis=1, keepdims=True)
        self.modes, self.operands = modes, MidRad.of(select(is_positive, operands, ONE))
        centers = self.operands.mid
        self.per_operand = MidRad.of(1 / ival.Interval(centers))  # dγ / d operand
        self.spreads = up(self.operands.rad / centers)[:, modes.operands]
        self.reference = modes.reference(centers[:1] if (centers == centers[0]).all() else centers)
        self.is_valid = is_positive[:, 0, 0] & self.reference.is_stable
        self.adjoints = cache(self._adjoints)

    def _adjoints(self, functionals: Functionals) -> tuple[MidRad, MidRad, MidRad]:
        """λ₀, the weights of the scaled forces, and the virtual forces. No loading changes them."""
        reference = self.reference
        zeros = np.zeros((*reference.roots.mid.shape[:2], functionals.count))
        adjoint = of_forces = virtual = MidRad.exact(zeros)
        if functionals.virtual_loads is not None:
            adjoint = virtual = reference.forces(functionals.virtual_loads)
        if (weights := functionals.weights.get("mode")) is not None:
            of_forces, used = reference.roots * weights, np.flatnonzero(weights.rad.any(axis=1))
            adjoint = adjoint - reference.self_stress[:, :, used] @ of_forces[:, used]
        return adjoint, of_forces, virtual


class Solution:
    """One loading over boxes of the flexibilities and of the actions, (boxes, actions, 1).

    Attributes:
        unit_forces: V, the scaled forces of the reference for a unit of each action.
        unit_deformations: The scaled deformations G u of the reference, for the same.
        central_forces: The scaled forces v at the centre of each box.
        by_actions: A bound of how far the actions move v from that central value.
        by_stiffness: A bound of how far the flexibilities move v.
        misfit: A bound of the length of γ v, and so of the change of v that the flexibilities
            cause.
    """

    def __init__(self, flexibilities: Flexibilities, patterns: Patterns, actions: Range) -> None:
        self.flexibilities, self.actions = flexibilities, MidRad.of(actions)
        reference, self.patterns, spreads = flexibilities.reference, patterns, flexibilities.spreads
        self.unit_forces = self.unit_deformations = reference.forces(patterns.loads)
        if patterns.deformations is not None:
            free = reference.roots * patterns.deformations
            self.unit_forces = self.unit_forces - reference.self_stress @ free
            self.unit_deformations = self.unit_forces + free
        self.central_forces = self.unit_forces @ MidRad.exact(self.actions.mid)
        self.by_actions = up(self.unit_forces.mag @ self.actions.rad, self.actions.rad.shape[1])
        greatest = up(self.central_forces.mag + self.by_actions)
        self.misfit = misfit_length(greatest, spreads)
        self.by_stiffness = reference.redistribution(greatest, spreads)


class Enclosure:
    """Enclosures of some responses r, as columns. The operands are flexibilities, then actions.

    Attributes:
        has_value: The boxes throughout which the structure has a solution.
        operands: The boxes of the operands, (boxes, operands, 1).
        weights: The slopes of a plane that approximates r, (boxes, operands, responses).
        central: An enclosure of r − weights · (operands − their centres), (boxes, 1, responses).
    """

    def __init__(self, solution: Solution, functionals: Functionals) -> None:
        flexibilities, direct = solution.flexibilities, solution.patterns.direct
        adjoint, of_forces, virtual = flexibilities.adjoints(functionals)
        # A displacement follows from the principle of virtual forces.
        per_action = solution.unit_forces.transposed @ of_forces
        if functionals.virtual_loads is not None:
            per_action = per_action + solution.unit_deformations.transposed @ virtual
        for key in direct.keys() & functionals.weights.keys():
            per_action = per_action + direct[key].transposed @ functionals.weights[key]
        self._solution, self._per_action, self._adjoint = solution, per_action, adjoint
        self.has_value = flexibilities.is_valid
        self.operands = _joined(flexibilities.operands, solution.actions)
        slopes = self._slopes(adjoint * solution.central_forces, per_action)
        self.weights = np.where(np.isfinite(slopes.mid), slopes.mid, 0.0)
        doubts = np.where(np.isfinite(slopes.mid), slopes.rad, np.inf)
        levers = up(adjoint.mag * flexibilities.spreads)
        # Take the better of two bounds: term by term, and by the Cauchy–Schwarz inequality.
        error = np.minimum(
            _total(levers * solution.by_stiffness), up(lengths(levers) * solution.misfit)
        )
        error = up(
            error + _total(levers * solution.by_actions) + _total(doubts * self.operands.rad)
        )
        error[~flexibilities.is_valid] = np.inf
        self.central = (MidRad.exact(solution.actions.mid).transposed @ per_action).widened(error)

    @property
    def values(self) -> MidRad:
        """An enclosure of r, (boxes, 1, responses)."""
        return self.central.widened(_total(np.abs(self.weights) * self.operands.rad))

    @property
    def intercept(self) -> MidRad:
        """An enclosure of r − weights · operands, (boxes, 1, responses)."""
        centers = MidRad.exact(self.operands.mid)
        return self.central - centers.transposed @ MidRad.exact(self.weights)

    @cached_property
    def slopes(self) -> MidRad:
        """An enclosure of the slopes of r throughout each box."""
        solution, flexibilities = self._solution, self._solution.flexibilities
        spreads = flexibilities.spreads
        change = flexibilities.reference.redistribution(
            self._adjoint.mag + np.zeros_like(spreads), spreads
        )
        adjoint = self._adjoint.widened(change)
        by_modes = solution.unit_forces.mag.swapaxes(1, 2) @ up(spreads * adjoint.mag)
        slopes = self._slopes(
            adjoint
            * solution.central_forces.widened(up(solution.by_actions + solution.by_stiffness)),
            self._per_action.widened(up(by_modes, spreads.shape[1])),
        )
        return slopes.widened(np.where(flexibilities.is_valid, 0.0, np.inf)[:, None, None])

    def _slopes(self, per_mode: MidRad, per_action: MidRad) -> MidRad:
        flexibilities = self._solution.flexibilities
        per_operand = flexibilities.modes.totals(per_mode) * flexibilities.per_operand
        return _joined(per_operand, per_action)


def _total(products: Array) -> Array:
    return up(products.sum(axis=1, keepdims=True), products.shape[1])


def _joined(first: MidRad, second: MidRad) -> MidRad:
    """Stack two matrices. The second may be a single matrix that serves all the boxes."""
    shape = len(first.mid), *second.mid.shape[1:]
    pairs = (first.mid, second.mid), (first.rad, second.rad)
    return MidRad(*(np.concatenate([a, np.broadcast_to(b, shape)], axis=1) for a, b in pairs))
