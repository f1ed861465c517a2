"""What a kind of member has to supply.

A member deforms in a few *modes*, such as its elongation. With B the matrix from the movements of
its ends to those deformations, and k their stiffnesses, its stiffness matrix is Bᵀ k B.

Derivatives are taken by the complex-step method, so an element's arithmetic must work on complex
numbers. Use `abs`, `norm` and comparisons only on real parts.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._models.structure.elements import polynomials
from convexrel._models.structure.mesh import Mesh
from convexrel._models.structure.property_table import PROPERTIES

UPRIGHT = 0.1  # the sine of the angle to z below which a member counts as a column


class Shape(NamedTuple):
    """One component of the movement along the members, in a mode of vibration or buckling.

    It is a Legendre series along each member. Its coefficients follow from the movements of the
    ends, and from inner freedoms that leave the ends at rest and do no work on any other mode.

    Attributes:
        of_ends: The coefficients for a unit movement of each freedom of the ends, (..., bars,
            coefficients, 2 × freedoms).
        of_inner: The coefficients for each inner freedom, (bars, coefficients, inner). The first
            axis is left out if they are the same for all the bars.
        stiffness: The stiffness of each inner freedom, (..., bars, inner).
        exists: Which inner freedoms each bar has, (bars, inner).
        inertia: The mass that moves with it, per unit of length and of density, (..., bars).
        direction: Its unit vector (..., bars, axes), or `None` for a twist.
        is_lateral: An axial force does work on its slope.
    """

    of_ends: Array
    of_inner: Array
    stiffness: Array
    exists: Mask
    inertia: Array
    direction: Array | None
    is_lateral: bool = False


def dot(first: Array, second: Array) -> Array:
    """The scalar product over the last axis, without the conjugate that `vecdot` takes."""
    return np.asarray(np.einsum("...a,...a", first, second))


def stacked(*parts: Any, axis: int = -1) -> Array:
    """Arrays side by side on a new axis, once they are broadcast together."""
    whole = np.empty((len(parts), *np.broadcast(*parts).shape), np.result_type(*parts))
    for at, part in enumerate(parts):
        whole[at] = part
    order = list(range(1, whole.ndim))
    order.insert(whole.ndim + axis, 0)
    return whole.transpose(order)


class Element(ABC):
    """All the members of a structure, for values whose shapes are (..., bars) or (..., bars, k).

    This base class has the axial behaviour, which all members share. The first mode of every member
    is its elongation.

    Attributes:
        noun: What a structure of such members is called.
        description: A longer description of such a structure, for a report.
        reads: The properties that the statics may need.
        is_uniform: Each force is the same all along a member.
        euler_argument: The argument that gives members an Euler check.
    """

    noun: ClassVar[str]
    description: ClassVar[str]
    reads: ClassVar[tuple[str, ...]] = ("area", "modulus", "density", "expansion")
    is_uniform: ClassVar[bool]
    euler_argument: ClassVar[str]

    def __init__(self, mesh: Mesh, values: Mapping[str, Array], rows: Array | None = None) -> None:
        """Pass ``rows`` if B is already known from members of the same geometry."""
        self.mesh, self.values, self.length = mesh, values, values["length"]
        self.direction = values["span"] / self.length[..., None]
        self.rows = self.mode_rows() if rows is None else rows

    @staticmethod
    @abstractmethod
    def freedoms(axes: str) -> tuple[str, ...]:
        """The names of a node's freedoms, of which the axes come first."""

    @staticmethod
    @abstractmethod
    def sections(axes: str) -> tuple[str, ...]:
        """The kinds of response that `along` knows, such as "force"."""

    @abstractmethod
    def mode_rows(self) -> Array:
        """B, (..., bars, modes, 2 × freedoms), which depends on the geometry alone."""

    @abstractmethod
    def mode_stiffnesses(self) -> Array:
        """k, (..., bars, modes)."""

    @abstractmethod
    def free_deformations(self) -> Array:
        """The deformations that the actions would give each member if its ends were free."""

    @abstractmethod
    def along(self, kind: str, forces: Array, moves: Array) -> Array:
        """A response as the coefficients of a polynomial in the share of the length.

        ``forces`` are those of the modes, and ``moves`` the movements of the ends.
        """

    @abstractmethod
    def shapes(self, inner: int) -> Iterator[Shape]:
        """Each component of the members' movement, with about ``inner`` inner freedoms."""

    def across(self) -> dict[str, Array]:
        """The direction of deflection in each plane, by the prefix of its kinds of response."""
        if len(self.mesh.axes) == 2:
            return {"": stacked(-self.direction[..., 1], self.direction[..., 0])}
        return {"": self._web / np.sqrt(dot(self._web, self._web))[..., None]}

    def must_be_positive(self) -> dict[str, Array]:
        """The values that must be positive for a solution to exist, by their names in a message."""
        return {PROPERTIES[key].title: self.values[key] for key in ("area", "modulus")}

    @cached_property
    def line_loads(self) -> Array:
        """The load on each unit of length in global axes, self-weight included."""
        values = self.values
        loads = values.get("bar_loads", np.zeros((1, len(self.mesh.axes))))
        if "gravity" in values:
            loads = loads + (values["density"] * values["area"])[..., None] * values["gravity"]
        return loads

    def end_loads(self) -> Array:
        """Half of the line load at each end. Its other effects are in `free_deformations`."""
        half = self.line_loads * self.length[..., None] / 2
        return self.translation(0, half) + self.translation(1, half)

    def translation(self, end: int, vector: Array) -> Array:
        """The row that takes the ends' movements to that of one end along a vector."""
        return self._row(end * len(self.mesh.freedoms), vector)

    def _row(self, first: int, vector: Array) -> Array:
        row = np.zeros((*vector.shape[:-1], 2 * len(self.mesh.freedoms)), vector.dtype)
        row[..., first : first + vector.shape[-1]] = vector
        return row

    def relative(self, vector: Array) -> Array:
        """The row for the movement of the end along a vector, less that of the start."""
        return self.translation(1, vector) - self.translation(0, vector)

    @cached_property
    def _web(self) -> Array:
        """The part of the unit orientation that lies across each member."""
        along = self.direction
        is_upright = np.hypot(along[..., 0].real, along[..., 1].real) < UPRIGHT
        vector = np.where(is_upright[..., None], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0])
        if (given := self.values.get("orientation")) is not None:
            vector = np.where(np.isnan(given.real), vector, given)
        vector = vector / np.sqrt(dot(vector, vector))[..., None]
        return np.asarray(vector - along * dot(vector, along)[..., None])

    def _axial_stiffness(self) -> Array:
        return self.values["modulus"] * self.values["area"] / self.length

    def _free_elongation(self) -> Array:
        values = self.values
        elongation = values.get("lack_of_fit", np.zeros(1))
        if "temperature" in values:
            elongation = elongation + values["expansion"] * values["temperature"] * self.length
        return elongation

    def _axial_shape(self, inner: int) -> Shape:
        ends = [self.translation(end, self.direction) for end in (0, 1)]
        exists = np.ones(len(self.mesh.bars), dtype=bool)
        shape = rod(ends, self._axial_stiffness(), self.values["area"], exists, inner)
        return shape._replace(direction=self.direction)


def chord(ends: list[Array], degree: int) -> Array:
    """The Legendre coefficients of the straight line between two ends, from their rows."""
    line = np.zeros((degree + 1, 2))
    line[:2] = [[0.5, 0.5], [-0.5, 0.5]]
    return line @ stacked(*ends, axis=-2)


def rod(ends: list[Array], stiffness: Array, inertia: Array, exists: Mask, inner: int) -> Shape:
    """A stretch or a twist, whose strain is its first derivative."""
    bubbles, energies = polynomials.bubbles(1, inner)
    has_inner = np.repeat(exists[:, None], inner, axis=1)
    of_ends = chord(ends, len(bubbles) - 1)
    return Shape(of_ends, bubbles, stiffness[..., None] * energies, has_inner, inertia, None)
