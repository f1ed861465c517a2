"""Exact derivatives of a truss's responses, by the direct or the adjoint method.

With the free nodes held, a change of the variables changes the responses by D and leaves the
pseudo-loads P out of balance. Releasing the nodes adds C K⁻¹ P, where C takes movements to
responses. The direct method solves for the columns of P, and the adjoint method for the rows of C.
"""

from typing import Any

import numpy as np
import scipy

from convexrel._arrays import Array, Indices
from convexrel._models.truss.properties import Jacobians, Values
from convexrel._models.truss.statics import Statics

_SOLVES_AT_ONCE = 128


def scaled(factors: Array, matrix: Any) -> Any:
    """Each row of a dense or sparse matrix times its factor."""
    if isinstance(matrix, np.ndarray):
        return factors[:, None] * matrix
    matrix = matrix.tocsr(copy=True)
    matrix.data *= np.repeat(factors, np.diff(matrix.indptr))
    return matrix


def add_to(array: Array, matrix: Any) -> None:
    """Add a dense or sparse matrix in place."""
    if isinstance(matrix, np.ndarray):
        array += matrix
    else:
        entries = matrix.tocoo()
        np.add.at(array, (entries.row, entries.col), entries.data)


def mass_slopes(values: Values, lengths: Array, slopes: Jacobians) -> Any:
    """The derivatives of each bar's density × area × length."""
    density, area = values["density"][0], values["area"][0]
    return (
        scaled(area * lengths, slopes["density"])
        + scaled(density * lengths, slopes["area"])
        + scaled(density * area, slopes["length"])
    )


class Derivatives:
    """Those of one solved truss, from the derivatives of its properties."""

    def __init__(self, statics: Statics, slopes: Jacobians, *, moves_nodes: bool) -> None:
        self._statics, self._slopes, self._moves_nodes = statics, slopes, moves_nodes
        self._frame, self._length = statics.frame, statics.lengths[0]
        self._area, self._modulus = statics.values["area"][0], statics.values["modulus"][0]
        self._stretch = self._frame.along(statics.directions[0])

    def of(self, cases: Indices, numbers: Indices) -> Array:
        """The derivatives (len(numbers), n) of some responses, each in its load case."""
        size = self._frame.fixed.size
        outputs = [scipy.sparse.eye_array(size, format="csr")]
        outputs.append(scaled(self._modulus / self._length, self._stretch))
        if numbers.max() >= size + len(self._length):
            outputs.append(scaled(self._statics.axial[0], self._stretch))
            outputs.append((self._stretch.T @ outputs[-1]).tocsr())
        operator = _stack(outputs)
        result = np.empty((len(numbers), self._slopes["area"].shape[1]))
        for case in np.unique(cases).tolist():
            rows = np.flatnonzero(cases == case)
            # Tension and compression share a response, and so a solution.
            wanted, shared = np.unique(numbers[rows], return_inverse=True)
            changes, pseudo_loads = self._with_nodes_held(case)
            found = self._release(operator[wanted], pseudo_loads)
            add_to(found, _stack(changes[: len(outputs)])[wanted])
            for start in range(0, len(rows), _SOLVES_AT_ONCE):  # with no second copy of it all
                block = slice(start, start + _SOLVES_AT_ONCE)
                result[rows[block]] = found[shared[block]]
        return result

    def _release(self, outputs: Any, pseudo_loads: Any) -> Array:
        """C K⁻¹ P, in the order that takes fewer solutions."""
        adjoint = outputs.shape[0] < pseudo_loads.shape[1]
        left, right = (pseudo_loads.T, outputs.T) if adjoint else (outputs, pseudo_loads)
        result = np.empty((outputs.shape[0], pseudo_loads.shape[1]))
        product = result.T if adjoint else result
        for start in range(0, right.shape[1], _SOLVES_AT_ONCE):
            block = slice(start, start + _SOLVES_AT_ONCE)
            forces = right if right.shape[1] <= _SOLVES_AT_ONCE else right[:, block]
            forces = (forces if isinstance(forces, np.ndarray) else forces.toarray()).T
            moved = self._statics.stiffness.solve(forces.reshape(-1, 1, *self._frame.fixed.shape))
            product[:, block] = left @ moved.reshape(len(forces), -1).T
        return result

    def _with_nodes_held(self, case: int) -> tuple[list[Any], Any]:
        """D for each kind of response, and P."""
        statics, slopes, length = self._statics, self._slopes, self._length
        stress, directions = statics.stresses[case, 0], statics.directions[0]
        moved, turned = self._supports(case)
        strained = self._stretch @ moved - scaled(stress / self._modulus, slopes["length"])
        for free in self._free_elongations(case):
            strained = strained - free
        unbalanced = self._loads(case)
        if self._moves_nodes:  # the bars turn, and their elongations and forces with them
            across = self._frame.across(statics.displacements[case, 0])
            sideways = across - directions * np.einsum("ka,ka->k", across, directions)[:, None]
            strained += self._frame.along(sideways / length[:, None]) @ slopes["coordinates"]
            for axis, unit in enumerate(np.eye(len(self._frame.axes))):
                turning = self._frame.along(unit - directions * directions[:, [axis]])
                pull = scaled(stress * self._area / length, turning @ slopes["coordinates"])
                unbalanced = (
                    unbalanced - self._frame.along(np.tile(unit, (len(length), 1))).T @ pull
                )
        stresses = scaled(self._modulus / length, strained)
        stresses += scaled(stress / self._modulus, slopes["modulus"])
        forces = scaled(self._area, stresses) + scaled(stress, slopes["area"])
        unbalanced = unbalanced - self._stretch.T @ forces
        return [moved, stresses, forces, -unbalanced], unbalanced + turned

    def _loads(self, case: int) -> Any:
        values, frame, loads = self._statics.values, self._frame, self._in_case("loads", case)
        if "gravity" not in values:
            return loads
        halves = np.tile(values["gravity"][case, 0] / 2, (len(self._length), 1))
        masses = values["density"][0] * self._area * self._length
        lumps = frame.gather(masses[:, None] / 2, signed=False)
        axes = np.tile(np.arange(len(frame.axes)), len(lumps))
        return (
            loads
            + frame.along(halves, signed=False).T @ mass_slopes(values, self._length, self._slopes)
            + scaled(np.repeat(lumps, len(frame.axes)), self._in_case("gravity", case)[axes])
        )

    def _free_elongations(self, case: int) -> list[Any]:
        """The derivatives of what a bar would gain in length, were it loose."""
        values, slopes = self._statics.values, self._slopes
        terms = [self._in_case("lack_of_fit", case)] if "lack_of_fit" in values else []
        if "temperature" in values:
            expansion, change = values["expansion"][0], values["temperature"][case, 0]
            terms += [
                scaled(change * self._length, slopes["expansion"]),
                scaled(expansion * self._length, self._in_case("temperature", case)),
                scaled(expansion * change, slopes["length"]),
            ]
        return terms

    def _supports(self, case: int) -> tuple[Any, Any]:
        """How the supports move the nodes, and how the reactions of inclined rollers turn."""
        statics, values, frame = self._statics, self._statics.values, self._frame
        zero = 0 * self._slopes["coordinates"]
        moved = self._in_case("settlements", case) if "settlements" in values else zero
        if "normals" not in values:
            return moved, zero
        # A roller holds n · (u − s) = 0 with the reaction μ n, for each of its normals n.
        inverses = np.linalg.pinv(values["normals"][0])
        slides = (values.get("settlements", 0.0) - statics.displacements)[case, 0, frame.inclined]
        sizes = np.einsum("raj,ra->rj", inverses, statics.reactions[case, 0, frame.inclined])
        unit = np.eye(len(frame.axes))
        lifts, turns = (
            scipy.sparse.block_diag(blocks.reshape(len(blocks), len(unit), -1), format="csr")
            for blocks in (
                np.einsum("raj,rb->rajb", inverses, slides),
                np.einsum("rj,ab->rajb", sizes, unit),
            )
        )
        rows = (frame.inclined[:, None] * len(unit) + np.arange(len(unit))).ravel()
        place = scipy.sparse.eye_array(frame.fixed.size, format="csc")[:, rows]
        normals = self._slopes["normals"]
        return moved + place @ (lifts @ normals), place @ (turns @ normals)

    def _in_case(self, key: str, case: int) -> Any:
        size = self._statics.values[key][case].size
        return self._slopes[key][case * size : (case + 1) * size]


def _stack(blocks: list[Any]) -> Any:
    if isinstance(blocks[0], np.ndarray):
        return np.vstack(blocks)
    return scipy.sparse.vstack([block.tocsr() for block in blocks], format="csr")
