"""The cost and the constraints: functions of the design alone, which cost no call of g."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from convexrel._arrays import Array
from convexrel._design.problem.space import Space
from convexrel._errors import InputError
from convexrel._expressions.inequalities import sides_of
from convexrel._models.base import LimitState, ModelSpecification
from convexrel._models.binding import bind, is_formula
from convexrel._models.function import Model
from convexrel._models.systems import Series
from convexrel._uncertainty.base import Uncertainty

_STEP = 1e-7
_EQUATION = "For an equation, compute one of its variables from the others, in g and in the cost."


class _Chain(tuple[str, ...]):
    """The formulas of a constraint such as 1 <= h/b <= 4."""


def bound(
    what: str, given: Any, names: tuple[str, ...], inputs: Uncertainty
) -> tuple[LimitState, Array]:
    """A cost or a constraint as a model, and any numbers that it gets after the design's."""
    nominal = np.empty(0)
    if isinstance(given, _Chain):
        given = Series(*given)
    elif isinstance(given, ModelSpecification) and not isinstance(given, Model):
        # The weight of a truss may have tolerances in its areas, which stay nominal.
        names, nominal = names + inputs.names, inputs._physical(np.zeros(inputs.dimension))
    elif not (callable(given) or is_formula(given) or isinstance(given, Model)):
        raise InputError(f"{what} must be a formula or a function, not {given!r:.200}.")
    elif not is_formula(given):
        given = Series(given)  # which may return several numbers
    try:
        return bind(given, names), nominal
    except InputError as error:
        raise InputError(f"{what} may use the design variables alone. {error}") from None


class Function:
    """One or more numbers for each design, and their slopes per step t. NaN means no value."""

    def __init__(self, what: str, given: Any, space: Space, inputs: Uncertainty) -> None:
        self.what, self._space = what, space
        self._model, self._nominal = bound(what, given, space.names, inputs)

    def check(self, x: Array) -> int:
        """Check that it has a value at the start, and return how many numbers it gives."""
        try:
            outcome = self._model.evaluate(np.append(x, self._nominal)[None])
        except InputError as error:
            raise InputError(f"{self.what} is at fault: {error}") from None
        for failure in outcome.errors.values():
            raise InputError(f"{self.what} has no value at the start: {failure!r}.")
        self._layout = outcome.layout
        return outcome.layout.width

    def values(self, points: Array) -> Array:
        """Its numbers at each row."""
        nominal = np.broadcast_to(self._nominal, (len(points), len(self._nominal)))
        values = self._model.evaluate(np.hstack([points, nominal])).values
        return np.broadcast_to(values, (len(points), self._layout.width))

    def linearised(self, x: Array) -> tuple[Array, Array]:
        """Its numbers at one point, and their slopes (numbers, free variables), from one batch."""
        space = self._space
        steps = np.where(space.room(x)[1] > 2 * _STEP, _STEP, -_STEP)
        values = self.values(np.vstack([x, space.moved(x, np.diag(steps))]))
        return values[0], np.nan_to_num((values[1:] - values[0]).T / steps)


def _margins(constraint: Any) -> Any:
    """An inequality as a formula that is met at 0 or more. `1 <= x <= 4` gives two."""
    if not isinstance(constraint, str) or not (pairs := sides_of(constraint, _EQUATION)):
        return constraint
    margins = [f"({greater}) - ({lesser})" for lesser, greater in pairs]
    return margins[0] if len(margins) == 1 else _Chain(margins)


class Constraint(NamedTuple):
    """A constraint's name in a result, its name in an error, and its formula or function."""

    name: str
    subject: str
    margins: Any


def read_constraints(given: Any) -> list[Constraint]:
    """The constraints, which may be given singly, as a list or as a dict."""
    if isinstance(given, Mapping):
        named = [(str(name), each) for name, each in given.items()]
    else:
        many = isinstance(given, Iterable) and not isinstance(given, str)
        listed = enumerate(given if many else [] if given is None else [given], 1)
        named = [(str(c) if is_formula(c) else f"constraint {at}", c) for at, c in listed]
    return [Constraint(name, f"The constraint {name!r}", _margins(each)) for name, each in named]


class Constraints:
    """All the constraints as one function. Each is met at 0 or more.

    Attributes:
        names: A formula's text, a dict's key, or "constraint 2", for each number.
    """

    def __init__(
        self, given: list[Constraint], space: Space, inputs: Uncertainty, start: Array
    ) -> None:
        self._parts = [Function(each.subject, each.margins, space, inputs) for each in given]
        self._free = len(space.free)
        self.names: list[str] = []
        for (name, *_), part in zip(given, self._parts, strict=True):
            count = part.check(start)
            self.names += [name] if count == 1 else [f"{name}[{at}]" for at in range(count)]

    def values(self, points: Array) -> Array:
        """Their values at each row."""
        return np.hstack([np.empty((len(points), 0)), *(p.values(points) for p in self._parts)])

    def slopes(self, x: Array) -> Array:
        """Their slopes at one point."""
        return np.vstack(
            [np.empty((0, self._free)), *(part.linearised(x)[1] for part in self._parts)]
        )
