"""Checks of the bounds and correlations that define an uncertainty."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array, real_array
from convexrel._errors import InputError
from convexrel._text import listed

_ROUNDING = 1e-10
_LEAST_PIVOT = 1e-7  # about the root of the machine precision


def is_by_name(value: object, names: tuple[str, ...]) -> bool:
    """Whether this is a mapping, or a pandas Series or DataFrame whose labels are to be obeyed."""
    keys = getattr(value, "keys", None)
    return isinstance(value, Mapping) or (keys is not None and not set(keys()).isdisjoint(names))


def in_order(label: str, value: Any, names: tuple[str, ...]) -> list[Any]:
    """The entry of each variable in something that `is_by_name`."""
    for name in names:
        if name not in value:
            given = ", ".join(map(str, value.keys()))
            raise InputError(f"{label} has no value for {name!r}, only for: {given:.200}.")
    return [value[name] for name in names]


def per_variable(label: str, value: object, names: tuple[str, ...]) -> Array:
    """One finite number for each variable, in order or by name. A single number applies to all."""
    subject = f"{label} of {listed(names, 3)}"
    array = real_array(
        subject, in_order(label, value, names) if is_by_name(value, names) else value
    )
    if array.shape not in ((), (len(names),)):
        raise InputError(
            f"{subject} must be one number or {len(names)}, but has shape {array.shape}."
        )
    array = np.broadcast_to(array, len(names)).copy()
    for position in np.flatnonzero(~np.isfinite(array)):
        raise InputError(f"{label} of {names[position]!r} must be finite, not {array[position]}.")
    return array


def read_rows(label: str, rows: Any, names: tuple[str, ...], *, is_square: bool = False) -> Array:
    """A table with a column for each variable. Any labels, as in a DataFrame, give the order."""
    if not is_by_name(rows, names):
        return real_array(label, rows)
    columns = in_order(label, rows, names)
    if is_square:
        columns = [in_order(label, c, names) if is_by_name(c, names) else c for c in columns]
    return real_array(label, columns).T


def read_characteristic_matrix(matrix: ArrayLike, names: tuple[str, ...]) -> tuple[Array, Array]:
    """The radii and the correlation of the ellipsoid dᵀ matrix d <= 1."""
    weights, count = np.atleast_2d(read_rows("matrix", matrix, names, is_square=True)), len(names)
    if weights.shape != (count, count):
        raise InputError(f"matrix must be {count} × {count}, not {weights.shape}.")
    for at in np.flatnonzero(~(np.diag(weights) > 0) | ~np.isfinite(weights).all(axis=1)):
        raise InputError(
            f"The row of {names[at]!r} in matrix must be finite, with a positive diagonal entry."
        )
    # Without its units, the matrix is as well conditioned as a correlation.
    units = np.sqrt(np.diag(weights))
    weights = weights / np.outer(units, units)
    for row, column in np.argwhere(np.abs(weights - weights.T) > _ROUNDING):
        raise InputError(f"matrix is not symmetric in {names[row]!r} and {names[column]!r}.")
    inverse = np.linalg.inv(cholesky(weights, names, "characteristic"))
    covariance = inverse.T @ inverse
    spreads = np.sqrt(np.diag(covariance))
    return spreads / units, covariance / np.outer(spreads, spreads)


def read_correlation(correlation: ArrayLike | None, names: tuple[str, ...]) -> Array | None:
    """A checked correlation matrix, or None. One number will do for two variables."""
    if correlation is None:
        return None
    matrix = read_rows("correlation", correlation, names, is_square=True)
    count = len(names)
    if matrix.ndim == 0 and count == 2:
        matrix = np.array([[1.0, matrix], [matrix, 1.0]])
    if matrix.shape != (count, count):
        raise InputError(f"correlation must be a {count} × {count} matrix, not {matrix.shape}.")
    faults = {
        "must be from -1 to 1": ~(np.abs(matrix) <= 1 + _ROUNDING),
        "must be 1": np.diag(np.abs(np.diag(matrix) - 1) > _ROUNDING),
        "differs from its mirror entry": np.abs(matrix - matrix.T) > _ROUNDING,
    }
    for fault, entries in faults.items():
        for row, column in np.argwhere(entries):
            raise InputError(
                f"The correlation of {names[row]!r} with {names[column]!r} is "
                f"{matrix[row, column]}, and {fault}."
            )
    matrix = (matrix + matrix.T) / 2
    np.fill_diagonal(matrix, 1.0)
    cholesky(matrix, names)
    return matrix


def cholesky(correlation: Array, names: tuple[str, ...], kind: str = "correlation") -> Array:
    """The lower factor L with L Lᵀ = correlation, or an error that names the variables at fault."""
    try:
        factor = np.linalg.cholesky(correlation).astype(float)
        if np.diag(factor).min() > _LEAST_PIVOT:
            return factor
    except np.linalg.LinAlgError:
        pass
    weights = np.abs(np.linalg.eigh(correlation).eigenvectors[:, 0])
    culprits = [names[position] for position in np.flatnonzero(weights > 0.1 * weights.max())]
    raise InputError(
        f"The {kind} matrix is not positive definite: the entries among "
        f"{listed(culprits, 10)} contradict each other, or make one variable redundant."
    )
