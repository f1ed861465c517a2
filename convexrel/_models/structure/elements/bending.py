"""The bending of members in one plane.

Let θ₁ and θ₂ be the rotations of the ends relative to the chord. The strain energy is EI / 2L times
4θ₁² + 4θ₁θ₂ + 4θ₂². Each way to write that as a sum of two squares defines two modes. With one
hinge, they are chosen so that one mode turns only the hinged end. The hinge releases that mode.
"""

from __future__ import annotations

from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np

from convexrel._arrays import Array
from convexrel._models.structure.elements import polynomials
from convexrel._models.structure.elements.base import Shape, chord, dot, stacked

if TYPE_CHECKING:
    from convexrel._models.structure.elements.beam import Beam

# For no hinge, one at the end, one at the start, and both: each mode in terms of (θ₁, θ₂),
# its stiffness in units of EI / L, and whether it is released.
MODES = np.array([[[-1, 1], [1, 1]], [[1, 0], [1, 2]], [[0, 1], [2, 1]], [[-1, 1], [1, 1]]], float)
STIFFNESS = np.array([[1.0, 3.0], [3.0, 1.0], [3.0, 1.0], [1.0, 3.0]])
IS_RELEASED = np.array([[False, False], [False, True], [False, True], [True, True]])


class Bending:
    """Members that deflect in the direction ``across``, and so turn about ``normal``."""

    def __init__(self, beam: Beam, across: Array, normal: Array, second_moment: Array) -> None:
        self._beam, self._across, self._normal, self._length = beam, across, normal, beam.length
        self._rigidity = beam.values["modulus"] * second_moment
        self._hinges = beam.mesh.hinged @ np.array([2, 1])
        self._modes, self._is_released = MODES[self._hinges], IS_RELEASED[self._hinges]

    @cached_property
    def rows(self) -> Array:
        """The rows of B for its two modes."""
        turn = self._beam.relative(self._across / self._length[..., None])
        ends = [self._beam.rotation(end, self._normal) - turn for end in (0, 1)]
        return np.asarray(self._modes @ stacked(*ends, axis=-2))

    def stiffnesses(self) -> list[Array]:
        """The stiffnesses of its two modes, which are 0 where a hinge releases them."""
        unit = self._rigidity / self._length
        return [unit * own for own in (STIFFNESS[self._hinges] * ~self._is_released).T]

    def free_deformations(self) -> list[Array]:
        """A uniform load w turns the ends of a simple beam by ± w L³ / 24 EI."""
        turn = self._load * self._length**3 / (24 * self._rigidity)
        return [turn * own for own in (self._modes[..., 0] - self._modes[..., 1]).T]

    def along(self, kind: str, forces: Array, moves: Array) -> Array:
        """As `Element.along`. The moment is EI times the curvature, and the shear its slope."""
        length = self._length
        if kind == "drift":
            return dot(self._beam.relative(self._across), moves)[..., None]
        start, end = (dot(self._modes[..., at], forces) for at in (0, 1))
        parabola = self._load * length**2 / 2
        moment = [-start, start + end - parabola, parabola]
        if kind == "moment":
            return stacked(*moment)
        if kind == "shear":
            return stacked(moment[1] / length, 2 * moment[2] / length)
        scale = length**2 / self._rigidity
        powers = [scale * each / ((at + 1) * (at + 2)) for at, each in enumerate(moment)]
        return stacked(0.0, -sum(powers), *powers)

    def shape(self, inner: int) -> Shape:
        """The deflection, whose inner freedoms are the released modes and some higher ones."""
        beam, length = self._beam, self._length
        shapes, energies = _shapes(inner)
        own, bends = shapes[self._hinges], ~beam.mesh.tension_only[:, None]
        line = chord([beam.translation(end, self._across) for end in (0, 1)], own.shape[1] - 1)
        held = (own[..., :2] * ~self._is_released[:, None]) @ (length[..., None, None] * self.rows)
        exists = np.hstack([self._is_released, np.ones((len(own), inner), dtype=bool)]) & bends
        stiffness = (self._rigidity / length**3)[..., None] * energies[self._hinges]
        return Shape(line + held, own, stiffness, exists, beam.values["area"], self._across, True)

    @cached_property
    def _load(self) -> Array:
        return self._beam.load_along(self._across)


@cache
def _shapes(inner: int) -> tuple[Array, Array]:
    """For each arrangement of hinges, the shapes of all the modes, and their stiffnesses."""
    bubbles, energies = polynomials.bubbles(2, inner)
    of_ends = [[0.0, 1.0, -2.0, 1.0], [0.0, 0.0, -1.0, 1.0]]  # Hermite's cubics for θ₁ and θ₂
    cubics = np.array([polynomials.series(each, len(bubbles) - 1) for each in of_ends]).T
    shapes = [np.hstack([cubics @ np.linalg.inv(modes), bubbles]) for modes in MODES]
    return np.array(shapes), np.array([[*each, *energies] for each in STIFFNESS])
