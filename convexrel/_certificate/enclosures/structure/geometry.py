"""Enclosures of the geometry. It is certain, except for one factor that may scale a whole truss."""

import numpy as np

from convexrel._certificate.arithmetic.midrad import MidRad
from convexrel._certificate.arithmetic.ranges import ONE, ZERO, Range, ival
from convexrel._certificate.enclosures.structure.monomials import Monomial, Products
from convexrel._certificate.enclosures.structure.quantities import QuantityTerms
from convexrel._certificate.enclosures.structure.sparse import Row, combined, of_rows
from convexrel._errors import InputError
from convexrel._models.structure.description import Structure
from convexrel._models.structure.elements.base import UPRIGHT
from convexrel._models.structure.values.quantities import Quantity

Vector = list[Range]

_INSTEAD = "Give it a number, or use reliability_index with method='global'."


class Geometry:
    """The lengths, directions and supports. Displacements are flattened from (nodes, freedoms).

    Attributes:
        scale: The factor that all the coordinates share.
        lengths: The length of each bar, without that factor.
        directions: The unit vector along each bar.
        freedoms: A column for each displacement that the supports allow. It is not normalised.
    """

    def __init__(self, structure: Structure, quantities: QuantityTerms, products: Products) -> None:
        self._structure, self._quantities = structure, quantities
        mesh, given = structure.mesh, structure.given["coordinates"]
        if not structure.element.is_uniform:
            self._certain(given, "the shape of a frame")
        coordinates = quantities.read(given)
        varying = [each for each in coordinates if each.powers and not each.is_zero]
        self.scale = scale = products.common_factor(varying[:1] or [Monomial()])
        quantities.require(products.term(scale), positive=True)
        for quantity, coordinate in zip(given, coordinates, strict=True):
            if not coordinate.is_zero and coordinate.key != scale.key:
                culprit = quantity if coordinate.powers else given[coordinates.index(varying[0])]
                raise InputError(
                    f"{culprit.label} is uncertain, which changes the directions of the bars. "
                    "certify needs them certain: a variable may only scale the whole truss, with "
                    f"every coordinate a number times that variable. {_INSTEAD}"
                )
        axes, numbers = len(mesh.axes), [(each / scale).constant for each in coordinates]
        spans = [
            [numbers[end + axis] - numbers[start + axis] for axis in range(axes)]
            for start, end in (axes * mesh.ends).tolist()
        ]
        self.lengths = list(map(_length, spans))
        self.directions = [_over(*pair) for pair in zip(spans, self.lengths, strict=True)]
        self.freedoms = self._freedoms()
        self._orientations = self._certain(structure.given.get("orientation", []), "an orientation")

    def length(self, bar: int) -> Monomial:
        """The whole length of a bar."""
        return Monomial(self.lengths[bar]) * self.scale

    def planes(self, bar: int) -> list[tuple[Vector, Vector]]:
        """For each plane of bending, the direction of deflection and the axis of rotation."""
        along = self.directions[bar]
        if len(along) == 2:
            return [([-along[1], along[0]], [ONE])]
        vector = self._orientations[3 * bar : 3 * bar + 3]
        if not vector or vector[0] is None:
            sine = _length(along[:2])
            if sine.lo < UPRIGHT <= sine.hi:
                raise InputError(
                    f"Bar {self._structure.mesh.bars[bar]} is inclined at just the angle at which "
                    "the default orientation changes, so a proof cannot tell which applies. Give "
                    "the bar an orientation."
                )
            vector = [ONE, ZERO, ZERO] if sine.hi < UPRIGHT else [ZERO, ZERO, ONE]
        normal = _cross(along, vector)
        normal = _over(normal, _length(normal))
        across = _cross(normal, along)
        return [(across, normal), (normal, [-each for each in across])]

    def translation(self, bar: int, end: int, vector: Vector) -> Row:
        """The row that takes all the displacements to that of one end of a bar, along a vector."""
        mesh = self._structure.mesh
        return dict(enumerate(vector, int(mesh.ends[bar, end]) * len(mesh.freedoms)))

    def rotation(self, bar: int, end: int, axis: Vector) -> Row:
        """The row that gives the rotation of one end of a bar about an axis."""
        row = self.translation(bar, end, axis)
        return {at + len(self._structure.mesh.axes): entry for at, entry in row.items()}

    def relative(self, bar: int, vector: Vector) -> Row:
        """The row for the displacement of a bar's end less that of its start, along a vector."""
        return combined(*((2 * end - 1, self.translation(bar, end, vector)) for end in (0, 1)))

    def _certain(self, given: list[Quantity], what: str) -> list[Range]:
        """The ranges of quantities that must be certain, with None for those that are missing."""
        numbers = [None if q.is_missing else self._quantities.read([q])[0] for q in given]
        for quantity, number in zip(given, numbers, strict=True):
            if number and number.powers and not number.is_zero:
                raise InputError(
                    f"{quantity.label} is uncertain, and certify needs {what} to be certain. "
                    + _INSTEAD
                )
        return [number and number.constant for number in numbers]

    def _freedoms(self) -> MidRad:
        mesh, given = self._structure.mesh, self._structure.given.get("normals", [])
        axes, count = len(mesh.axes), len(mesh.freedoms)
        numbers = self._certain(given, "the slope of a roller")
        is_on_a_roller = np.isin(mesh.free // count, mesh.inclined) & (mesh.free % count < axes)
        columns = [{at: ONE} for at in mesh.free[~is_on_a_roller].tolist()]
        for roller, node in enumerate(mesh.inclined.tolist()):
            starts = axes * (roller * axes + np.arange(mesh.fixed[node, :axes].sum()))
            for tangent in _tangents([numbers[at : at + axes] for at in starts]):
                columns.append({node * count + axis: entry for axis, entry in tangent.items()})
        return of_rows(columns, mesh.fixed.size).transposed


def _length(vector: Vector) -> Range:
    return ival.sqrt(sum(map(ival.sqr, vector), ZERO))


def _over(vector: Vector, length: Range) -> Vector:
    return [part / length for part in vector]


def _cross(a: Vector, b: Vector) -> Vector:
    return [a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)]


def _tangents(normals: list[Vector]) -> list[Row]:
    """A basis of the vectors that are exactly perpendicular to some normals."""
    if len(normals) == len(normals[0]):
        return []
    if len(normals) == 2:
        return [dict(enumerate(_cross(*normals)))]
    (normal,) = normals
    pivot = int(np.argmax([entry.mag for entry in normal]))
    return [{k: normal[pivot], pivot: -normal[k]} for k in range(len(normal)) if k != pivot]
