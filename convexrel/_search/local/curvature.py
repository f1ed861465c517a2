"""The quasi-Newton estimate of a mode's Hessian: a matrix, or a vector if only its diagonal."""

import numpy as np

from convexrel._arrays import Array

MOST_DENSE = 60  # with more variables than this, only the diagonal is kept
# The curvature is scaled down by at most this factor, since the values over one short step are weak
# evidence.
LEAST_SIZING = 0.25
# Below this cosine, the denominator of the symmetric rank-one update is too small to be safe.
SR1_COSINE = 0.2


def no_curvature(dimension: int) -> Array:
    """The curvature of a plane, which is zero."""
    return np.zeros((dimension, dimension) if dimension <= MOST_DENSE else dimension)


def updated_curvature(curvature: Array, step: Array, change: Array) -> Array:
    """The least change that explains how the slopes changed over a step.

    It is first sought on the diagonal, since one step then tells something of every variable. The
    rest is the symmetric update of rank one (SR1), or Powell's (PSB) where that is not safe.
    """
    span, is_dense = float(step @ step), curvature.ndim == 2
    missing = change - (curvature @ step if is_dense else curvature * step)
    diagonal = missing * step / (step * step + span / (2 * len(step)))
    missing = missing - diagonal * step
    along = float(missing @ step)
    if not is_dense:
        return np.asarray(curvature + diagonal + along / span)
    if abs(along) > SR1_COSINE * np.linalg.norm(missing) * np.sqrt(span):
        update = np.outer(missing, missing) / along
    else:
        update = np.outer(missing - along / (2 * span) * step, step / span)
        update = update + update.T
    return np.asarray(curvature + np.diag(diagonal) + update)


def sized_curvature(curvature: Array, step: Array, bend: float) -> Array:
    """The curvature, scaled down if it exceeds the ``bend`` that the values show over a step.

    That is the sizing of Oren and Luenberger.
    """
    own = float(step @ (curvature @ step if curvature.ndim == 2 else curvature * step))
    return curvature * float(np.clip(bend / own, LEAST_SIZING, 1)) if own > 0 else curvature


def shifted_curvature(curvature: Array, shift: float, least: float) -> Array:
    """The curvature plus a shift in every direction, and nowhere less than ``least``."""
    if curvature.ndim == 1 or not curvature.any():
        diagonal = curvature if curvature.ndim == 1 else np.diag(curvature)
        return np.maximum(diagonal + shift, least)
    bends, axes = np.linalg.eigh(curvature)
    return np.asarray(axes * np.maximum(bends + shift, least) @ axes.T)
