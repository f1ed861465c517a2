"""Free vibration and linear buckling, as the greatest eigenvalues μ of G φ = μ K φ.

For vibration G is the mass matrix, and μ = 1 / ω². For buckling it is minus the geometric
stiffness, and μ is the inverse of the critical load factor. Each member has inner freedoms, so
that it can vibrate and buckle between its ends.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from convexrel._arrays import Array, Indices
from convexrel._errors import FailedCall
from convexrel._models.structure.description import Structure
from convexrel._models.structure.elements import polynomials
from convexrel._models.structure.elements.base import Element, Shape, dot
from convexrel._models.structure.solution.derivatives import Derivatives
from convexrel._models.structure.solution.eigensolvers import ROUND_OFF, Pencil
from convexrel._models.structure.solution.statics import Statics


def inner_freedoms(structure: Structure) -> int:
    """How many inner freedoms give 0.1%, even if one member with fixed ends has all the modes."""
    return 2 * structure.modes + 2


class Modes(NamedTuple):
    """The eigenvalues of one structure from the greatest, and the vectors with φᵀ K φ = 1."""

    values: Array
    vectors: Array


class Eigenproblem:
    """The eigenproblem of a batch of solved structures: vibration, or buckling in each loading."""

    def __init__(self, statics: Statics, *, is_buckling: bool) -> None:
        self._statics, self._is_buckling = statics, is_buckling
        self._free, self._count = len(statics.mesh.free), statics.structure.modes
        self._shapes = self._shapes_of(statics.members)
        # The place among the unknowns of each inner freedom, or -1, after those of the ends.
        self._places: list[Indices] = []
        self._size, ends = self._free, statics.mesh.unknowns[statics.mesh.end_freedoms]
        for shape in self._shapes:
            inner = np.full(shape.exists.shape, -1)
            inner[shape.exists] = self._size + np.arange(shape.exists.sum())
            self._places.append(np.hstack([ends, inner]))
            self._size += int(shape.exists.sum())
        self._modes: dict[tuple[int, int], Modes] = {}

    @staticmethod
    def of(statics: Statics, *, is_buckling: bool) -> "Eigenproblem":
        """The eigenproblem of a solution. It is cached there, with the modes found so far."""
        key, arguments = (Eigenproblem, is_buckling), {"is_buckling": is_buckling}
        problem: Eigenproblem = statics.kept(key, lambda: Eigenproblem(statics, **arguments))
        return problem

    def modes(self, loading: int, row: int) -> Modes:
        """The modes at one point. A mode that does not exist has μ = 0."""
        if (loading, row) not in self._modes:
            found = Modes(np.zeros(self._count), np.zeros((self._count, self._size)))
            if row not in self._statics.errors:
                try:
                    self._fill(found, loading, row)
                except (
                    np.linalg.LinAlgError,
                    scipy.sparse.linalg.ArpackError,
                    ValueError,
                ) as error:
                    self._statics.errors[row] = FailedCall(f"The modes were not found: {error}")
            self._modes[loading, row] = found
        return self._modes[loading, row]

    def movements(self, loading: int, mode: int, shares: Array) -> Array:
        """A mode of the first structure along each member, (bars, shares, axes)."""
        vector = self.modes(loading, 0).vectors[mode]
        moves = self._statics.mesh.at_ends(self._at_nodes(vector))
        total = np.zeros((len(moves), len(shares), len(self._statics.mesh.axes)))
        for shape, inner in zip(self._shapes, self._inner(vector), strict=True):
            if shape.direction is not None:
                along = polynomials.values_at(_series(shape, moves, inner)[0], shares)
                total += along[..., None] * np.reshape(shape.direction, (-1, 1, total.shape[-1]))
        # The shapes of buckling leave out the axial movement, so it is added here.
        if self._is_buckling:
            direction, count = self._statics.members.direction[0], moves.shape[1] // 2
            ends = [dot(moves[:, at : at + total.shape[-1]], direction) for at in (0, count)]
            along = np.outer(ends[0], 1 - shares) + np.outer(ends[1], shares)
            total += along[..., None] * direction[:, None]
        return total

    def differentiate(
        self, derivatives: Derivatives, row: int, weight: float, loading: int, mode: int
    ) -> None:
        """Add the derivatives of an output that depends on one μ, from φᵀ (dG − μ dK) φ."""
        statics, mesh = self._statics, self._statics.mesh
        value, vector = (each[mode] for each in self.modes(loading, 0))
        at_nodes, inners = self._at_nodes(vector), list(self._inner(vector))
        forces = statics.along("force")[loading, 0]

        def work(members: Element, given: Mapping[str, Array]) -> dict[str, Array]:
            strains = np.einsum("...ra,...a", members.rows, given["moves"])
            total = (
                -value * statics.shares[loading, 0] * dot(members.mode_stiffnesses(), strains**2)
            )
            for shape, inner in zip(self._shapes_of(members), inners, strict=True):
                squares = self._squares(_series(shape, given["moves"], inner), forces.shape[-1])
                total = total + dot(self._weights(members, shape, forces), squares)
                total = total - value * dot(shape.stiffness, inner**2)
            return {"work": total}

        derivatives.on_members(row, weight, loading, at_nodes, work)
        positions = statics.properties.positions
        if "springs" in positions:
            derivatives.on_numbers(row, positions["springs"][0], -weight * value * at_nodes**2)
        if self._is_buckling:
            moves, by_force = mesh.at_ends(at_nodes), np.zeros(forces.shape)
            for shape, inner in zip(self._shapes, inners, strict=True):
                by_force += self._squares(_series(shape, moves, inner), forces.shape[-1])[0]
            by_force *= -weight / statics.members.length[0, :, None]
            bars = np.arange(len(forces))
            derivatives.on_responses("force", 0 * bars + row, 0 * bars + loading, bars, by_force)
        elif "masses" in positions:
            squares = (at_nodes[:, mesh.translations] ** 2).sum(axis=1)
            derivatives.on_numbers(row, positions["masses"][0], weight * squares)

    def _shapes_of(self, members: Element) -> list[Shape]:
        shapes = members.shapes(inner_freedoms(self._statics.structure))
        return [shape for shape in shapes if shape.is_lateral or not self._is_buckling]

    def _weights(self, members: Element, shape: Shape, forces: Array) -> Array:
        """G is the sum over the members of these, (..., bars, k), times k fixed integrals."""
        if self._is_buckling:
            return -forces / members.length[..., None]
        return (members.values.get("density", 0.0) * shape.inertia * members.length)[..., None]

    def _integrals(self, size: int, powers: int) -> Array:
        order, count = (1, powers) if self._is_buckling else (0, 1)
        return np.array([polynomials.integrals(size, order, power) for power in range(count)])

    def _squares(self, series: Array, powers: int) -> Array:
        integrals = self._integrals(series.shape[-1], powers)
        return np.stack([dot(series @ each, series) for each in integrals], axis=-1)

    def _at_nodes(self, vector: Array) -> Array:
        return np.asarray(self._statics.freedoms.expand(vector[None, : self._free])[0])

    def _inner(self, vector: Array) -> Iterator[Array]:
        first = self._statics.mesh.end_freedoms.shape[1]
        return (np.append(vector, 0.0)[places[:, first:]] for places in self._places)

    @cached_property
    def _filled(self) -> tuple[Indices, Indices, Indices]:
        """Which entries of the members' matrices go into G, and their rows and columns."""
        pairs = [np.broadcast_arrays(each[:, :, None], each[:, None]) for each in self._places]
        rows, columns = (np.concatenate([pair[at].ravel() for pair in pairs]) for at in (0, 1))
        kept = np.flatnonzero((rows >= 0) & (columns >= 0))
        diagonal = np.arange(self._free)  # for the masses of the nodes
        return kept, np.append(rows[kept], diagonal), np.append(columns[kept], diagonal)

    @cached_property
    def _series(self) -> list[Array]:
        """For each shape, the matrices from a member's unknowns to its coefficients."""
        found = []
        for shape in self._shapes:
            of_ends = self._statics.freedoms.turned(shape.of_ends)
            inner = np.broadcast_to(shape.of_inner, (*of_ends.shape[:-1], shape.exists.shape[1]))
            found.append(np.concatenate([of_ends, inner], axis=-1))
        return found

    def _entries(self, loading: int, row: int) -> Array:
        """The entries of G, in the order of `_filled`."""
        statics, mesh, blocks = self._statics, self._statics.mesh, []
        forces = statics.along("force")[loading]
        for shape, series in zip(self._shapes, self._series, strict=True):
            weights = self._weights(statics.members, shape, forces)[row]
            inner = np.tensordot(weights, self._integrals(series.shape[-2], forces.shape[-1]), 1)
            blocks.append((series[row].swapaxes(-1, -2) @ inner @ series[row]).ravel())
        lumped = np.zeros(mesh.fixed.shape)
        if "masses" in statics.values and not self._is_buckling:
            lumped[:, mesh.translations] = statics.values["masses"][row, :, None]
        return np.append(np.concatenate(blocks)[self._filled[0]], lumped.ravel()[mesh.free])

    def _fill(self, found: Modes, loading: int, row: int) -> None:
        if self._is_buckling and not self._has_compression(loading, row):
            return
        statics = self._statics
        pencil = Pencil(
            self._entries(loading, row),
            *self._filled[1:],
            statics.mesh.pattern[0],
            statics.stiffnesses[loading].entries[row],
            np.concatenate([shape.stiffness[row][shape.exists] for shape in self._shapes]),
        )
        values, vectors = pencil.greatest(self._count)
        found.values[: len(values)], found.vectors[: len(values)] = values, vectors

    def _has_compression(self, loading: int, row: int) -> bool:
        statics = self._statics
        forces = statics.along("force")[loading, row]
        ends = np.array([forces[:, 0], forces.sum(axis=1)])[:, ~statics.mesh.tension_only]
        return bool((ends < -ROUND_OFF * np.abs(forces).max()).any())


def _series(shape: Shape, moves: Array, inner: Array) -> Array:
    """The Legendre coefficients of a shape along each member."""
    return dot(shape.of_ends, moves[..., None, :]) + dot(shape.of_inner, inner[:, None])
