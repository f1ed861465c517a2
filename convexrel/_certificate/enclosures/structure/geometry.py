"""The geometry of a truss, enclosed. It is certain, but for one factor that scales all of it."""

from collections.abc import Mapping

import numpy as np

from convexrel._certificate.arithmetic.midrad import MidRad
from convexrel._certificate.arithmetic.ranges import ONE, ZERO, Range, ival
from convexrel._certificate.enclosures.structure.monomials import Monomial, Products
from convexrel._certificate.enclosures.structure.quantities import QuantityTerms
from convexrel._errors import InputError
from convexrel._models.structure.limit_state import BoundStructure

_INSTEAD = "Give it a number, or use reliability_index with method='global'."


def matrix(entries: Mapping[tuple[int, int], Range], shape: tuple[int, int]) -> MidRad:
    """The matrix that has these entries, and zeros elsewhere."""
    low, high = np.zeros(shape), np.zeros(shape)
    for place, entry in entries.items():
        low[place], high[place] = entry.lo, entry.hi
    return MidRad.of(ival.Interval(low, high))


class Geometry:
    """Movements are flattened (nodes, axes).

    Attributes:
        lengths: Of each bar.
        elongations: The matrix from movements to the bars' elongations.
        freedoms: A column for each movement that the supports allow, of any length.
    """

    def __init__(
        self, truss: BoundStructure, quantities: QuantityTerms, products: Products
    ) -> None:
        mesh, given = truss.mesh, truss.structure.given["coordinates"]
        coordinates = quantities.read(given)
        varying = [each for each in coordinates if each.powers and not each.is_zero]
        scale = products.common_factor(varying[:1] or [Monomial()])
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
        self.lengths, entries = [], {}
        for bar, (start, end) in enumerate((axes * mesh.ends).tolist()):
            span = [numbers[end + axis] - numbers[start + axis] for axis in range(axes)]
            length = ival.sqrt(sum(map(ival.sqr, span), ZERO))
            self.lengths.append(Monomial(length) * scale)
            for axis, part in enumerate(span):
                entries[bar, start + axis], entries[bar, end + axis] = -part / length, part / length
        self.elongations = matrix(entries, (len(mesh.bars), mesh.fixed.size))
        self.freedoms = _freedoms(truss, quantities)


def _freedoms(truss: BoundStructure, quantities: QuantityTerms) -> MidRad:
    mesh, given = truss.mesh, truss.structure.given.get("normals", [])
    axes, numbers = len(mesh.axes), quantities.read(given)
    for quantity, number in zip(given, numbers, strict=True):
        if number.powers:
            raise InputError(
                f"{quantity.label} is uncertain, and certify needs the slope of a roller to be "
                f"certain. {_INSTEAD}"
            )
    columns = [{at: ONE} for at in mesh.free.tolist() if at // axes not in mesh.inclined]
    for roller, node in enumerate(mesh.inclined.tolist()):
        starts = axes * (roller * axes + np.arange(mesh.fixed[node].sum()))
        normals = [[each.constant for each in numbers[at : at + axes]] for at in starts]
        for tangent in _tangents(normals):
            columns.append({node * axes + axis: entry for axis, entry in tangent.items()})
    entries = {(row, at): entry for at, each in enumerate(columns) for row, entry in each.items()}
    return matrix(entries, (mesh.fixed.size, len(columns)))


def _tangents(normals: list[list[Range]]) -> list[dict[int, Range]]:
    """A basis of the vectors that are exactly perpendicular to one normal, or to two."""
    if len(normals) == 2:
        a, b = normals
        return [{k: a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)}]
    (normal,) = normals
    pivot = int(np.argmax([entry.mag for entry in normal]))
    return [{k: normal[pivot], pivot: -normal[k]} for k in range(len(normal)) if k != pivot]
