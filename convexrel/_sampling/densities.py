"""The densities from which importance sampling draws, in standard coordinates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from convexrel._arrays import Array

_FEWEST_SCALES = 5
# A scale's share of the samples grows with |log(scale)|. If some scales are below 1, that term is
# capped, since the smallest scale would otherwise take all the samples.
_LEAST_SHARE, _INWARD_CAP = 0.1, 0.3


class Density(Protocol):
    """A density q that can be drawn from."""

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Points, one in each row."""

    def log_ratio(self, points: Array) -> Array:
        """log(q / φ) at each row, where φ is the standard normal density."""


@dataclass(frozen=True, eq=False)
class Shifted:
    """The standard normal density, moved to another mean."""

    mean: Array

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Points, one in each row."""
        return self.mean + rng.standard_normal((count, len(self.mean)))

    def log_ratio(self, points: Array) -> Array:
        """log(q / φ) at each row."""
        return np.asarray(points @ self.mean - self.mean @ self.mean / 2)


@dataclass(frozen=True, eq=False)
class Gaussian:
    """A normal density.

    It is the standard one, stretched along the orthonormal rows of `axes`, then multiplied by
    `scales` in each variable, and moved to `mean`.
    """

    mean: Array
    scales: Array
    axes: Array
    stretches: Array

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Points, one in each row."""
        z = rng.standard_normal((count, len(self.mean)))
        return self.mean + self.scales * (z + (z @ self.axes.T * (self.stretches - 1)) @ self.axes)

    def log_ratio(self, points: Array) -> Array:
        """log(q / φ) at each row."""
        offsets = (points - self.mean) / self.scales
        distances = _squares(offsets) + (offsets @ self.axes.T) ** 2 @ (self.stretches**-2 - 1)
        log_volume = np.log(self.scales).sum() + np.log(self.stretches).sum()
        return np.asarray((_squares(points) - distances) / 2 - log_volume)


class ScaleMixture:
    """A mixture of centred normal densities with a range of standard deviations, the scales.

    It favours no direction, and hits a half-space at distance β with probability Φ(-β / scale) in
    any dimension. The samples of neighbouring scales overlap in their distance from the origin.
    Scales far from 1 are drawn most often.
    """

    def __init__(self, dimension: int, least: float, greatest: float) -> None:
        count = math.ceil(math.log(greatest / least) * math.sqrt(dimension)) + _FEWEST_SCALES
        self.dimension, self.scales = dimension, np.geomspace(least, greatest, count)
        cap = _INWARD_CAP if least < 1 else np.inf
        shares = _LEAST_SHARE + np.minimum(np.abs(np.log(self.scales)), cap)
        self.shares = shares / shares.sum()

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Points, one in each row."""
        scales = np.repeat(self.scales, _allot(self.shares, count, rng))
        return rng.standard_normal((count, self.dimension)) * scales[:, None]

    def log_ratio(self, points: Array) -> Array:
        """log(q / φ) at each row."""
        heights = np.log(self.shares) - self.dimension * np.log(self.scales)
        terms = np.outer(_squares(points), (1 - self.scales**-2) / 2) + heights
        return np.asarray(np.logaddexp.reduce(terms, axis=1))


class Mixture:
    """Several densities, each with its share of the samples."""

    def __init__(self, parts: Sequence[tuple[float, Density]]) -> None:
        self.parts = [part for share, part in parts if share > 0]
        shares = np.array([share for share, _ in parts if share > 0])
        self.shares = shares / shares.sum()

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Points, one in each row."""
        counts = zip(self.parts, _allot(self.shares, count, rng), strict=True)
        return np.concatenate([part.draw(each, rng) for part, each in counts])

    def log_ratio(self, points: Array) -> Array:
        """log(q / φ) at each row."""
        terms = np.column_stack([part.log_ratio(points) for part in self.parts])
        return np.asarray(np.logaddexp.reduce(terms + np.log(self.shares), axis=1))


def _allot(shares: Array, count: int, rng: np.random.Generator) -> list[int]:
    """Divide ``count`` into whole numbers. Each is within 1 of its share, and unbiased."""
    edges = np.floor(np.cumsum(shares[:-1]) * count + rng.random()).clip(max=count)
    return [int(each) for each in np.diff([0, *edges, count])]


def _squares(points: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", points, points))
