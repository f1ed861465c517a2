"""The design variables, and the coordinates in which design steps are taken."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from convexrel._arrays import Array, real_array
from convexrel._design.problem.choice import Choice
from convexrel._errors import InputError, unknown_name
from convexrel._names import read_names

_LEAST_GAP = 1e-3  # the least gap between a lower bound and the pole, relative to the range
# A pole farther away than this multiple of a variable's size makes the steps too coarse.
_FAR = 4.0


class Design(NamedTuple):
    """All the numbers that g gets, and the entry of each catalogue that gives some of them."""

    x: Array
    entries: tuple[int, ...] = ()


class Catalogue(NamedTuple):
    """A `Choice`, with its name, its numbers, and their place among all."""

    name: str
    labels: tuple[str, ...] | None
    values: Array
    span: slice

    def with_each_entry(self, x: Array) -> Array:
        """The point x with each entry in turn."""
        points = np.tile(x, (len(self.values), 1))
        points[:, self.span] = self.values
        return points


class Space:
    """The designs among which to choose.

    Each number has a *pole*, like an asymptote in the method of moving asymptotes.
    A step t multiplies the number's distance from its pole by exp(t). The pole is 0 for an
    ordinary size, so steps are relative and units do not matter.

    Attributes:
        names: The names of all the numbers that g gets from the design.
        free: The positions of the continuous variables whose bounds differ.
    """

    def __init__(self, variables: object) -> None:
        if not isinstance(variables, Mapping) or not variables:
            raise InputError(
                "design must map each variable's name to (lower, upper) or to a Choice, "
                f"not {variables!r:.200}."
            )
        self.declared = dict(zip(read_names(list(variables)), variables.values(), strict=True))
        self.catalogues: list[Catalogue] = []
        names: list[str] = []
        bounds, continuous = [], []
        for name, given in self.declared.items():
            if isinstance(given, Choice):
                values = given._values
                span = slice(len(names), len(names) + values.shape[1])
                self.catalogues.append(Catalogue(name, given._labels, values, span))
                names += given._names(name)
                bounds += list(zip(values.min(axis=0), values.max(axis=0), strict=True))
            else:
                continuous.append(len(names))
                names.append(name)
                bounds.append(_read_bounds(name, given))
        self.names = read_names(names)
        self.lower, self.upper = np.array(bounds).T
        width = self.upper - self.lower
        self.free = np.array([at for at in continuous if width[at]], dtype=np.intp)
        gap = np.where(self.lower < 0, width, self.lower.clip(_LEAST_GAP * width, width))
        # An entry far below all the others stands for a member that is left out.
        for each in self.catalogues:
            above = np.where(each.values > each.values.min(axis=0), each.values, np.inf).min(axis=0)
            gap[each.span] = np.maximum(gap[each.span], above - self.lower[each.span])
        self._usual_pole = self.lower - np.where(width > 0, gap, np.abs(self.lower) + 1)
        self.reset_poles()

    def reset_poles(self) -> None:
        """Put the poles where the bounds suggest, so that a step may cross any range."""
        self.pole = self._usual_pole

    def move_poles(self, x: Array) -> bool:
        """Move each pole to a distance of

        x

        from x, if it is much farther or nearer than that.

        Returns whether any has moved.
        """
        distances, wanted = x - self.pole, self._wanted_distances(x)
        is_far = (_FAR * wanted < distances) & (self.lower < x) & (x < self.upper)
        moves = np.isin(np.arange(len(x)), self.free) & (is_far | (_FAR * distances < wanted))
        self.pole = np.where(moves, x - wanted, self.pole)
        return bool(moves.any())

    def is_near_a_pole(self, x: Array) -> bool:
        """Whether a pole that was moved into a variable's range now blocks its steps."""
        return bool((_FAR * (x - self.pole) < self._wanted_distances(x)).any())

    def _wanted_distances(self, x: Array) -> Array:
        sizes = np.abs(x) * (1 + (self.lower < 0))  # which lets a step change the sign
        return np.asarray(np.clip(sizes, _LEAST_GAP * (x - self.pole), x - self._usual_pole))

    def step(self, origin: Array, x: Array) -> Array:
        """The step t from one point to another, or to each row."""
        return np.asarray(np.log((x - self.pole) / (origin - self.pole)))

    def room(self, x: Array) -> tuple[Array, Array]:
        """The steps of the free variables that reach their lower and their upper bounds."""
        lowest = np.maximum(self.lower, self.pole + 1e-9 * (x - self.pole))  # no step passes a pole
        return self.step(x, lowest)[self.free], self.step(x, self.upper)[self.free]

    def moved(self, x: Array, t: Array) -> Array:
        """The point, or the points, after steps t of the free variables."""
        free, (down, up) = self.free, self.room(x)
        moved = np.tile(x, (*t.shape[:-1], 1))
        inside = x[free] + (x - self.pole)[free] * np.expm1(t)
        inside = np.where(t < down + 1e-9, self.lower[free], inside)
        moved[..., free] = np.where(t > up - 1e-9, self.upper[free], inside)
        return moved

    def with_entries(self, x: Array, entries: tuple[int, ...]) -> Design:
        """The design with these entries, and the continuous variables of x."""
        x = x.copy()
        for catalogue, entry in zip(self.catalogues, entries, strict=True):
            x[catalogue.span] = catalogue.values[entry]
        return Design(x, entries)

    @property
    def dimension(self) -> int:
        """The number of free variables and of catalogues."""
        return len(self.free) + len(self.catalogues)

    def decoded(self, shares: Array) -> Design:
        """The design at a point of the unit cube: the free variables, and then the catalogues."""
        x, own = self.lower.copy(), shares[: len(self.free)]
        x[self.free] = (1 - own) * self.lower[self.free] + own * self.upper[self.free]
        counts = np.array([len(each.values) for each in self.catalogues])
        entries = np.minimum(shares[len(own) :] * counts, counts - 1).astype(int)
        return self.with_entries(x.clip(self.lower, self.upper), tuple(entries.tolist()))

    def encoded(self, design: Design) -> Array:
        """The point of the unit cube that gives a design."""
        shares = (design.x - self.lower)[self.free] / (self.upper - self.lower)[self.free]
        counts = [len(each.values) for each in self.catalogues]
        return np.append(shares, np.add(design.entries, 0.5) / counts)

    def start(self, given: object) -> Design:
        """The user's start. A variable that it leaves out begins in the middle of its range."""
        if not isinstance(given, Mapping):
            raise InputError(f"start must map design variables to values, not {given!r:.200}.")
        x, middle = self.decoded(np.full(self.dimension, 0.5))
        entries = dict(zip((each.name for each in self.catalogues), middle, strict=True))
        catalogues = {each.name: each for each in self.catalogues}
        for name, value in given.items():
            if name in catalogues:
                entries[name] = _entry(catalogues[name], value)
            elif name in self.declared:
                at = self.names.index(name)
                x[at] = _within(name, value, self.lower[at], self.upper[at])
            else:
                raise unknown_name("design variable in start:", name, self.declared)
        return self.with_entries(x, tuple(entries.values()))

    def named(self, x: Array) -> dict[str, float]:
        """The numbers by name."""
        return dict(zip(self.names, x.tolist(), strict=True))

    def sections(self, design: Design) -> dict[str, str]:
        """The label of the section chosen from each table."""
        chosen = zip(self.catalogues, design.entries, strict=True)
        return {each.name: each.labels[entry] for each, entry in chosen if each.labels}


def _read_bounds(name: str, given: Any) -> tuple[float, float]:
    if not isinstance(given, tuple | list | np.ndarray) or np.shape(np.array(given, object)) != (
        2,
    ):
        raise InputError(
            f"The design variable {name!r} must be (lower, upper) or a Choice, not {given!r:.200}."
        )
    lower, upper = real_array(f"The bounds of {name!r}", given).tolist()
    if not -np.inf < lower <= upper < np.inf:
        raise InputError(f"The bounds of {name!r} must be finite and in order, not {given!r}.")
    return lower, upper


def _within(name: str, value: object, lower: float, upper: float) -> float:
    number = real_array(f"The start of {name!r}", value)
    if number.ndim or not lower <= number <= upper:
        raise InputError(f"The start of {name!r} must be from {lower} to {upper}, not {value!r}.")
    return float(number)


def _entry(catalogue: Catalogue, value: object) -> int:
    """The section of that label, or the entry nearest to that number."""
    if catalogue.labels is None:
        sizes = catalogue.values[:, 0]
        return int(np.abs(sizes - _within(catalogue.name, value, sizes[0], sizes[-1])).argmin())
    if str(value) not in catalogue.labels:
        raise unknown_name(f"section of {catalogue.name!r}:", value, catalogue.labels)
    return catalogue.labels.index(str(value))
