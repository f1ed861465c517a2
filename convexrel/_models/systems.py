"""Systems of several failure modes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._models.base import LimitState, ModelSpecification, Outcome, switches_of
from convexrel._models.binding import G, bind, is_formula
from convexrel._models.function import FunctionLimitState, Model
from convexrel._models.layout import Combine, Layout


class _System(ModelSpecification):
    _combine: ClassVar[Combine]

    def __init__(self, /, *components: G, **named: G) -> None:
        self._components = {f"g{number}": g for number, g in enumerate(components, 1)}
        for name in self._components.keys() & named.keys():
            raise InputError(f"The name {name!r} already belongs to an unnamed component.")
        self._components.update(named)
        self._single = components[0] if len(components) == 1 and not named else None
        if not self._components:
            raise InputError(f"{type(self).__name__} needs at least one component.")

    def _switches(self) -> tuple[str, ...]:
        return tuple({name: None for g in self._components.values() for name in switches_of(g)})

    def _bind(self, names: tuple[str, ...]) -> LimitState:
        g = self._single
        if callable(g) and not is_formula(g):
            g = Model(g)
        if isinstance(g, Model) and g._holds_function:
            return FunctionLimitState(g, names, self._combine)
        members = {name: bind(g, names) for name, g in self._components.items()}
        return SystemLimitState(self._combine, members)

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={g!r}" for name, g in self._components.items())
        return f"{type(self).__name__}({listed})"


class Series(_System):
    """A system that fails when any component fails.

    Each component is anything that may be given as g, a system included. Keywords name the
    components; the others are "g1", "g2" and so on. One call evaluates them all.

    A function that returns several checks is a series system as it is, and needs no `Series`.
    """

    _combine = "min"


class Parallel(_System):
    """A system that fails only when all its components fail.

    The arguments are as for `Series`. A single function may return all the components.
    """

    _combine = "max"


class SystemLimitState(LimitState):
    """Several limit states, evaluated side by side."""

    has_components = True

    def __init__(self, combine: Combine, members: dict[str, LimitState]) -> None:
        self.combine, self.members = combine, members
        self.work = sum(member.work for member in members.values())
        self._have_checks = {name for name, each in members.items() if each.has_components}
        self.cheap = all(member.cheap for member in members.values())
        self.vectorized = all(member.vectorized for member in members.values())
        self.has_gradient = all(member.has_gradient for member in members.values())

    def evaluate(self, points: Array) -> Outcome:
        outcomes = [member.evaluate(points) for member in self.members.values()]
        errors: dict[int, Exception] = {}
        for (name, member), outcome in zip(self.members.items(), outcomes, strict=True):
            if outcome.has_values and outcome.layout.parts:
                self._have_checks.add(name)
            if member.failed_call_is_failure and name not in self._have_checks:
                outcome.values[list(outcome.errors)] = -np.inf
            else:
                errors = outcome.errors | errors
        values = np.hstack([outcome.values for outcome in outcomes])
        values[list(errors)] = np.nan
        parts = zip(self.members, outcomes, strict=True)
        layout = Layout("g", self.combine, tuple(replace(o.layout, name=n) for n, o in parts))
        noise = np.hstack([outcome.known_noise for outcome in outcomes])
        return Outcome(values, layout, errors, noise if noise.any() else None)

    def identity(self) -> str:
        members = ", ".join(f"{name}: {each.identity()}" for name, each in self.members.items())
        return f"{self.combine}({members})"

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        wanted = np.asarray(columns)
        rows = np.empty((len(wanted), len(point)))
        for member, (part, span) in zip(self.members.values(), layout.spans(), strict=True):
            own = (span.start <= wanted) & (wanted < span.stop)
            if own.any():
                rows[own] = member.gradient(point, (wanted[own] - span.start).tolist(), part)
        return rows

    def branched(self) -> LimitState | None:
        if not self.cheap:
            return None
        branches = {name: each.branched() for name, each in self.members.items()}
        if not any(branches.values()):
            return None
        members = {name: branches[name] or each for name, each in self.members.items()}
        return SystemLimitState(self.combine, members)

    def as_written(self, points: Array) -> Array:
        for member in self.members.values():
            points = member.as_written(points)
        return points

    def resolution(self, point: Array) -> Array:
        return np.asarray(np.max([each.resolution(point) for each in self.members.values()], 0))

    def leftover(self, point: Array) -> Array:
        return np.asarray(np.max([each.leftover(point) for each in self.members.values()], 0))
