"""The interface of a response-surface scheme: where to go, where to sample and what to fit."""

import copy
from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from convexrel._arrays import Array
from convexrel._errors import flag, read_fields, whole_number
from convexrel._published_methods.confirm import FixedPointMethod
from convexrel._published_methods.governing_check import on_governing_check
from convexrel._published_methods.penalty import with_miss
from convexrel._results.surface import SurfacePass
from convexrel._search.method import Finding
from convexrel._search.problem import Problem
from convexrel._surfaces.design_point import SurfaceSolver
from convexrel._surfaces.hooks import dry_run
from convexrel._surfaces.loop import Settings, iterate
from convexrel._surfaces.optimizer import SurfaceOptimizer
from convexrel._surfaces.state import Design, SchemeState
from convexrel._surfaces.surface import SurfaceFunction
from convexrel._uncertainty.base import Uncertainty

if TYPE_CHECKING:
    from optimizers import Optimizer


@dataclass(frozen=True, kw_only=True)
class Scheme(FixedPointMethod):
    """A response-surface scheme. Subclass it as a frozen dataclass, whose fields are the options.

    Each iteration calls `next_center`, `sample` and `fit`, of which only `fit` must be written.
    The loop calls g, finds the surface's design point, checks g there, and decides when to stop.

    Without an optimiser, each surface is solved directly; `goa` is used if `repair` or `polish`
    is turned off and no other is named.

    Attributes:
        repair: Move each of the optimiser's candidates along its ray to the surface's root.
            Without it the optimiser searches (u, λ) on the penalty objective as printed.
        polish: Refine the optimiser's answer on the surface. Neither option calls g.
        verify: Check on the true g that the last point is locally nearest, and look for other
            failure modes, for about two calls a variable. Without it, the result is the point at
            which the paper's iteration stops, which may be wrong.
        max_passes: The greatest number of iterations. 2 gives the two-stage forms of the
            literature.
        max_evaluations: The most evaluations of its objective that the optimiser may make on
            one surface.
    """

    _takes_optimizer = True
    _keeps_surfaces = False

    repair: bool = True
    polish: bool = True
    max_passes: int = 30
    max_evaluations: int | None = None

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def __post_init__(self) -> None:
        super().__post_init__()
        read_fields(self, flag, "repair", "polish")
        read_fields(self, whole_number, "max_passes")
        if self.max_evaluations is not None:
            read_fields(self, whole_number, "max_evaluations")
        if not (self.repair and self.polish):
            object.__setattr__(self, "_default_optimizer", "goa")

    def check(self, inputs: Uncertainty) -> None:
        """Raise `InputError` for inputs that the scheme cannot take. g has not been called."""

    def next_center(self, state: SchemeState) -> ArrayLike:
        """The next centre. By default it is the last design point, or at first the nominal one."""
        return state.steps[-1].u if state.steps else np.zeros(state.inputs.dimension)

    def sample(self, state: SchemeState, center: Array) -> ArrayLike:
        """The points (m, d) to evaluate as one batch with the centre; there may be none.

        By default they are the axial design of offset 1. A known point costs no call.
        """
        return state.axial(center, 1.0)

    @abstractmethod
    def fit(self, state: SchemeState, design: Design) -> SurfaceFunction:
        """A `Quadratic`, or any function from points (m, d) to m estimates of h.

        `state.points` already includes the design. If the function has a method `gradient(u)`,
        that is used in place of differences.
        """

    def may_stop(self, state: SchemeState) -> bool:
        """Whether the loop may stop at `state.steps[-1]`, which has met its own stopping test."""
        return True

    def _check(self, inputs: Uncertainty) -> None:
        Scheme.__post_init__(self)  # a subclass may have forgotten to
        self.check(inputs)
        dry_run(self, inputs)

    def _keeping_surfaces(self) -> Self:
        """The same scheme, whose history holds the surfaces that it solved."""
        keeping = copy.copy(self)
        object.__setattr__(keeping, "_keeps_surfaces", True)
        return keeping

    def _on_surfaces(self, optimizer: "Optimizer", rng: np.random.Generator) -> SurfaceOptimizer:
        return SurfaceOptimizer(optimizer, rng, self.repair, self.max_evaluations or np.inf)

    def _search(self, problem: Problem, optimizer: "Optimizer | None") -> Finding:
        settings = Settings(self.verify, self.max_passes)

        def search(part: Problem) -> Finding:
            named = None if optimizer is None else self._on_surfaces(optimizer, part.rng)
            solver = SurfaceSolver(part.norm, part.rng, named, self.polish, self._keeps_surfaces)
            return iterate(self, part, solver, settings)

        finding = on_governing_check(problem, search)
        last = problem.history[-1] if problem.history else None
        if optimizer is None or not isinstance(last, SurfacePass):
            return finding
        # The optimiser is judged on the surface that it was given, since a poor surface is not its
        # fault.
        best_known = min(last.surface_index, last.index, key=abs)
        return with_miss(finding, optimizer, last.optimizer_index, best_known)
