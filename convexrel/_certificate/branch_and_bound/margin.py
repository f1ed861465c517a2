"""The function h whose sign a proof is about: g, or else minus g."""

import functools
from collections.abc import Callable

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.program import Program, Term
from convexrel._certificate.branch_and_bound.clauses import Clauses
from convexrel._certificate.enclosures.model import Checks, ModelTerms, least
from convexrel._certificate.enclosures.places import WithPlaces
from convexrel._certificate.enclosures.selection import Names
from convexrel._search.problem import Problem


class Margin:
    """The function h, as the least of some parts.

    Attributes:
        is_expensive: Whether an enclosure takes far longer than a call of g.
    """

    def __init__(
        self, *parts: Term | Checks, near: Callable[[Array], Program] | None = None
    ) -> None:
        self._parts = parts
        self.has_checks = any(isinstance(part, Checks) for part in parts)
        self._near = near if self.has_checks else None
        self.is_expensive = self.has_checks or bool(self.whole.workspace)

    @classmethod
    def of(cls, problem: Problem, model: ModelTerms) -> "Margin":
        """The margin h = g.

        One failing check is enough to verify a failure, so `near` encloses only the check that
        governs in floating-point arithmetic.
        """
        program = functools.cache(lambda names: Program([model.term(names)]))

        def near(points: Array) -> Program:
            layout = problem.evaluator.layout
            rows = problem.evaluator.columns(problem.inputs._physical(points), remember=False)
            names: Names = frozenset(str(layout.governing(np.nan_to_num(row))) for row in rows)
            return program(names if layout.combine == "min" else None)

        return cls(*model.parts(), near=near)

    @functools.cached_property
    def whole(self) -> Program:
        """The program of h, with all its parts."""
        return Program([least(self._parts)])

    @functools.cached_property
    def clauses(self) -> Clauses:
        """The ways in which h may be <= 0, and the size up to which each has been ruled out."""
        return Clauses(*self._parts)

    def negative(self) -> "Margin":
        """The margin −h. It depends on all the checks together, so none can be cleared alone."""
        return Margin(terms.negative(self.whole.outputs[0]))

    def near(self, points: Array) -> Program:
        """A function that is no less than h, and seems equal to it at these u."""
        return self._near(points) if self._near else self.whole


def at_worst_places(problem: Problem, points: Array) -> Array:
    """The points u, each with the place along each frame's members that seems the worst."""
    model = problem.evaluator.model
    if not isinstance(model, WithPlaces):
        return points
    places = model.worst_places(problem.inputs._physical(points))
    return np.hstack([points[:, : -places.shape[1]], 2 * places - 1])
