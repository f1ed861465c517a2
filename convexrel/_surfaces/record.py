"""An iteration of the loop in the user's terms."""

import math
from dataclasses import dataclass, fields

from convexrel._published_methods.penalty import Winner
from convexrel._results.surface import GeneralSurface, Surface, SurfacePass
from convexrel._search.problem import Problem
from convexrel._surfaces.design_point import Solution, Solved
from convexrel._surfaces.designs import coordinate_names
from convexrel._surfaces.quadratic import Quadratic
from convexrel._surfaces.state import Step
from convexrel._surfaces.surface import General


@dataclass(frozen=True, kw_only=True)
class KeptPass(SurfacePass):
    """An iteration with the surface that it solved, for optimisers to search afterwards."""

    solved: Solved
    g0: float

    def with_answer(self, winner: Winner) -> SurfacePass:
        """The plain record, with an optimiser's answer."""
        plain = {each.name: getattr(self, each.name) for each in fields(SurfacePass)}
        return SurfacePass(**plain | winner.fields(self.g0))


def record_step(problem: Problem, last: Step, solution: Solution) -> None:
    """Add an iteration to the history."""
    size = math.nan if solution.u is None else problem.norm.size(solution.u)
    step = SurfacePass(
        calls=problem.evaluator.consulted,
        index=problem.index_of(size),
        design_point=problem.inputs._named(last.u),
        g=float(last.h * problem.g0),
        surface=_in_units_of_g(problem, last),
        surface_index=problem.index_of(solution.reference),
        offset=last.design.offset,
        safeguard=solution.safeguard,
        **(solution.winner.fields(problem.g0) if solution.winner else {}),
    )
    if solution.solved:
        step = KeptPass(**vars(step), solved=solution.solved, g0=problem.g0)
    problem.record(step)


def _in_units_of_g(problem: Problem, last: Step) -> Surface | GeneralSurface:
    names, fitted, g0 = coordinate_names(problem.inputs), last.surface, problem.g0
    if not isinstance(fitted, Quadratic):
        center = last.design.center
        function = General(fitted, center, math.inf, g0)
        return GeneralSurface(names=names, center=tuple(center.tolist()), _function=function)
    matrix = fitted.matrix * g0 + 0.0  # adding 0 turns -0.0 into 0.0
    crossed = {(i, j) for i, j in zip(*matrix.nonzero(), strict=True) if i < j}
    pairs = sorted(crossed | {(min(pair), max(pair)) for pair in fitted.pairs})
    return Surface(
        names=names,
        center=tuple(fitted.center.tolist()),
        constant=fitted.constant * g0,
        linear=tuple((fitted.linear * g0 + 0.0).tolist()),
        quadratic=tuple(matrix.diagonal().tolist()),
        cross=tuple((names[i], names[j], 2 * float(matrix[i, j])) for i, j in pairs),
    )
