"""The eigenproblem of a structure's vibration or buckling, with terms as its parameters."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.midrad import MidRad
from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.arithmetic.ranges import ONE, ival
from convexrel._certificate.enclosures.structure import shapes
from convexrel._certificate.enclosures.structure.geometry import Vector
from convexrel._certificate.enclosures.structure.members import Bending
from convexrel._certificate.enclosures.structure.monomials import PI, Monomial
from convexrel._certificate.enclosures.structure.pencil import Eigenvalue, Pencil
from convexrel._certificate.enclosures.structure.responses import Latest
from convexrel._certificate.enclosures.structure.shapes import CHORD, ONE_ALONG, Polynomial
from convexrel._certificate.enclosures.structure.sparse import Row, combined, of_rows
from convexrel._certificate.enclosures.structure.statics import Statics
from convexrel._errors import InputError
from convexrel._models.structure.elements.bending import STIFFNESS
from convexrel._models.structure.elements.euler import euler_load
from convexrel._models.structure.solution.eigenmodes import inner_freedoms

MOST_UNKNOWNS = 1500  # the matrices are dense, and one factorisation must fit into the time limit
_LEAST_WORKSPACE = 1_000_000  # each box takes a factorisation, so batches are kept small

Movement = dict[Polynomial, Row]  # each shape function along a member, with its amplitude


class Weight(NamedTuple):
    """A member's mass, or its compressive force over its length, and how that varies along it."""

    value: Monomial
    along: Polynomial = ONE_ALONG


def eigenvalue_terms(statics: Statics, loading: int | None) -> list[Term]:
    """The eigenvalue μ of each mode of buckling in a loading, or of vibration if that is None."""
    return _Assembly(statics, loading).terms()


class _Assembly:
    """Assembles the eigenproblem. Its unknowns are those of the nodes, then the inner freedoms."""

    def __init__(self, statics: Statics, loading: int | None) -> None:
        self._statics, self._loading, self._geometry = statics, loading, statics.geometry
        structure = self._structure = statics.structure
        self._size, self._inner = structure.mesh.fixed.size, inner_freedoms(structure)
        self._modes = [(mode.row, mode.flexibility) for mode in statics.members.modes]
        self._parts: list[tuple[Movement, list[Weight]]] = []
        for bar in range(len(structure.mesh.bars)):
            self._parts += self._vibrating(bar) if loading is None else self._buckling(bar, loading)
        if loading is None:
            self._parts += self._lumped()

    def terms(self) -> list[Term]:
        products, structure = self._statics.products, self._structure
        free, inner = self._geometry.freedoms, self._size - structure.mesh.fixed.size
        if (count := free.mid.shape[1] + inner) > MOST_UNKNOWNS:
            raise InputError(
                f"A proof of a frequency or a buckling load takes up to {MOST_UNKNOWNS} unknowns, "
                f"since it works with dense matrices, and this structure has {count}. Ask for "
                "fewer modes, use reliability_index, or leave out prove=True."
            )
        blocks = (free.mid, np.eye(inner)), (free.rad, np.zeros((inner, inner)))
        unknowns = MidRad(*(scipy.linalg.block_diag(*each) for each in blocks))
        deformations = of_rows([row for row, _ in self._modes], self._size) @ unknowns
        modes, operands = self._statics.modes(deformations, [each for _, each in self._modes])
        rows: list[Row] = []
        table = []
        for movement, weights in self._parts:
            for value, along in weights:
                integrals = shapes.gram(tuple(movement), along, self._loading is not None)
                for i, j in itertools.product(range(len(movement)), repeat=2):
                    entry = integrals[i][j]
                    table.append((len(rows) + i, len(rows) + j, len(operands), entry.lo, entry.hi))
                operands.append(products.term(value))
            rows += movement.values()
        *places, low, high = np.array(table, dtype=float).reshape(-1, 5).T
        row, column, owner = np.array(places, dtype=np.intp)
        entries, moves = MidRad.of(ival.Interval(low, high)), of_rows(rows, self._size) @ unknowns
        enclose = Latest(
            Pencil(modes, moves, (row, column), entries, owner, structure.modes).enclose
        )
        workspace = max(20 * count**2, _LEAST_WORKSPACE)
        own = (Eigenvalue(enclose, mode, workspace) for mode in range(structure.modes))
        return [Term(operation, tuple(operands)) for operation in own]

    def _vibrating(self, bar: int) -> Iterator[tuple[Movement, list[Weight]]]:
        if "density" not in self._structure.given:
            return
        members, of = self._statics.members, self._statics.quantities.of
        along, per_area = (
            self._geometry.directions[bar],
            of(bar, "density") * self._geometry.length(bar),
        )
        mass = [Weight(per_area * of(bar, "area"))]
        yield self._chord(bar, along) | self._bubbles(members.stretches[bar]), mass
        yield from ((movement, mass) for movement in self._lateral(bar))
        if bar in members.twists:
            ends = {CHORD[end]: self._geometry.rotation(bar, end, along) for end in (0, 1)}
            polar = [
                Weight(per_area * of(bar, key)) for key in ("second_moment", "minor_second_moment")
            ]
            yield ends | self._bubbles(members.twists[bar]), polar

    def _lumped(self) -> Iterator[tuple[Movement, list[Weight]]]:
        mesh = self._structure.mesh
        for node, given in enumerate(self._structure.given.get("masses", [])):
            for axis in range(len(mesh.axes)) if given.value != 0 else ():
                (mass,) = self._statics.quantities.read([given], positive=True)
                yield {ONE_ALONG: {node * len(mesh.freedoms) + axis: ONE}}, [Weight(mass)]

    def _buckling(self, bar: int, loading: int) -> Iterator[tuple[Movement, list[Weight]]]:
        statics, length = self._statics, self._geometry.length(bar)
        forces = [statics.term(loading, at) for at in statics.along("force", bar).coefficients]
        pairs = zip(forces, CHORD if len(forces) > 1 else [ONE_ALONG], strict=True)
        weights = [Weight(Monomial.of(terms.negative(n)) / length, along) for n, along in pairs]
        yield from ((movement, weights) for movement in self._lateral(bar))
        given = self._structure.given.get("second_moment")
        if self._structure.element.is_uniform and given and not given[bar].is_missing:
            keys = "modulus", "second_moment", "effective_length_factor"
            modulus, second_moment, factor = (statics.quantities.of(bar, key) for key in keys)
            bow, per_energy = shapes.bubble(1, 0)
            load = euler_load(modulus, second_moment, factor * length, PI)
            yield {bow: self._new_freedom(Monomial(ONE * per_energy) * length / load)}, weights

    def _lateral(self, bar: int) -> Iterator[Movement]:
        if planes := self._statics.members.planes[bar]:
            yield from (self._deflection(bar, plane) for plane in planes)
            return
        # Each global axis is projected onto the plane across the bar. The squares of the
        # displacements along those projections add up to the square of the lateral one.
        along = self._geometry.directions[bar]
        for axis, share in enumerate(along):
            yield self._chord(
                bar, [(at == axis) * 1.0 - share * each for at, each in enumerate(along)]
            )

    def _deflection(self, bar: int, plane: Bending) -> Movement:
        movement, length = self._chord(bar, plane.across), self._geometry.lengths[bar]
        unit = Monomial(length) / plane.rigidity
        tables = shapes.of_modes(plane.hinges), plane.modes, STIFFNESS[plane.hinges].tolist()
        for shape, mode, stiffness in zip(*tables, strict=True):
            if mode is None:  # a hinge releases it
                row = self._new_freedom(Monomial(ONE / stiffness) * unit)
            else:
                row = self._modes[mode][0]
            movement[shape] = combined((length, row))
        for shape, per_energy in (shapes.bubble(2, at) for at in range(self._inner)):
            row = self._new_freedom(Monomial(ONE * per_energy) * unit)
            movement[shape] = combined((length, row))
        return movement

    def _chord(self, bar: int, vector: Vector) -> Movement:
        return {CHORD[end]: self._geometry.translation(bar, end, vector) for end in (0, 1)}

    def _bubbles(self, mode: int) -> Movement:
        """The shapes of stretch or twist that vanish at both ends, each with a new unknown."""
        own = (shapes.bubble(1, at) for at in range(self._inner))
        return {s: self._new_freedom(Monomial(ONE * per) * self._modes[mode][1]) for s, per in own}

    def _new_freedom(self, flexibility: Monomial) -> Row:
        row, self._size = {self._size: ONE}, self._size + 1
        self._modes.append((row, flexibility))
        return row
