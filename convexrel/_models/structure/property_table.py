"""The one table of what a structure is given for each bar, and of the actions on it."""

from typing import Literal, NamedTuple

from convexrel._tables.units import AREA, LENGTH, SECOND_MOMENT, STRESS, Dimension


class Property(NamedTuple):
    """A value for each bar, under the name of its argument. A formula calls it `bar_<name>`.

    Attributes:
        title: Its name in a report or a message.
        dimension: Its physical dimension, if the unit of its column in a table is checked.
        is_optional: It need not be given for every bar.
    """

    title: str
    dimension: Dimension | None = None
    is_positive: bool = True
    is_optional: bool = False


PROPERTIES = {
    "area": Property("area", AREA),
    "modulus": Property("modulus", STRESS),
    "density": Property("density"),
    "expansion": Property("coefficient of thermal expansion", is_positive=False),
    "effective_length_factor": Property("effective-length factor", is_optional=True),
    "second_moment": Property("second moment", SECOND_MOMENT, is_optional=True),
    "minor_second_moment": Property("minor second moment", SECOND_MOMENT, is_optional=True),
    "torsion_constant": Property("torsion constant", SECOND_MOMENT, is_optional=True),
    "shear_modulus": Property("shear modulus", STRESS, is_optional=True),
}


class Action(NamedTuple):
    """What a load case may hold, under the name of its argument.

    Attributes:
        title: Its name in a report, such as "load on". The name of a node or a bar may follow.
        on: What each entry acts on.
        components: Whether an entry has a component for each freedom or for each axis. It is None
            if an entry is one number.
    """

    title: str
    on: Literal["node", "bar", "structure"]
    components: Literal["freedoms", "axes"] | None = None
    dimension: Dimension | None = None


ACTIONS = {
    "loads": Action("load on", "node", "freedoms"),
    "gravity": Action("self-weight", "structure", "axes"),
    "temperature": Action("temperature of", "bar"),
    "lack_of_fit": Action("lack of fit of", "bar", dimension=LENGTH),
    "settlements": Action("settlement of", "node", "freedoms"),
    "bar_loads": Action("load along", "bar", "axes"),
}
ON_BARS = tuple(key for key, action in ACTIONS.items() if action.on != "node")

USERS = "properties."  # begins the key of each of the user's own properties
