"""A pin-ended bar, which has one mode: its elongation."""

from collections.abc import Iterator

import numpy as np

from convexrel._arrays import Array
from convexrel._models.structure.elements import polynomials
from convexrel._models.structure.elements.base import Element, Shape, chord
from convexrel._models.structure.elements.euler import euler_load


class Bar(Element):
    """The members of a truss. Their loads go to their ends, and they vibrate without bending."""

    noun = "truss"
    description = "a linear elastic, pin-jointed truss"
    is_uniform = True
    euler_argument = "second_moment"  # a truss is given I for buckling alone

    @staticmethod
    def freedoms(axes: str) -> tuple[str, ...]:
        return tuple(axes)

    @staticmethod
    def sections(axes: str) -> tuple[str, ...]:
        return "force", "stress", "shear", "moment"

    def mode_rows(self) -> Array:
        return self.relative(self.direction)[..., None, :]

    def mode_stiffnesses(self) -> Array:
        return self._axial_stiffness()[..., None]

    def free_deformations(self) -> Array:
        return self._free_elongation()[..., None]

    def along(self, kind: str, forces: Array, moves: Array) -> Array:
        if kind == "stress":
            return forces / self.values["area"][..., None]
        return forces if kind == "force" else 0 * forces

    def shapes(self, inner: int) -> Iterator[Shape]:
        yield self._axial_shape(inner)
        area, none = self.values["area"], np.zeros((len(self.mesh.bars), 0), dtype=bool)
        for axis, unit in enumerate(np.eye(len(self.mesh.axes))):
            # The parts of the global axes that lie across a bar add up to its lateral movement.
            across = unit - self.direction * self.direction[..., [axis]]
            line = chord([self.translation(end, across) for end in (0, 1)], 1)
            yield Shape(line, np.zeros((2, 0)), area[..., None] * none, none, area, unit, True)
        if "second_moment" in self.values:
            yield self._bow()

    def _bow(self) -> Shape:
        """A bow between the pins, whose stiffness makes the bar buckle at the Euler load."""
        values, length = self.values, self.length
        known = ~np.isnan(values["second_moment"].real)
        exists = known.all(axis=tuple(range(known.ndim - 1))) & ~self.mesh.tension_only
        second_moment = np.where(exists, values["second_moment"], 1.0)
        effective = values["effective_length_factor"] * length
        bow, energy = polynomials.bubbles(1, 1)
        stiffness = euler_load(values["modulus"], second_moment, effective) * energy / length
        of_ends = np.zeros((*length.shape, len(bow), 2 * len(self.mesh.freedoms)))
        return Shape(
            of_ends, bow, stiffness[..., None], exists[:, None], 0 * length, self.across()[""], True
        )
