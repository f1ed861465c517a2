"""The one interface through which the evaluator sees every kind of limit state."""

from abc import ABC, abstractmethod
from collections.abc import Sequence, Set
from dataclasses import dataclass, field

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import FailedCall, InputError, positive_number
from convexrel._models.layout import SINGLE, Layout


class NotFinite(FailedCall):
    """The model returned NaN or infinity."""


@dataclass(frozen=True)
class Outcome:
    """What a model gave for m points.

    Attributes:
        values: Shape (m, layout.width). A failed call is a row of NaN.
        layout: How the columns combine. It means nothing if every call failed.
        errors: The cause of each failed call, by row.
        noise: The absolute rounding error of each value, where the model knows it.
    """

    values: Array
    layout: Layout = SINGLE
    errors: dict[int, Exception] = field(default_factory=dict)
    noise: Array | None = None

    @classmethod
    def of(cls, values: Array, layout: Layout = SINGLE) -> "Outcome":
        """The outcome of these values, in which a row that is not finite is a failed call."""
        finite = np.isfinite(values)
        if finite.all():
            return cls(values, layout)
        good = np.asarray(finite.all(axis=1))
        error = NotFinite(f"g is {values[~finite][0]}")
        errors: dict[int, Exception] = dict.fromkeys(np.flatnonzero(~good).tolist(), error)
        return cls(np.where(good[:, None], values, np.nan), layout, errors)

    @classmethod
    def failure(cls, error: Exception) -> "Outcome":
        """The outcome of one failed call."""
        return cls(np.full((1, 1), np.nan), errors={0: error})

    @classmethod
    def join(cls, outcomes: Sequence["Outcome"]) -> "Outcome":
        """The outcomes of consecutive batches as one."""
        if len(outcomes) == 1:
            return outcomes[0]
        layout = next((each.layout for each in outcomes if each.has_values), SINGLE)
        count = sum(len(each.values) for each in outcomes)
        values, noise = np.full((count, layout.width), np.nan), np.zeros((count, layout.width))
        errors: dict[int, Exception] = {}
        start = 0
        for each in outcomes:
            rows = slice(start, start + len(each.values))
            if each.has_values:
                each = each.in_layout(layout)
                values[rows] = each.values
                if each.noise is not None:
                    noise[rows] = each.noise
            errors.update({start + row: error for row, error in each.errors.items()})
            start = rows.stop
        return cls(values, layout, errors, noise if noise.any() else None)

    @property
    def has_values(self) -> bool:
        """Whether any call succeeded."""
        return len(self.errors) < len(self.values)

    @property
    def known_noise(self) -> Array:
        """The rounding error of each value, with 0 where the model does not know it."""
        return np.broadcast_to(0.0 if self.noise is None else self.noise, self.values.shape)

    def in_layout(self, expected: Layout) -> "Outcome":
        """The outcome with its checks in the order of an earlier call. Refuse different checks."""
        if not self.has_values or self.layout is expected or self.layout == expected:
            return self
        order = expected.order_in(self.layout)
        if order is None:
            before, now = ([part.name for part in each.parts] for each in (expected, self.layout))
            odd = sorted(expected.checks.keys() ^ self.layout.checks.keys())
            raise InputError(
                f"g returned the components {before!r:.300} at one point, {now!r:.300} at another."
                + (f" Only one of them has {odd[0]!r}." if odd else "")
            )
        noise = None if self.noise is None else self.noise[:, order]
        return Outcome(self.values[:, order], expected, self.errors, noise)


class LimitState(ABC):
    """A model that has been bound to the variables' names. It holds no state of an analysis.

    Attributes:
        cheap: Calls take almost no time, so a search may make thousands.
        vectorized: A batch costs less than its points one by one.
        has_gradient: The method `gradient` is implemented.
        has_components: A call may give several columns.
        failed_call_is_failure: A call that gives no value means that the structure fails.
        rounds_inputs: It writes the variables into a deck, so `set_ranges` matters to it.
        given_name: The user's name for the model, by which a store knows it.
        declared_noise: The absolute error of g, if the user has stated it.
        work: How many further numbers a cheap call computes, as for an eigenproblem. It is a
            measure of the call's time.
        names_used: The variables on which it may depend. For a system it is empty: ask the members.
    """

    cheap = False
    vectorized = False
    has_gradient = False
    has_components = False
    failed_call_is_failure = False
    rounds_inputs = False
    given_name: str | None = None
    declared_noise: float | None = None
    work = 0
    names_used: Set[str] = frozenset()

    @abstractmethod
    def evaluate(self, points: Array) -> Outcome:
        """Run the model on each row of ``points``."""

    @abstractmethod
    def identity(self) -> str:
        """Text that changes whenever the model does, so that a store can refuse another's runs."""

    def setup(self) -> str:
        """Text for the settings that do not change the values, such as a timeout or a gradient."""
        return ""

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        """The derivatives (len(columns), n) of some columns at one point; NaN where it fails."""
        raise NotImplementedError

    def branched(self) -> "LimitState | None":
        """The same g with a column for each smooth branch, if it has any and calls are cheap."""
        return None

    def set_ranges(self, nominal: Array, lower: Array, upper: Array) -> None:  # noqa: B027
        """Give the variables' ranges to a model that rounds them. It may refuse a coarse format."""

    def resolution(self, point: Array) -> Array:
        """The least change of each variable that reaches the model, such as a deck's last digit."""
        return np.zeros(len(point))

    def as_written(self, points: Array) -> Array:
        """The values, (m, n), that reach the model once a deck's formats have rounded them.

        The formats do not round the returned points any further, except by `leftover`.
        """
        return points

    def leftover(self, point: Array) -> Array:
        """The rounding that remains after `as_written`, where a variable's fields disagree."""
        return np.zeros(len(point))


class ModelSpecification(ABC):
    """A public description of g, which does not yet know the variables."""

    @abstractmethod
    def _bind(self, names: tuple[str, ...]) -> LimitState:
        """Check it against the variables, without calling it."""

    def _switches(self) -> tuple[str, ...]:
        """The variables that the model adds: each is 1 if a pattern load acts, and otherwise 0."""
        return ()


def switches_of(g: object) -> tuple[str, ...]:
    """The variables that switch the pattern loads, for any kind of g."""
    return g._switches() if isinstance(g, ModelSpecification) else ()


def check_declarations(name: object, precision: object) -> None:
    """Refuse a model's name or precision that cannot be used."""
    if name is not None and not (isinstance(name, str) and name.strip()):
        raise InputError(f"name must be some text, not {name!r:.200}.")
    if precision is not None:
        positive_number("precision", precision, allow_zero=True)
