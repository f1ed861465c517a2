"""Exact derivatives of a structure's responses, by the direct or the adjoint method.

With the free nodes held, a change of the variables changes the responses by D and leaves the
pseudo-loads P out of balance. Releasing the nodes adds C K⁻¹ P, where C takes movements to
responses. The direct method solves for the columns of P, and the adjoint method for the rows of C.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array, Indices
from convexrel._models.structure.elements.base import Element, dot
from convexrel._models.structure.property_table import ACTIONS, ON_BARS, PROPERTIES
from convexrel._models.structure.solution.complex_step import slopes
from convexrel._models.structure.solution.statics import Statics
from convexrel._models.structure.values.matrices import Entries, add_to, each_times

_SOLVES_AT_ONCE = 128
_OF_BARS = "span", "length", "orientation", *PROPERTIES, *ON_BARS
# What is computed of each member, from the members and any further arguments.
OfMembers = Callable[[Element, Mapping[str, Array]], Mapping[str, Array]]


class _Use(NamedTuple):
    """Some rows depend on one kind of response, each at a place and with a weight."""

    rows: Indices
    places: Indices
    weights: Array


class Derivatives:
    """The derivatives of some outputs of one solved structure.

    Each output first says how it depends on the structure's numbers and on its static responses.
    `total` then takes that to the variables. Below, the *state* is the numbers followed by the
    movements of the nodes.
    """

    def __init__(self, statics: Statics, count: int) -> None:
        self.statics, self._mesh, self._properties = statics, statics.mesh, statics.properties
        self._numbers, self._count = self._properties.size, count
        self._direct = Entries(count, self._numbers)
        self._uses: dict[int, dict[str, list[_Use]]] = defaultdict(lambda: defaultdict(list))

    def on_numbers(self, rows: ArrayLike, positions: Indices, weights: ArrayLike) -> None:
        """Record that some outputs depend on the numbers at these positions."""
        self._direct.add(rows, positions, np.where(self._properties.varies[positions], weights, 0))

    def on_responses(
        self, kind: str, rows: Indices, loadings: Indices, places: Indices, weights: Array
    ) -> None:
        """Record that some outputs depend on a "displacement", a "reaction" or a bar's response.

        A response along a bar has a weight for each coefficient of its polynomial.
        """
        for loading in np.unique(loadings).tolist():
            own = loadings == loading
            self._uses[loading][kind].append(_Use(rows[own], places[own], weights[own]))

    def on_members(
        self, row: int, weight: float, loading: int, moves: Array, function: OfMembers
    ) -> None:
        """Record that an output depends on the members' total "work" in a movement of the nodes.

        The movement is taken as constant, except where an inclined roller turns. ``function`` gives
        the work from the members and from the "moves" of their ends.
        """
        outputs, positions = self._of_members(loading, moves, function, self._rollers_turn)
        slopes, is_number = weight * outputs["work"], positions < self._numbers
        self.on_numbers(row, positions[is_number], slopes[is_number])
        if self._rollers_turn:
            at = positions[~is_number] - self._numbers
            forces = np.bincount(at, slopes[~is_number], self._mesh.fixed.size)
            freedoms, normals, lifts = self._lifts(moves)
            self.on_numbers(row, normals, forces[freedoms] * lifts)

    def total(self) -> Array:
        """The derivatives (outputs, n) with respect to the variables."""
        statics = self.statics
        jacobian = statics.kept("jacobian", lambda: self._properties.jacobian(statics.numbers[0]))
        result = np.zeros((self._count, jacobian.shape[1]))
        for loading, uses in self._uses.items():
            rows = np.unique(np.concatenate([use.rows for own in uses.values() for use in own]))
            outputs, unbalanced = self._in_state(loading, uses, rows)
            held = self._with_nodes_held(loading, jacobian)
            pseudo_loads = held(unbalanced)
            if supports := self._supports(loading):
                pseudo_loads = pseudo_loads + supports.times(jacobian)
            by_moves = outputs.columns(self._numbers, outputs.shape[1])
            found = self._release(loading, by_moves, pseudo_loads)
            add_to(found, held(outputs))
            for start in range(0, len(rows), _SOLVES_AT_ONCE):  # with no second copy of it all
                block = slice(start, start + _SOLVES_AT_ONCE)
                result[rows[block]] += found[block]
        if self._direct:
            add_to(result, self._direct.times(jacobian))
        return result

    def _in_state(
        self, loading: int, uses: Mapping[str, list[_Use]], wanted: Indices
    ) -> tuple[Entries, Entries]:
        """The derivatives of the wanted outputs, and of the unbalanced loads, by the state."""
        statics, mesh = self.statics, self._mesh
        along = [kind for kind in uses if kind not in ("displacement", "reaction")]

        def respond(members: Element, given: Mapping[str, Array]) -> dict[str, Array]:
            rows, of_modes = members.rows, members.mode_stiffnesses()
            strained = each_times(rows, given["moves"]) - members.free_deformations()
            forces = statics.shares[loading, 0, :, None] * of_modes * strained
            found = {kind: members.along(kind, forces, given["moves"]) for kind in along}
            return found | {"ends": members.end_loads() - each_times(rows.swapaxes(-1, -2), forces)}

        found, positions = self._of_members(loading, statics.displacements[loading, 0], respond)
        size = self._numbers + mesh.fixed.size
        outputs, unbalanced = Entries(len(wanted), size), Entries(mesh.fixed.size, size)
        unbalanced.add(mesh.end_freedoms, positions[..., None], found["ends"])
        given = self._properties.positions["loads"][loading].ravel()
        unbalanced.add(np.arange(mesh.fixed.size), given, self._properties.varies[given])
        for kind, own in uses.items():
            for rows, places, weights in own:
                at = np.searchsorted(wanted, rows)
                if kind == "displacement":
                    outputs.add(at, self._numbers + places, weights)
                elif kind == "reaction":
                    entries = unbalanced.matrix().tocsr()[places].tocoo()
                    outputs.add(at[entries.row], entries.col, -weights[entries.row] * entries.data)
                else:
                    outputs.add(at, positions[:, places], dot(found[kind][:, places], weights))
        return outputs, unbalanced

    def _of_members(
        self, loading: int, moves: Array, function: OfMembers, by_moves: bool = True
    ) -> tuple[dict[str, Array], Indices]:
        """The slopes of a function of each member, and where in the state each argument stands."""
        mesh, positions = self._mesh, {}
        for key in (key for key in _OF_BARS if key in self._properties.positions):
            own = self._properties.positions[key][(loading, 0) if key in ACTIONS else 0]
            positions[key] = np.broadcast_to(own, (len(mesh.bars), *own.shape[1:]))
        values = {key: self.statics.numbers[0, own] for key, own in positions.items()}
        varies = {key: self._properties.varies[own] for key, own in positions.items()}
        values["moves"], positions["moves"] = mesh.at_ends(moves), self._numbers + mesh.end_freedoms
        varies["moves"] = np.full(values["moves"].shape, by_moves)
        members = self._properties.members
        found = slopes(lambda given: function(members(given), given), values, varies)
        return found.outputs, found.positions(positions).reshape(-1, len(mesh.bars))

    def _with_nodes_held(self, loading: int, jacobian: Any) -> Callable[[Entries], Any]:
        """A function that turns derivatives by the state into derivatives by the variables.

        The free nodes are held, so only the supports move.
        """
        statics, positions = self.statics, self._properties.positions
        moved = Entries(self._mesh.fixed.size, self._numbers)
        if "settlements" in positions:
            moved.add(np.arange(moved.shape[0]), positions["settlements"][loading].ravel(), 1.0)
        if self._rollers_turn:
            moved.add(*self._lifts(statics.released[loading, 0]))
        if not moved:
            return lambda entries: entries.times(jacobian)
        moves = moved.times(jacobian)
        return lambda entries: entries.times(jacobian) + entries.times(moves, self._numbers)

    def _supports(self, loading: int) -> Entries:
        """The pseudo-loads of springs that change, and of reactions that turn with a roller."""
        statics, mesh, positions = self.statics, self._mesh, self._properties.positions
        loads = Entries(mesh.fixed.size, self._numbers)
        if "springs" in positions:
            stretched = statics.released[loading, 0] * mesh.sprung
            loads.add(np.arange(mesh.fixed.size), positions["springs"].ravel(), -stretched.ravel())
        if self._rollers_turn:  # a roller has the reaction μ n, for each of its normals n
            reactions = statics.reactions[loading, 0, mesh.inclined, mesh.translations]
            sizes = np.einsum("raj,ra->rj", self._inverse_normals, reactions)
            loads.add(self._roller_freedoms[:, None], positions["normals"][0], sizes[..., None])
        return loads

    def _lifts(self, slides: Array) -> tuple[Indices, Indices, Array]:
        """The derivatives of the rollers' movements by their normals n, from n · slide = 0."""
        slides = slides[self._mesh.inclined, self._mesh.translations]
        lifts = -np.einsum("raj,rb->rajb", self._inverse_normals, slides)
        normals = self._properties.positions["normals"][0, :, None]
        return self._roller_freedoms[..., None, None], normals, lifts

    @cached_property
    def _rollers_turn(self) -> bool:
        normals = self._properties.positions.get("normals")
        return normals is not None and bool(self._properties.varies[normals].any())

    @cached_property
    def _inverse_normals(self) -> Array:
        return np.asarray(np.linalg.pinv(self.statics.values["normals"][0]))

    @cached_property
    def _roller_freedoms(self) -> Indices:
        mesh = self._mesh
        return mesh.inclined[:, None] * len(mesh.freedoms) + np.arange(len(mesh.axes))

    def _release(self, loading: int, outputs: Any, pseudo_loads: Any) -> Array:
        """C K⁻¹ P, in the order that takes fewer solutions."""
        adjoint = outputs.shape[0] < pseudo_loads.shape[1]
        left, right = (pseudo_loads.T, outputs.T) if adjoint else (outputs, pseudo_loads)
        if right.shape[1] > _SOLVES_AT_ONCE and not isinstance(right, np.ndarray):
            right = right.tocsc()
        result = np.empty((outputs.shape[0], pseudo_loads.shape[1]))
        product, stiffness = result.T if adjoint else result, self.statics.stiffnesses[loading]
        for start in range(0, right.shape[1], _SOLVES_AT_ONCE):
            block = slice(start, start + _SOLVES_AT_ONCE)
            forces = right if right.shape[1] <= _SOLVES_AT_ONCE else right[:, block]
            forces = (forces if isinstance(forces, np.ndarray) else forces.toarray()).T
            moved = stiffness.solve(forces.reshape(-1, 1, *self._mesh.fixed.shape))
            product[:, block] = np.reshape(
                left @ moved.reshape(len(forces), -1).T, (-1, len(forces))
            )
        return result
