"""How near the structure is to a mechanism in which tension-only bars go slack.

By the static theorem of limit analysis, the structure stands if some set of forces balances the
loads with every such bar in tension. The margin is the greatest t for which they can all have a
tension of t or more. That is a linear programme, whose dual solution is the mechanism. Unlike the
displacements, t is continuous at the collapse, so a search can follow its slope there.
"""

import functools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from convexrel._arrays import Array, Indices
from convexrel._errors import FailedCall
from convexrel._models.structure.description import in_loading
from convexrel._models.structure.elements.base import Element, dot
from convexrel._models.structure.responses.base import Chosen, Reader
from convexrel._models.structure.solution.derivatives import Derivatives
from convexrel._models.structure.solution.statics import Statics
from convexrel._models.structure.values.properties import Properties

_UNBOUNDED = 3  # the status of `linprog`
# A slack bar carries more than this share of the greatest force only if no other bar can take the
# load.
_CARRIED = 1e-6


class Slackness(NamedTuple):
    """1 − t, which reaches 1 at the collapse like a utilisation. It is 0 if t has no bound."""

    loading: int

    @property
    def reader(self) -> tuple[type[Reader], None]:
        return _Reader, None


class _Margin(NamedTuple):
    """t, with the forces of the modes that reach it, and the mechanism at the free nodes."""

    tension: float
    forces: Array
    mechanism: Array


class _Reader(Reader):
    def __init__(self, responses: Sequence[Slackness], properties: Properties) -> None:
        self._loadings = np.array([each.loading for each in responses])
        normals = properties.positions.get("normals", [])
        self._keeps_shape = properties.keeps_shape and not properties.varies[normals].any()
        self._cannot_collapse = False

    def values(self, statics: Statics, chosen: Chosen) -> Array:
        rows, loadings = range(len(statics.numbers)), self._loadings[chosen].tolist()
        margins = [[self._margin(statics, at, row) for at in loadings] for row in rows]
        return np.array([[1 - each.tension if each else 0.0 for each in own] for own in margins])

    def differentiate(
        self, derivatives: Derivatives, chosen: Indices, rows: Indices, weights: Array
    ) -> None:
        statics = derivatives.statics
        for at, row, weight in zip(chosen.tolist(), rows.tolist(), weights, strict=True):
            loading = int(self._loadings[at])
            if margin := self._margin(statics, loading, 0):
                moves = statics.freedoms.expand(margin.mechanism[None])[0]
                work = functools.partial(_work, margin.forces)
                derivatives.on_members(row, -weight, loading, moves, work)
                loads = statics.properties.positions["loads"][loading, 0]
                derivatives.on_numbers(row, loads, -weight * moves)

    def _margin(self, statics: Statics, loading: int, row: int) -> _Margin | None:
        if self._cannot_collapse or row in statics.errors:
            return None
        key = Slackness, loading, row
        margin: _Margin | None = statics.kept(key, lambda: _solve(statics, loading, row))
        # Bars that can be tightened against each other, as cross-bracing can, hold any load.
        if margin is None and self._keeps_shape and row not in statics.errors:
            self._cannot_collapse = True
        return margin


def refuse_mechanisms(statics: Statics) -> None:
    """Record an error wherever the loads move a mechanism, for a model with no check of that."""
    if not statics.mesh.tension_only.any():
        return
    forces = statics.forces[..., 0]
    pushed = np.where(statics.shares < 1, -forces, 0.0).max(axis=-1)
    for loading, row in np.argwhere(pushed > _CARRIED * np.abs(forces).max(axis=-1)).tolist():
        margin = None if row in statics.errors else _solve(statics, loading, row)
        if margin and margin.tension < 0:
            bar = statics.mesh.bars[
                np.where(statics.shares < 1, forces, 0.0)[loading, row].argmin()
            ]
            text = f"Bar {bar} goes slack, which leaves a mechanism that the loads move."
            statics.errors[row] = FailedCall(in_loading(statics.structure.loadings[loading], text))


def _work(forces: Array, members: Element, given: Mapping[str, Array]) -> dict[str, Array]:
    resisted = np.einsum("...ra,...r", members.rows, forces)
    return {"work": dot(members.end_loads() - resisted, given["moves"])}


def _solve(statics: Statics, loading: int, row: int) -> _Margin | None:
    """Solve the linear programme for t and the modes' forces, with t taken off each tension."""
    mesh, stiffness = statics.mesh, statics.stiffness
    entries = statics.freedoms.turned(stiffness.rows)
    entries = entries[min(row, len(entries) - 1)]  # the points may share their geometry
    modes = np.arange(entries[..., 0].size).reshape(*entries.shape[:2], 1)
    places = tuple(a.ravel() for a in np.broadcast_arrays(mesh.end_freedoms[:, None], modes))
    matrix = scipy.sparse.csr_array((entries.ravel(), places), (mesh.fixed.size, modes.size))
    is_balanced = ~mesh.sprung.ravel()[mesh.free]  # a spring takes whatever is left
    matrix = matrix[mesh.free[is_balanced]]
    loads = statics.freedoms.restrict(statics.loads[loading])[row, is_balanced]
    is_tension = (mesh.tension_only[:, None] & (np.arange(modes.shape[1]) == 0)).ravel()
    reach = np.where(stiffness.of_modes[row].ravel() > 0, np.inf, 0.0)
    bounds = np.column_stack([[-np.inf, *np.where(is_tension, 0.0, -reach)], [np.inf, *reach]])
    unit = np.abs(loads).max(initial=0.0) or 1.0
    found = scipy.optimize.linprog(
        np.append(-1.0, np.zeros(modes.size)),
        A_eq=scipy.sparse.hstack([(matrix @ is_tension)[:, None], matrix]),
        b_eq=loads / unit,
        bounds=bounds,
        options={"presolve": False},  # which cannot always tell unbounded from infeasible
    )
    if not found.success:
        if found.status != _UNBOUNDED:
            statics.errors[row] = FailedCall(f"The test for a mechanism failed: {found.message}")
        return None
    tension, mechanism = unit * found.x[0], np.zeros(len(mesh.free))
    mechanism[is_balanced] = -found.eqlin.marginals
    forces = unit * found.x[1:] + tension * is_tension
    return _Margin(tension, forces.reshape(entries.shape[:2]), mechanism)
