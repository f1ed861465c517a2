"""A truss or a frame at its design point."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from convexrel._models.base import switches_of
from convexrel._models.binding import G, bind
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.sets.switches import with_switches
from convexrel.plot._design import PointResult, read_design
from convexrel.plot._structure_drawing import choose_case, draw_case, titled
from convexrel.plot._style import axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from convexrel._arrays import Array
    from convexrel._models.structure.cases import SolvedCase
    from convexrel._results.base import Result


def truss(
    result: PointResult,
    inputs: Uncertainty,
    g: G,
    *,
    case: object = None,
    magnify: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A truss or a frame deformed at the design point, with its bars coloured by utilisation.

    If only displacements are limited, the colours tell which areas are below or above nominal.

    Args:
        result: A result with a design point. Without one, the nominal structure is drawn.
        inputs: The set or the random variables for which it was found.
        g: The truss or the frame, or a system that holds some.
        case: The load case or combination, or the component of the system; by default the most
            utilised.
        magnify: The factor on the displacements; by default one that makes them easy to see.
        ax: The Axes to draw on.
    """
    inputs = with_switches(inputs, switches_of(g))
    design, nominal = read_design(result, inputs), inputs._physical(np.zeros(inputs.dimension))
    point = inputs._read_points(design.point) if design.point else nominal
    solved = choose_case(bind(g, inputs.names), point, case)
    areas = solved.model.solve(nominal[None]).values["area"][0]
    where = "design point" if design.point else "nominal point"
    return show_case(solved, where, result, magnify=magnify, nominal_areas=areas, ax=ax)


def show_case(
    case: SolvedCase,
    where: str,
    result: Result | None = None,
    *,
    magnify: float | None = None,
    nominal_areas: Array | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The drawing of a load case, with a title that says at which point it was solved."""
    ax = axes(ax)
    magnify = draw_case(ax, case, magnify, nominal_areas)
    title = f"{case.name}, at the {where}" if case.name else f"At the {where}"
    title += f"; displacements × {magnify:g}" if magnify else ""
    return titled(ax, case.statics, [title], result)
