"""Tangent planes, and the curvature that the differences between them reveal."""

from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array
from convexrel._search.settings import MOST_DENSE, WELL_POSED


@dataclass(frozen=True, eq=False)
class Plane:
    """A value and a gradient at a point."""

    point: Array
    value: float
    slope: Array

    @property
    def intercept(self) -> float:
        """Its value at the centre."""
        return self.value - float(self.point @ self.slope)

    def at(self, u: Array) -> Array:
        """Its value at a point, or at each row."""
        return np.asarray(self.value + (u - self.point) @ self.slope)


def no_curvature(dimension: int) -> Array:
    """A matrix of zeros, or its diagonal alone if there are many variables."""
    return np.zeros((dimension, dimension) if dimension <= MOST_DENSE else dimension)


def updated_curvature(curvature: Array, step: Array, change: Array) -> Array:
    """The least change that explains how the slopes changed over a step.

    It is first sought on the diagonal, since one step then tells something of every variable.
    """
    span, is_dense = float(step @ step), curvature.ndim == 2
    missing = change - (curvature @ step if is_dense else curvature * step)
    diagonal = missing * step / (step * step + span / (2 * len(step)))
    missing = missing - diagonal * step
    along = float(missing @ step)
    if not is_dense:
        return np.asarray(curvature + diagonal + along / span)
    if abs(along) > WELL_POSED * np.linalg.norm(missing) * np.sqrt(span):
        update = np.outer(missing, missing) / along
    else:  # Powell's symmetric update
        update = np.outer(missing - along / (2 * span) * step, step / span)
        update = update + update.T
    return np.asarray(curvature + np.diag(diagonal) + update)


def adjusted_curvature(curvature: Array, factor: float, shift: float, least: float) -> Array:
    """factor · curvature + shift in every direction, and no less than ``least``."""
    if curvature.ndim == 1 or not curvature.any():
        diagonal = curvature if curvature.ndim == 1 else np.diag(curvature)
        return np.maximum(factor * diagonal + shift, least)
    bends, axes = np.linalg.eigh(curvature)
    return np.asarray(axes * np.maximum(factor * bends + shift, least) @ axes.T)
