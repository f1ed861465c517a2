"""The uncertain variables, as a checker needs to see them."""

from collections.abc import Iterator, Sequence

import numpy as np

from convexrel._app.report.tables import Table, number
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.fitting.fittable import FittableSet
from convexrel._uncertainty.fitting.measurements import Measurements
from convexrel._uncertainty.random import Random
from convexrel._uncertainty.sets import Ellipsoid, Fixed, Interval, Mixed, Parallelepiped

_WIDEST_MATRIX = 10
_MEANINGS = {
    Interval: "Intervals: the variables may all be at their bounds together",
    Ellipsoid: "Ellipsoid: the variables do not reach their bounds together",
    Parallelepiped: "Parallelepiped: a box sheared by the correlations",
}


def describe_inputs(inputs: Uncertainty) -> Iterator[Table]:
    """A table of the variables of each block, and one of any correlations."""
    if isinstance(inputs, Random):
        yield _random(inputs)
        yield from _correlations(inputs)
    elif isinstance(inputs, ConvexSet):
        for fixed in (False, True):
            blocks = [block for block, is_fixed in _blocks(inputs) if is_fixed == fixed]
            typed = [
                each for each in blocks if isinstance(each, Interval) and not each.measurements
            ]
            if typed:
                yield _bounds(typed, fixed)
            for block in blocks:
                if block not in typed:
                    yield _bounds([block], fixed)
                if isinstance(block, Ellipsoid | Parallelepiped):
                    yield from _correlations(block)


def fitted_sets(inputs: Uncertainty) -> list[tuple[FittableSet, Measurements]]:
    """The blocks that were fitted, with their data."""
    return [
        (block, block.measurements)
        for block, _ in _blocks(inputs)
        if isinstance(block, FittableSet) and block.measurements
    ]


def _blocks(inputs: Uncertainty) -> list[tuple[ConvexSet, bool]]:
    """Each set, and whether it is fixed."""
    blocks = inputs.sets if isinstance(inputs, Mixed) else (inputs,)
    return [
        (block.set, True) if isinstance(block, Fixed) else (block, False)
        for block in blocks
        if isinstance(block, ConvexSet)
    ]


def _bounds(blocks: Sequence[ConvexSet], fixed: bool) -> Table:
    """One table for sets of one kind."""
    first = blocks[0]
    data = first.measurements if isinstance(first, FittableSet) else None
    rows = [
        [
            data._label(name) if data else name,
            number(nominal),
            _spread(nominal - low, high - nominal),
            number(low),
            number(high),
        ]
        for block in blocks
        for name, nominal, low, high in zip(
            block.names, block.center, block.lower, block.upper, strict=True
        )
    ]
    caption = next((text for kind, text in _MEANINGS.items() if isinstance(first, kind)), "Set")
    notes = [f"Fitted to {data._origin()}"] if data else []
    if fixed:
        caption = f"Fixed {caption[0].lower()}{caption[1:]}"
        notes.append("These bounds are not scaled by η. The worst values within them are taken.")
    if not all(block._norm.is_symmetric for block in blocks) and not fixed:
        notes.append("η scales each side of an interval from its nominal value.")
    headings = ["variable", "nominal", "deviation", "lower bound", "upper bound"]
    return Table(caption, headings, rows, " ".join(notes))


def _spread(down: float, up: float) -> str:
    return f"±{number(up)}" if number(down) == number(up) else f"−{number(down)} / +{number(up)}"


def _random(inputs: Random) -> Table:
    rows = [
        [
            name,
            "constant" if marginal._is_constant else _family(given),
            number(marginal.mean),
            number(marginal.std),
        ]
        for (name, given), marginal in zip(inputs.marginals.items(), inputs._marginals, strict=True)
    ]
    headings = ["variable", "distribution", "mean", "standard deviation"]
    return Table("Random variables", headings, rows, text_columns=2)


def _family(distribution: object) -> str:
    """Its kind, with the parameters of a frozen distribution of scipy."""
    family = getattr(distribution, "dist", None)
    if family is None:
        return type(distribution).__name__
    arguments = [*map(str, getattr(distribution, "args", ()))]
    arguments += [f"{key}={value}" for key, value in getattr(distribution, "kwds", {}).items()]
    return f"scipy.stats.{family.name}({', '.join(arguments)})"


def _correlations(block: Random | Ellipsoid | Parallelepiped) -> Iterator[Table]:
    matrix, names = block.correlation, block.names
    pairs = np.argwhere(np.triu(matrix, 1))
    if len(pairs) and len(names) <= _WIDEST_MATRIX:
        rows = [[name, *(number(x, 4) for x in matrix[at])] for at, name in enumerate(names)]
        yield Table("Their correlations", ["", *names], rows)
    elif len(pairs):
        rows = [[names[i], names[j], number(matrix[i, j], 4)] for i, j in pairs]
        headings = ["variable", "with", "correlation"]
        yield Table("Their correlations, where not 0", headings, rows, text_columns=2)
