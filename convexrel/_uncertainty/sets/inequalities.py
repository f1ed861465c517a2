"""Linear inequalities, from words to a matrix, and the checks that they bound a solid."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._expressions.inequalities import not_an_inequality, sides_of
from convexrel._text import listed
from convexrel._uncertainty.sets.irregular import LEAST_THICKNESS, flat_set
from convexrel._uncertainty.shapes.faces import chebyshev_centre

_FLAT = (
    "An equation would make the polytope flat: compute one of its variables in the model instead."
)
_INFEASIBLE, _SCALINGS, _NEWTON_STEPS = 2, 20, 100


def read_inequalities(
    constraints: Sequence[str], names: tuple[str, ...]
) -> tuple[Array, Array, list[str]]:
    """A and b of A x <= b, and the text of each row. A chain such as 0 <= P <= 60 gives two."""
    rows, labels = [], []
    for text in constraints:
        if not (pairs := sides_of(text, _FLAT)):
            raise not_an_inequality(text, _FLAT)
        rows += [_affine(less, names, text) - _affine(more, names, text) for less, more in pairs]
        labels += [repr(text)] * len(pairs)
    table = np.reshape(rows, (-1, len(names) + 1))
    return table[:, :-1], 0.0 - table[:, -1], labels


def _affine(side: str, names: tuple[str, ...], text: str) -> Array:
    """The coefficients of an expression, and last its constant."""
    from convexrel._expressions.parser import parse
    from convexrel._expressions.tape import Tape

    tape, origin = Tape([parse(side, names)], names), np.zeros((1, len(names)))
    for node, varies in zip(tape.nodes, tape.varies, strict=True):
        is_scaling = node.op == "Mul" and sum(tape.varies[arg] for arg in node.args) == 1
        if varies and node.op not in ("variable", "Add") and not is_scaling:
            raise InputError(
                f"The constraint {text!r} is not linear. A polytope takes only sums of variables "
                "times numbers; write abs(a - b) <= 5 as -5 <= a - b <= 5."
            )
    return np.append(tape.gradients(origin, [0])[0, 0], tape.values(origin)[0])


def slacks(matrix: Array, limits: Array, x: Array) -> Array:
    """b − A x, which is 0 where it is only round-off."""
    slack = limits - matrix @ x
    return np.where(np.abs(slack) > 1e-13 * (np.abs(matrix) @ np.abs(x)), slack, 0.0)


def bounding_box(
    matrix: Array, limits: Array, names: tuple[str, ...], labels: Sequence[str]
) -> tuple[Array, Array]:
    """The least and the greatest value of each variable, if the polytope is a bounded solid."""
    origin = np.zeros(len(names))
    for _ in range(2):  # again about a point of the polytope, since that may be far from 0
        rows, reaches, units = _scaled(matrix, slacks(matrix, limits, origin))
        found = _solved(0 * origin, rows, reaches)
        if found.status == _INFEASIBLE:
            conflict = _conflict(rows, reaches, labels)
            raise InputError(f"The polytope is empty: no point meets {conflict} together.")
        origin = origin + units * found.x
    rows, reaches, units = _scaled(matrix, slacks(matrix, limits, origin))
    ends = np.empty((2, len(names)))
    for side, at in itertools.product(range(2), range(len(names))):
        found = _solved((1 - 2 * side) * np.eye(len(names))[at], rows, reaches.clip(min=0))
        if found.status:
            raise InputError(
                f"The polytope is unbounded: nothing limits {names[at]!r} from "
                f"{('below', 'above')[side]}. Add a constraint for that."
            )
        ends[side, at] = origin[at] + units[at] * found.x[at]
    widths = ends[1] - ends[0]
    is_constant = widths <= 1e-12 * np.abs(ends).max(axis=0)
    if is_constant.any():
        raise flat_set("The polytope", names, np.eye(len(names))[is_constant.argmax()])
    return ends[0], ends[1]


def analytic_centre(normals: Array, reaches: Array, names: tuple[str, ...]) -> tuple[Array, Array]:
    """The point with the greatest product of slacks, and the matrix of Dikin's ellipsoid there.

    The polytope must be about 1 wide along each axis.
    """
    u, radius, holding = chebyshev_centre(normals, reaches)
    if radius < LEAST_THICKNESS:
        raise flat_set("The polytope", names, holding @ np.abs(normals))
    for _ in range(_NEWTON_STEPS):
        rows = normals / (reaches - normals @ u)[:, None]
        step = np.linalg.lstsq(rows, -np.ones(len(rows)))[0]
        decrement = float(np.linalg.norm(rows @ step))
        u = u + step / (1 + decrement)  # a damped step never leaves the polytope
        if decrement < 1e-13:
            break
    return u, np.linalg.inv(rows.T @ rows).astype(float)


def _scaled(matrix: Array, limits: Array) -> tuple[Array, Array, Array]:
    """Rows and limits of order 1 whatever the units, and the unit of each variable.

    Each row and column is divided by the geometric mean of its entries (Curtis & Reid, 1972).
    """
    table = np.column_stack([matrix, limits])
    is_entry = table != 0
    with np.errstate(divide="ignore"):
        logs = np.where(is_entry, np.log(np.abs(table)), 0.0)
    rows, columns = np.zeros((len(table), 1)), np.zeros(table.shape[1])
    for _ in range(_SCALINGS):
        rows = ((logs - columns) * is_entry).sum(1, keepdims=True) / is_entry.sum(1, keepdims=True)
        columns = ((logs - rows) * is_entry).sum(0) / is_entry.sum(0).clip(min=1)
    table = table * np.exp(-rows - columns)
    return table[:, :-1], table[:, -1], np.exp(columns[-1] - columns[:-1])


def _solved(costs: Array, rows: Array, reaches: Array) -> Any:
    faces = scipy.optimize.LinearConstraint(scipy.sparse.csc_array(rows), ub=reaches)
    return scipy.optimize.milp(costs, constraints=faces, bounds=(-np.inf, np.inf))


def _conflict(rows: Array, reaches: Array, labels: Sequence[str]) -> str:
    """The rows that contradict each other: those with a multiplier in the least violation."""
    holding = chebyshev_centre(rows, reaches)[2]
    return listed(list(dict.fromkeys(labels[at] for at in np.flatnonzero(holding > 0).tolist())))
