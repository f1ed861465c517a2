"""The keys of the tables that declare convex sets, and their types."""

from typing import Annotated

from pydantic import Field

from convexrel._app.study.validation import Table, described

Names = Annotated[str | list[str], described("a name or a list of names")]
Numbers = Annotated[float | list[float], described("a number or a list of numbers")]
Matrix = Annotated[float | list[list[float]], described("a number or a list of rows of numbers")]
Rows = Annotated[list[list[float]], described("a list of rows of numbers")]


class SetTable(Table):
    """What every set has, with the options of a fit to data."""

    names: Names | None = None
    center: Numbers | None = None
    fixed: bool | None = None
    data: str | None = None
    columns: dict[str, str] | None = None
    margin: float | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None


class Box(SetTable):
    """An [[interval]]."""

    radius: Numbers | None = None
    lower: Numbers | None = None
    upper: Numbers | None = None
    nominal: Numbers | None = None
    budget: float | None = None


class CorrelatedSet(SetTable):
    """A [[parallelepiped]]."""

    radii: Numbers | None = None
    correlation: Matrix | None = None


class Ellipsoid(CorrelatedSet):
    """An [[ellipsoid]]."""

    matrix: Matrix | None = None


class Superellipsoid(SetTable):
    """A [[superellipsoid]]."""

    radii: Numbers | None = None
    exponent: float | None = None


class Polytope(SetTable):
    """A [[polytope]]."""

    vertices: Rows | None = None
    matrix: Rows | None = None
    limits: Numbers | None = None
    constraints: list[str] | None = None
    nominal: Numbers | None = None


class FieldTable(Table):
    """A [[field]]."""

    names: Names
    positions: Annotated[list[float] | list[list[float]], described("a list of numbers or of rows")]
    center: Numbers
    radius: Numbers
    correlation_length: Numbers
    tol: float | None = None
    fixed: bool | None = None


class CustomSet(Table):
    """A [[custom]] set."""

    names: Names
    nominal: Numbers
    extreme: str
    fixed: bool | None = None


class Sets(Table):
    """The sets that may stand in a file and in an intersection alike."""

    interval: list[Box] = Field([])
    ellipsoid: list[Ellipsoid] = Field([])
    parallelepiped: list[CorrelatedSet] = Field([])
    superellipsoid: list[Superellipsoid] = Field([])
    polytope: list[Polytope] = Field([])
    custom: list[CustomSet] = Field([])


class Intersection(Sets):
    """An [[intersection]]."""

    fixed: bool | None = None
