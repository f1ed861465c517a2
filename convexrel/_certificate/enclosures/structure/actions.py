"""One loading as a sum of actions. Each is an uncertain value times a known distribution."""

import functools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from convexrel._certificate.arithmetic.midrad import MidRad
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.enclosures.structure.geometry import Geometry
from convexrel._certificate.enclosures.structure.members import Members
from convexrel._certificate.enclosures.structure.monomials import Monomial, Products
from convexrel._certificate.enclosures.structure.quantities import QuantityTerms
from convexrel._certificate.enclosures.structure.solution import Patterns
from convexrel._certificate.enclosures.structure.sparse import matrix, of_rows
from convexrel._models.structure.description import Structure
from convexrel._models.structure.property_table import ACTIONS

Parts = list[tuple[int, Monomial]]  # pairs of a row and a quantity that adds to it


class Actions:
    """Reads the loadings of a structure. Displacements are measured in multiples of `unit`.

    Attributes:
        deformations: The matrix B, which takes all the displacements to the modes' deformations.
    """

    def __init__(
        self,
        structure: Structure,
        geometry: Geometry,
        members: Members,
        quantities: QuantityTerms,
        products: Products,
        unit: Monomial,
    ) -> None:
        self._structure, self._geometry, self._members = structure, geometry, members
        self._quantities, self._products, self._unit = quantities, products, unit
        mesh = structure.mesh
        self._heights = mesh.fixed.size, len(mesh.bars) * len(mesh.axes), len(members.modes)
        self.deformations = of_rows([mode.row for mode in members.modes], mesh.fixed.size)
        self._mass = functools.cache(self._mass_per_length)

    def of(self, loading: int) -> tuple[list[Term], Patterns]:
        """The terms of one loading's actions, and the effect of a unit of each."""
        given = {key: list(self._given(key, loading)) for key in ACTIONS}
        moved = [(at, each / self._unit) for at, each in given["settlements"]]
        freedoms, lines, modes = self._heights
        parts = given["loads"], self._lines(given), self._free(given), moved
        columns = {self._products.unit(Monomial()): 0}
        entries = [
            [
                (at, columns.setdefault(self._products.unit(p), len(columns)), p.constant)
                for at, p in own
            ]
            for own in parts
        ]
        loads, along, free, settlements = (
            matrix(own, (height, len(columns)))
            for own, height in zip(entries, (freedoms, lines, modes, freedoms), strict=True)
        )
        held, unbalanced = None, loads
        if entries[1]:
            to_ends, to_modes = self._of_lines
            loads, held = loads + to_ends @ along, to_modes @ along
            unbalanced = loads - self.deformations.transposed @ held
        if moved:  # a settlement acts like a lack of fit in the members at that support
            # A spring is not stretched, since its foot settles with the node.
            stretched = self.deformations @ settlements
            is_member = [[not mode.is_spring] for mode in self._members.modes]
            free = free - stretched * MidRad.exact(np.array(is_member, dtype=float))
        direct = {"move": settlements, "load": loads, "line": along, "mode": held}
        return list(columns), Patterns(
            self._geometry.freedoms.transposed @ unbalanced,
            free if entries[2] or moved else None,
            {key: each for key, each in direct.items() if each is not None and each.rad.any()},
        )

    def _given(self, key: str, loading: int) -> Iterator[tuple[int, Monomial]]:
        """The entries of one kind of action that are not 0, with their factors and switches."""
        structure, read = self._structure, self._quantities.read
        if key not in structure.given:
            return
        if "factors" not in structure.given:
            for slot, quantity in enumerate(structure.in_case(key, loading)):
                if quantity.value != 0:
                    yield slot, read([quantity])[0]
            return
        for slot, *at in self._shares[key, loading]:
            keys = zip((key, "factors", "switches"), at, strict=True)
            entry, factor, switch = read([structure.given[own][place] for own, place in keys])
            yield slot, entry * factor * switch

    @functools.cached_property
    def _shares(self) -> dict[tuple[str, int], list[tuple[int, ...]]]:
        structure, shares = self._structure, defaultdict(list)
        for key in structure.given.keys() & ACTIONS:
            size = len(structure.given[key]) // len(structure.cases)
            for target, *sources in structure.shares(key):
                shares[key, target // size].append((target % size, *sources))
        return shares

    def _lines(self, given: dict[str, Parts]) -> Parts:
        """The loads along the bars, with self-weight, multiplied by the scale of the geometry."""
        mesh = self._structure.mesh
        weights = [
            (bar * len(mesh.axes) + axis, gravity * self._mass(bar))
            for axis, gravity in given["gravity"]
            for bar in range(len(mesh.bars))
        ]
        return [(at, each * self._geometry.scale) for at, each in given["bar_loads"]] + weights

    def _mass_per_length(self, bar: int) -> Monomial:
        density = self._quantities.of(bar, "density", positive=False)
        return density * self._quantities.of(bar, "area") * self._geometry.scale

    def _free(self, given: dict[str, Parts]) -> Parts:
        """The elongations that the bars would have if their ends were free."""
        length, of = self._geometry.length, self._quantities.of
        thermal = [
            (bar, of(bar, "expansion", positive=False) * rise * length(bar))
            for bar, rise in given["temperature"]
        ]
        parts = [*given["lack_of_fit"], *thermal]
        return [(self._members.stretches[bar], each / self._unit) for bar, each in parts]

    @functools.cached_property
    def _of_lines(self) -> tuple[MidRad, MidRad]:
        """Two matrices that act on the loads along the bars.

        The first puts half of each load on either end. The second gives the forces of the modes
        while the ends are held fixed.
        """
        mesh, (freedoms, lines, _) = self._structure.mesh, self._heights
        axes = len(mesh.axes)
        halves = (
            (
                int(node) * len(mesh.freedoms) + axis,
                bar * axes + axis,
                self._geometry.lengths[bar] / 2,
            )
            for (bar, _), node in np.ndenumerate(mesh.ends)
            for axis in range(axes)
        )
        held = of_rows([mode.held for mode in self._members.modes], lines)
        return matrix(halves, (freedoms, lines)), held
