"""All the steps from the arguments of `Truss` or `Frame` to a structure with its limits."""

from dataclasses import replace
from typing import Any

from convexrel._errors import InputError, whole_number
from convexrel._models.structure.description import Structure
from convexrel._models.structure.elements.base import Element
from convexrel._models.structure.limits import BUCKLING, Limit
from convexrel._models.structure.reading import slips
from convexrel._models.structure.reading.geometry import read_mesh
from convexrel._models.structure.reading.limits import OWN_LIMITS, read_limits
from convexrel._models.structure.reading.loadings import read_loadings
from convexrel._models.structure.reading.sections import read_sections
from convexrel._models.structure.reading.tables import with_tables_read

# Each of these arguments has no effect without the other one.
_NEEDS = {
    "gravity": "density",
    "temperature": "expansion",
    "effective_length_factor": "second_moment",
}
_INSTEAD = (
    "Its stiffness jumps whenever a bar goes slack. Check that limit on a second model, in which "
    "stays and one diagonal of each cross are ordinary bars, and join the two in a Series."
)


def read_structure(
    element: type[Element], arguments: dict[str, Any]
) -> tuple[Structure, list[Limit]]:
    """The structure and its limits. Errors are refused, and likely mistakes get a warning."""
    arguments = with_tables_read(element, arguments)
    mesh, given = read_mesh(element, arguments)
    structure, loadings = read_loadings(element, mesh, given, arguments, OWN_LIMITS)
    for key, other in _NEEDS.items():
        if (key in structure.given or arguments[key] is not None) and arguments[other] is None:
            raise InputError(f"{key} has no effect without {other}.")
    if "bar_loads" in structure.given and element.is_uniform:
        raise InputError("bar_loads would bend the bars of a truss. Use a Frame, with hinges.")
    given = structure.given | read_sections(element, mesh, arguments)
    structure = replace(structure, given=given, modes=whole_number("modes", arguments["modes"]))
    if arguments["frequency_limit"] is not None:
        require_vibration(structure)
    limits = read_limits(structure, loadings, arguments)
    if mesh.tension_only.any() and any(limit.kind is BUCKLING for limit in limits):
        raise InputError(f"A structure with tension-only bars takes no buckling_limit. {_INSTEAD}")
    slips.warn_of_description(structure)
    return structure, limits


def require_vibration(structure: Structure) -> None:
    """Refuse to ask for the frequencies of a structure that has none."""
    if not {"density", "masses"} & structure.given.keys():
        raise InputError("A natural frequency needs masses or a density.")
    if structure.mesh.tension_only.any():
        raise InputError(f"A structure with tension-only bars has no natural frequency. {_INSTEAD}")
