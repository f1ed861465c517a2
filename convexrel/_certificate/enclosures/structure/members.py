"""The deformation modes of the members and springs, and the responses along the members.

This repeats the algebra of `_models/structure/elements` in interval arithmetic.
"""

import math
from typing import NamedTuple

import numpy as np

from convexrel._certificate.arithmetic.ranges import ONE, Range
from convexrel._certificate.enclosures.structure.geometry import Geometry, Vector
from convexrel._certificate.enclosures.structure.monomials import Monomial
from convexrel._certificate.enclosures.structure.quantities import QuantityTerms
from convexrel._certificate.enclosures.structure.sparse import Row, combined
from convexrel._models.structure.description import Structure
from convexrel._models.structure.elements.bending import IS_RELEASED, MODES, STIFFNESS

# A response as a linear combination. Each key is a kind and a position. The kinds are "mode" (the
# force of a mode), "move" (the displacement of a freedom), "load" (the load on a freedom) and
# "line" (a component of the load along a bar).
Functional = dict[tuple[str, int], Range]

_SECOND_MOMENTS = "second_moment", "minor_second_moment"


class Mode(NamedTuple):
    """One way in which a member or a spring deforms.

    Attributes:
        held: The row that takes the loads along the bars to its force while the ends are fixed.
        is_spring: Whether it is a spring, whose force is part of a reaction.
    """

    row: Row
    flexibility: Monomial
    held: Row
    is_spring: bool = False


class Bending(NamedTuple):
    """The bending of a member in one plane.

    Attributes:
        hinges: Which ends are hinged, as a row of the tables in `elements/bending.py`.
        modes: The position of each of its two modes, or `None` if a hinge releases it.
    """

    across: Vector
    rigidity: Monomial
    hinges: int
    modes: list[int | None]


class Members:
    """All the modes of a structure.

    Attributes:
        stretches: The mode of each bar's elongation.
        twists: The mode of each bar's twist, for the bars that have one.
        planes: The bending of each bar.
    """

    def __init__(self, structure: Structure, geometry: Geometry, quantities: QuantityTerms) -> None:
        self._structure, self._geometry, self._quantities = structure, geometry, quantities
        self.modes: list[Mode] = []
        self.stretches: list[int] = []
        self.twists: dict[int, int] = {}
        self.planes: list[list[Bending]] = []
        mesh = structure.mesh
        for bar in range(len(mesh.bars)):
            self._add_member(bar)
        for at in np.flatnonzero(mesh.sprung).tolist():
            (stiffness,) = quantities.read([structure.given["springs"][at]], positive=True)
            self._add(Mode({at: ONE}, stiffness**-1, {}, is_spring=True))
        along = structure.given.get("bar_loads", [])
        loaded = [at // len(mesh.axes) for at, each in enumerate(along) if each.value != 0]
        self._loaded = {at % len(mesh.bars) for at in loaded}

    def section(self, kind: str, bar: int) -> tuple[Monomial, list[Functional]]:
        """A response along a bar: a factor, and the coefficients of a polynomial in ξ.

        A drift is a displacement, so the caller must still multiply it by `Statics.unit`.
        """
        if kind in ("force", "stress"):
            force: Functional = {("mode", self.stretches[bar]): ONE}
            factor = self._quantities.of(bar, "area") ** -1 if kind == "stress" else Monomial()
            if not (self.planes[bar] and (load := self._load(bar, self._geometry.directions[bar]))):
                return factor, [force]
            length = self._geometry.lengths[bar]
            return factor, [combined((1, force), (length / 2, load)), combined((-length, load))]
        if kind == "torque":
            return Monomial(), [{("mode", self.twists[bar]): ONE} if bar in self.twists else {}]
        if not self.planes[bar]:
            return Monomial(), [{}]
        plane = self.planes[bar][kind.startswith("minor_")]
        return self._of_bending(kind.removeprefix("minor_"), bar, plane)

    def reaction(self, freedom: int) -> Functional:
        """The reaction at a freedom: the sum of the members' end forces, less the load there."""
        own = {at: mode.row for at, mode in enumerate(self.modes) if not mode.is_spring}
        forces = {("mode", at): row[freedom] for at, row in own.items() if freedom in row}
        return forces | {("load", freedom): -ONE}

    def _add(self, mode: Mode) -> int:
        self.modes.append(mode)
        return len(self.modes) - 1

    def _add_member(self, bar: int) -> None:
        geometry, mesh, of = self._geometry, self._structure.mesh, self._quantities.of
        along, length = geometry.directions[bar], geometry.length(bar)
        flexibility = length / (of(bar, "modulus") * of(bar, "area"))
        self.stretches.append(self._add(Mode(geometry.relative(bar, along), flexibility, {})))
        planes = [] if self._structure.element.is_uniform else geometry.planes(bar)
        moments = (of(bar, "modulus") * of(bar, key) for key in _SECOND_MOMENTS)
        self.planes.append([self._bend(bar, *plane, next(moments)) for plane in planes])
        if len(planes) == 2:
            flexibility = length / (of(bar, "shear_modulus") * of(bar, "torsion_constant"))
            turns = ((2 * end - 1, geometry.rotation(bar, end, along)) for end in (0, 1))
            if not mesh.idle[mesh.ends[bar]].any():
                self.twists[bar] = self._add(Mode(combined(*turns), flexibility, {}))

    def _bend(self, bar: int, across: Vector, axis: Vector, rigidity: Monomial) -> Bending:
        geometry, length = self._geometry, self._geometry.lengths[bar]
        chord = geometry.relative(bar, across)
        turns = [
            combined((1, geometry.rotation(bar, e, axis)), (-1 / length, chord)) for e in (0, 1)
        ]
        hinges, modes = int(self._structure.mesh.hinged[bar] @ [2, 1]), list[int | None]()
        tables = MODES[hinges].tolist(), STIFFNESS[hinges].tolist(), IS_RELEASED[hinges]
        for shares, stiffness, is_released in zip(*tables, strict=True):
            # A load w turns the ends of a simple beam by ± w L³ / 24 EI. Fixed ends prevent that.
            moment = length * length * stiffness * (shares[1] - shares[0]) / 24
            held = combined((moment, dict(enumerate(across, bar * len(across)))))
            row = combined(*zip(shares, turns, strict=True))
            mode = Mode(row, Monomial(length / stiffness) / rigidity, held)
            modes.append(None if is_released else self._add(mode))
        return Bending(across, rigidity, hinges, modes)

    def _load(self, bar: int, vector: Vector) -> Functional:
        """One component of the load on each unit of length; empty if the bar never has one."""
        if bar not in self._loaded and "gravity" not in self._structure.given:
            return {}
        return {("line", at): part for at, part in enumerate(vector, bar * len(vector))}

    def _of_bending(self, kind: str, bar: int, plane: Bending) -> tuple[Monomial, list[Functional]]:
        length = self._geometry.lengths[bar]
        if kind == "drift":
            row = self._geometry.relative(bar, plane.across)
            return Monomial(), [{("move", at): entry for at, entry in row.items()}]
        pairs = list(zip(plane.modes, MODES[plane.hinges].tolist(), strict=True))
        start, end = (
            {("mode", at): ONE * shares[side] for at, shares in pairs if at is not None}
            for side in (0, 1)
        )
        parabola = combined((length * length / 2, self._load(bar, plane.across)))
        moment = [combined((-1, start)), combined((1, start), (1, end), (-1, parabola))]
        moment += [parabola] if parabola else []
        if kind == "moment":
            return Monomial(), moment
        if kind == "shear":
            return Monomial(), [combined((k / length, each)) for k, each in enumerate(moment)][1:]
        powers = [combined((length * length / (k + 1) / (k + 2), c)) for k, c in enumerate(moment)]
        return plane.rigidity**-1, [{}, combined(*((-1, each) for each in powers)), *powers]


def in_bernstein_form(powers: list[Functional]) -> list[Functional]:
    """The same polynomial, by its coefficients for `Bernstein`."""
    degree = len(powers) - 1
    return [
        combined(*((ONE * math.comb(k, j) / math.comb(degree, j), powers[j]) for j in range(k + 1)))
        for k in range(degree + 1)
    ]
