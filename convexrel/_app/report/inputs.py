"""The tables of the uncertain variables."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from convexrel._app.report.tables import Table, number
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.description import Listing
from convexrel._uncertainty.fitting.fittable import FittableSet
from convexrel._uncertainty.fitting.measurements import Measurements
from convexrel._uncertainty.random import Random
from convexrel._uncertainty.sets.correlated import correlations
from convexrel._uncertainty.sets.interval import INDEPENDENT
from convexrel._uncertainty.sets.mixed import leaves
from convexrel._uncertainty.uniform import UniformOnSet


def describe_inputs(inputs: Uncertainty) -> Iterator[Table]:
    """A table of the variables of each set, and tables of its other data, such as correlations."""
    if isinstance(inputs, UniformOnSet):
        note = "The variables are random, and uniform over this set."
        yield from (t for leaf, _ in leaves(inputs._set) for t in _tables([leaf], False, note))
    elif isinstance(inputs, Random):
        yield _random(inputs)
        yield from _listed(correlations(inputs.names, inputs.correlation))
    elif isinstance(inputs, ConvexSet):
        for fixed in (False, True):
            sets = [leaf for leaf, is_fixed in leaves(inputs) if is_fixed == fixed]
            is_plain = [each._description() == INDEPENDENT and not _data(each) for each in sets]
            if any(is_plain):
                yield from _tables(list(itertools.compress(sets, is_plain)), fixed)
            for each, is_listed in zip(sets, is_plain, strict=True):
                yield from () if is_listed else _tables([each], fixed)


def sets_in(inputs: Uncertainty) -> list[ConvexSet]:
    """The single sets of which the inputs are made."""
    whole = inputs._set if isinstance(inputs, UniformOnSet) else inputs
    return [leaf for leaf, _ in leaves(whole)] if isinstance(whole, ConvexSet) else []


def fitted_sets(inputs: Uncertainty) -> list[tuple[FittableSet, Measurements]]:
    """The sets that were fitted, with their data."""
    return [
        (each, each.measurements)
        for each in sets_in(inputs)
        if isinstance(each, FittableSet) and each.measurements
    ]


def _data(convex_set: ConvexSet) -> Measurements | None:
    return convex_set.measurements if isinstance(convex_set, FittableSet) else None


def _tables(sets: Sequence[ConvexSet], fixed: bool, remark: str = "") -> Iterator[Table]:
    """One table for the bounds of sets with the same description, and then their other tables."""
    data, (caption, note, listings, members) = _data(sets[0]), sets[0]._description()
    rows = [
        [
            data._label(name) if data else name,
            number(nominal),
            _spread(nominal - low, high - nominal),
            number(low),
            number(high),
        ]
        for each in sets
        for name, nominal, low, high in zip(each.names, *each._ranges(), strict=True)
    ]
    notes = [note, f"Fitted to {data._origin()}" if data else "", remark]
    if fixed:
        caption = f"Fixed {caption[0].lower()}{caption[1:]}"
        notes.append("These bounds are not scaled by η. The worst values within them are taken.")
    elif not (remark or all(each._norm.is_symmetric for each in sets)):
        notes.append("η scales each side from the nominal value.")
    headings = ["variable", "nominal", "deviation", "lower bound", "upper bound"]
    yield Table(caption, headings, rows, " ".join(filter(None, notes)))
    yield from _listed(listings)
    for member in members:
        yield from _tables([member], fixed, remark)


def _listed(listings: Iterable[Listing]) -> Iterator[Table]:
    for caption, headings, rows, digits in listings:
        cells = [[label, *(number(x, digits) for x in numbers)] for label, numbers in rows]
        yield Table(caption, list(headings), cells)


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
    """The name of a distribution, with its parameters if it comes from scipy."""
    family = getattr(distribution, "dist", None)
    if family is None:
        return type(distribution).__name__
    arguments = [*map(str, getattr(distribution, "args", ()))]
    arguments += [f"{key}={value}" for key, value in getattr(distribution, "kwds", {}).items()]
    return f"scipy.stats.{family.name}({', '.join(arguments)})"
