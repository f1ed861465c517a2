"""Enclosures of a truss's forces and displacements over boxes of flexibilities and actions.

Let each bar's flexibility be (1 + γ) times that of the reference, and let p be the values of the
actions, of which each has a pattern of loads and of free elongations. Then exactly

    v = V p − Q (γ v)            the scaled forces
    r = ρ·p + λ₀·(γ v)           any force or displacement

where V, ρ and λ₀ are the reference's. With the adjoint λ = λ₀ − Q (γ λ), the slopes of r are
λ v along γ, and ρ + Vᵀ (γ λ) along p.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._certificate.arithmetic.midrad import MidRad, up
from convexrel._certificate.arithmetic.ranges import ONE, Range, ival, select
from convexrel._certificate.enclosures.structure.reference import Reference


@dataclass(frozen=True, eq=False)
class Bars:
    """Bars of certain geometry, each as flexible as a constant times one of some operands.

    Attributes:
        elongations: B, (bars, freedoms).
        constants: Of each bar.
        operands: For each bar, the position of its operand.
    """

    elongations: MidRad
    constants: Range
    operands: Indices

    @cached_property
    def _by_operand(self) -> tuple[Indices, Indices]:
        order = np.argsort(self.operands, kind="stable")
        return order, np.unique(self.operands[order], return_index=True)[1]

    def totals(self, per_bar: MidRad) -> MidRad:
        """The sum over the bars of each operand."""
        order, starts = self._by_operand
        return per_bar[:, order].sums(starts)


class Patterns(NamedTuple):
    """The loads (freedoms, actions) and free elongations (bars, actions) of unit actions."""

    loads: MidRad
    elongations: MidRad


class Flexibilities:
    """The bars over boxes of their operands, (boxes, operands, 1).

    Attributes:
        is_valid: Where every flexibility is positive and the truss is no mechanism.
        spreads: The greatest |γ| of each bar.
    """

    def __init__(self, bars: Bars, operands: Range) -> None:
        is_positive = ((operands.lo > 0) & (operands.hi < np.inf)).all(axis=1, keepdims=True)
        self.bars, self.operands = bars, MidRad.of(select(is_positive, operands, ONE))
        centers = ival.Interval(self.operands.mid)
        self.per_operand = MidRad.of(1 / centers)  # dγ / d operand
        self.spreads = up(self.operands.rad / self.operands.mid)[:, bars.operands]
        if (centers.lo == centers.lo[0]).all():  # one reference serves every box
            centers = centers[:1]
        roots = 1 / ival.sqrt(centers[:, bars.operands] * bars.constants[:, None])
        self.reference = Reference(bars.elongations, MidRad.of(roots))
        self.is_valid = is_positive[:, 0, 0] & self.reference.is_stable


class Solution:
    """One load case over boxes of the flexibilities and of the actions, (boxes, actions, 1).

    Attributes:
        unit_forces: V.
        unit_elongations: G u of the reference, for each unit action.
        central_forces: v at the centre of each box.
        change: A bound of how far v lies from that.
    """

    def __init__(self, flexibilities: Flexibilities, patterns: Patterns, actions: Range) -> None:
        self.flexibilities, self.actions = flexibilities, MidRad.of(actions)
        reference = flexibilities.reference
        free = reference.roots * patterns.elongations
        self.unit_forces = reference.forces(patterns.loads) - reference.self_stress @ free
        self.unit_elongations = self.unit_forces + free
        self.central_forces = self.unit_forces @ MidRad.exact(self.actions.mid)
        by_actions = up(self.unit_forces.mag @ self.actions.rad, self.actions.rad.shape[1])
        greatest = up(self.central_forces.mag + by_actions)
        self.change = up(by_actions + reference.redistribution(greatest, flexibilities.spreads))

    def force(self, bar: int) -> "Enclosure":
        """The tension of a bar."""
        reference, row = self.flexibilities.reference, np.s_[:, bar : bar + 1]
        root = reference.roots[row]
        adjoint = -root * reference.self_stress[row]
        return Enclosure(self, (root * self.unit_forces[row]).transposed, adjoint.transposed)

    def displacement(self, direction: MidRad) -> "Enclosure":
        """The work of a load, (freedoms, 1), by the principle of virtual forces."""
        virtual = self.flexibilities.reference.forces(direction)
        return Enclosure(self, self.unit_elongations.transposed @ virtual, virtual)


class Enclosure:
    """A response r, given its ρ and λ₀. Its operands are the flexibilities' and then the actions.

    Attributes:
        has_value: The boxes throughout which the truss has a solution.
        operands: Their boxes, (boxes, operands, 1).
        weights: The slopes of a plane, of the same shape.
        central: An enclosure of r − weights · (operands − their centres), (boxes, 1, 1).
    """

    def __init__(self, solution: Solution, per_action: MidRad, adjoint: MidRad) -> None:
        self._solution, self._per_action, self._adjoint = solution, per_action, adjoint
        flexibilities = solution.flexibilities
        self.has_value = flexibilities.is_valid
        self.operands = _joined(flexibilities.operands, solution.actions)
        slopes = self._slopes(adjoint * solution.central_forces, per_action)
        self.weights = np.where(np.isfinite(slopes.mid), slopes.mid, 0.0)
        doubts = np.where(np.isfinite(slopes.mid), slopes.rad, np.inf)
        error = _total(up(adjoint.mag * flexibilities.spreads) * solution.change)
        error = up(error + _total(doubts * self.operands.rad))
        error[~flexibilities.is_valid] = np.inf
        self.central = (per_action.transposed @ MidRad.exact(solution.actions.mid)).widened(error)

    @property
    def values(self) -> MidRad:
        """An enclosure of r, (boxes, 1, 1)."""
        return self.central.widened(_total(np.abs(self.weights) * self.operands.rad))

    @property
    def intercept(self) -> MidRad:
        """An enclosure of r − weights · operands, (boxes, 1, 1)."""
        centers = MidRad.exact(self.operands.mid)
        return self.central - MidRad.exact(self.weights).transposed @ centers

    @cached_property
    def slopes(self) -> MidRad:
        """An enclosure of the slopes of r throughout each box."""
        solution, flexibilities = self._solution, self._solution.flexibilities
        spreads = flexibilities.spreads
        change = flexibilities.reference.redistribution(
            self._adjoint.mag + np.zeros_like(spreads), spreads
        )
        adjoint = self._adjoint.widened(change)
        by_bars = solution.unit_forces.mag.swapaxes(1, 2) @ up(spreads * adjoint.mag)
        slopes = self._slopes(
            adjoint * solution.central_forces.widened(solution.change),
            self._per_action.widened(up(by_bars, spreads.shape[1])),
        )
        return slopes.widened(np.where(flexibilities.is_valid, 0.0, np.inf)[:, None, None])

    def _slopes(self, per_bar: MidRad, per_action: MidRad) -> MidRad:
        flexibilities = self._solution.flexibilities
        per_operand = flexibilities.bars.totals(per_bar) * flexibilities.per_operand
        return _joined(per_operand, per_action)


def _total(products: Array) -> Array:
    return up(products.sum(axis=1, keepdims=True), products.shape[1])


def _joined(first: MidRad, second: MidRad) -> MidRad:
    """One above the other. The second may hold one matrix for all the boxes."""
    shape = len(first.mid), *second.mid.shape[1:]
    pairs = (first.mid, second.mid), (first.rad, second.rad)
    return MidRad(*(np.concatenate([a, np.broadcast_to(b, shape)], axis=1) for a, b in pairs))
