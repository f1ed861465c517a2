"""An Euler-Bernoulli member: it stretches and bends, and in space it twists and bends two ways."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._models.structure.elements.base import Element, Shape, dot, rod, stacked
from convexrel._models.structure.elements.bending import Bending
from convexrel._models.structure.property_table import PROPERTIES

_OF_BENDING = "shear", "moment", "deflection", "drift"
_IN_SPACE = "minor_second_moment", "torsion_constant", "shear_modulus"
_LEAST_SINE = 1e-6  # the least sine of the angle between a member and its orientation


class Beam(Element):
    """The members of a frame.

    Their modes are the elongation, two modes of bending in each plane, and in space the twist.
    """

    noun = "frame"
    description = "a first-order, linear elastic frame of Euler–Bernoulli members"
    reads = (*Element.reads, "second_moment", *_IN_SPACE, "orientation")
    is_uniform = False
    euler_argument = "effective_length_factor"  # every member has I, so K must be stated

    @staticmethod
    def freedoms(axes: str) -> tuple[str, ...]:
        return *axes, *(f"r{axis}" for axis in ("z" if len(axes) == 2 else axes))

    @staticmethod
    def sections(axes: str) -> tuple[str, ...]:
        in_space = ("torque", *(f"minor_{kind}" for kind in _OF_BENDING))
        return "force", "stress", *_OF_BENDING, *(in_space if len(axes) == 3 else ())

    def across(self) -> dict[str, Array]:
        main = super().across()
        return main | {"minor_": np.cross(self.direction, main[""])} if self._is_in_space else main

    def must_be_positive(self) -> dict[str, Array]:
        keys = "second_moment", *(_IN_SPACE if self._is_in_space else ())
        values = super().must_be_positive() | {PROPERTIES[k].title: self.of(k) for k in keys}
        if "orientation" in self.values:
            sine = np.sqrt(dot(self._web, self._web))
            values["angle to the orientation"] = np.where(sine > _LEAST_SINE, sine, 0.0)
        return values

    def mode_rows(self) -> Array:
        rows = [plane.rows[..., mode, :] for plane in self._planes for mode in (0, 1)]
        if self._is_in_space:
            rows.append(self.rotation(1, self.direction) - self.rotation(0, self.direction))
        return np.ascontiguousarray(stacked(self.relative(self.direction), *rows, axis=-2))

    def mode_stiffnesses(self) -> Array:
        others = [stiffness for plane in self._planes for stiffness in plane.stiffnesses()]
        if self._is_in_space:
            others.append(self._torsional_stiffness() * self._twists)
        return stacked(self._axial_stiffness(), *others)

    def free_deformations(self) -> Array:
        bent = [turn for plane in self._planes for turn in plane.free_deformations()]
        return stacked(self._free_elongation(), *bent, *[0.0] * self._is_in_space)

    def along(self, kind: str, forces: Array, moves: Array) -> Array:
        if kind in ("force", "stress"):
            total = self.load_along(self.direction) * self.length
            force = stacked(forces[..., 0] + total / 2, -total)
            return force if kind == "force" else force / self.values["area"][..., None]
        if kind == "torque":
            return forces[..., -1:]
        at = int(kind.startswith("minor_"))
        own = forces[..., 1 + 2 * at : 3 + 2 * at]
        return self._planes[at].along(kind.removeprefix("minor_"), own, moves)

    def shapes(self, inner: int) -> Iterator[Shape]:
        yield self._axial_shape(inner)
        yield from (plane.shape(inner) for plane in self._planes)
        if self._is_in_space:
            ends = [self.rotation(end, self.direction) for end in (0, 1)]
            polar = (self.of("second_moment") + self.of("minor_second_moment")) * self._twists
            yield rod(ends, self._torsional_stiffness(), polar, self._twists, inner)

    def of(self, key: str) -> Array:
        """A property for bending or torsion, which a tension-only bar need not have."""
        return np.where(self.mesh.tension_only, 1.0, self.values[key])

    def load_along(self, vector: Array) -> Array:
        """One component of the line load. It is 0 for a tension-only bar, whose nodes take it."""
        return dot(self.line_loads, vector) * ~self.mesh.tension_only

    def rotation(self, end: int, axis: Array) -> Array:
        """The row that takes the ends' movements to the rotation of one end about an axis."""
        return self._row(end * len(self.mesh.freedoms) + len(self.mesh.axes), axis)

    @property
    def _is_in_space(self) -> bool:
        return len(self.mesh.axes) == 3

    @cached_property
    def _planes(self) -> list[Bending]:
        if not self._is_in_space:
            return [Bending(self, self.across()[""], np.ones(1), self.of("second_moment"))]
        across, normal = self.across().values()
        return [
            Bending(self, across, normal, self.of("second_moment")),
            Bending(self, normal, -across, self.of("minor_second_moment")),
        ]

    @cached_property
    def _twists(self) -> Mask:
        """Which members carry torque. A hinge transmits it, unless its node is free to turn."""
        mesh = self.mesh
        return np.asarray(~(mesh.idle[mesh.ends].any(axis=(1, 2)) | mesh.tension_only))

    def _torsional_stiffness(self) -> Array:
        return self.of("shear_modulus") * self.of("torsion_constant") / self.length
