"""One load case as a sum of actions, each an uncertain value times a certain pattern."""

from collections.abc import Mapping, Sequence

from convexrel._certificate.arithmetic.program import Term
from convexrel._certificate.arithmetic.ranges import ONE, ZERO, Range
from convexrel._certificate.enclosures.structure.geometry import Geometry, matrix
from convexrel._certificate.enclosures.structure.monomials import Monomial, Products
from convexrel._certificate.enclosures.structure.solution import Patterns
from convexrel._models.structure.mesh import Mesh

Values = Mapping[str, Sequence[Monomial]]  # by property; of an action, only one load case's
Parts = list[tuple[int, Monomial]]  # what adds to each row

ACTIONS = ("loads", "gravity", "temperature", "lack_of_fit", "settlements")
_HALF = Monomial(ONE / 2)


def read_actions(
    mesh: Mesh, geometry: Geometry, values: Values, unit: Monomial, products: Products
) -> tuple[list[Term], Patterns]:
    """The terms of the actions and their patterns, with movements measured in `unit`."""
    free = [(bar, each / unit) for bar, each in _free_elongations(geometry, values)]
    moved = [(at, each / unit) for at, each in enumerate(values.get("settlements", ()))]
    columns = {products.unit(Monomial()): 0}
    sums: list[dict[tuple[int, int], Range]] = []
    for parts in _loads(mesh, geometry, values), free, moved:
        entries: dict[tuple[int, int], Range] = {}
        sums.append(entries)
        for row, part in parts:
            if not part.is_zero:
                place = row, columns.setdefault(products.unit(part), len(columns))
                entries[place] = entries.get(place, ZERO) + part.constant
    heights = mesh.fixed.size, len(mesh.bars), mesh.fixed.size
    loads, elongations, settlements = (
        matrix(entries, (rows, len(columns))) for entries, rows in zip(sums, heights, strict=True)
    )
    # To the other nodes, a support that stretches a bar makes it seem too short.
    return list(columns), Patterns(
        geometry.freedoms.transposed @ loads, elongations - geometry.elongations @ settlements
    )


def _loads(mesh: Mesh, geometry: Geometry, values: Values) -> Parts:
    parts = list(enumerate(values["loads"]))
    for axis, gravity in enumerate(values.get("gravity", ())):
        for bar, ends in () if gravity.is_zero else enumerate(mesh.ends.tolist()):
            weight = gravity * values["density"][bar] * values["area"][bar] * geometry.lengths[bar]
            parts += [(node * len(mesh.axes) + axis, _HALF * weight) for node in ends]
    return parts


def _free_elongations(geometry: Geometry, values: Values) -> Parts:
    thermal = [
        (bar, values["expansion"][bar] * rise * geometry.lengths[bar])
        for bar, rise in enumerate(values.get("temperature", ()))
    ]
    return [*enumerate(values.get("lack_of_fit", ())), *thermal]
