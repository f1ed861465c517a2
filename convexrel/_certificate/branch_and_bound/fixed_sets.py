"""Take the `Fixed` sets at their worst: the index is that of G, the least g over them.

To show G > 0 at a point needs a proof over the whole of those sets. To show G < 0 needs only one
point of them, which is called a scenario.
"""

import math
import time

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.program import Program, Term
from convexrel._certificate.branch_and_bound.clauses import Clauses
from convexrel._certificate.branch_and_bound.margin import at_worst_places
from convexrel._certificate.branch_and_bound.proof import Proof
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.branch_and_bound.witnesses import Obstacle
from convexrel._certificate.enclosures.model import Checks, ModelTerms
from convexrel._search.multistart.worst_cases import worst_fixed_point
from convexrel._search.problem import Nearest, Problem
from convexrel._search.settings import ONE_CHECK
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.sets.mixed import Fixed, Mixed

_CLOUD = 1024


class SomeSets:
    """The `Fixed` sets alone, or the others alone.

    Attributes:
        rows: Which of all the coordinates belong to these sets.
        columns: Which of all the variables belong to them.
    """

    def __init__(self, problem: Problem, whole: Region, *, fixed: bool) -> None:
        self._model, self._whole = problem.evaluator.model, whole
        assert isinstance(problem.inputs, ConvexSet)
        leaves = Mixed(problem.inputs).sets
        self.inputs = Mixed(*(leaf for leaf in leaves if isinstance(leaf, Fixed) == fixed))
        self.region = Region(self.inputs)
        self.rows: Mask = whole.grows != fixed
        self.columns: Mask = np.isin(problem.inputs.names, self.inputs.names)

    def joined(self, own: Array, others: Array) -> Array:
        """Points in all the coordinates. `own` gives those of these sets, and `others` the rest."""
        points = np.tile(others, (len(own), 1))
        points[:, self.rows] = own
        return points

    def g(self, u: Array) -> list[Term | Checks]:
        """The parts of g over these sets, with the other variables held at a point very near u."""
        point, size = self._whole.exact_points(u[None])
        if not size[0] < np.inf:  # the point is not sure to lie in the set
            return [terms.NO_VALUE]
        ranges, _ = Program(self._whole.variables).ranges(point)
        own = iter(self.region.variables)
        variables = [
            next(own) if is_own else terms.number(ranges[variable][0])
            for variable, is_own in zip(self._whole.variables, self.columns, strict=True)
        ]
        return ModelTerms(self._model, variables).parts()


class WorstCase:
    """Proves that G is positive at a point, or finds a scenario in which it is not.

    Attributes:
        scenarios: Points u at which g seemed to fail. Each is the worst point of the `Fixed` sets
            that was found for its growing coordinates.
        obstacle: A point at which g had no value.
        safe: The nearest point at which G was proved positive, with the `Fixed` sets at their
            worst.
        boxes: The boxes examined.
        timed_out: Whether the time limit stopped some proof.
    """

    def __init__(self, problem: Problem, region: Region) -> None:
        self.scenarios: list[Array] = []
        self.safe, self.obstacle, self.boxes = Nearest(), Obstacle(), 0
        self.timed_out = False
        self._problem, self._region = problem, region
        self._part = SomeSets(problem, region, fixed=True)

    def prove_safe(self, u: Array, deadline: float, at_size_0: Clauses | None = None) -> bool:
        """Whether G is proved positive at the growing coordinates of u.

        If those are all 0, `at_size_0` may give the clauses of the whole g, to be used as they are.
        Otherwise the terms of g are built again, with the growing variables as constants.
        """
        part, u = self._part, self._region.admissible(u[None])[0]
        worst = self._descend(self._at_scenarios(u))
        if self._is_refuted_by(worst):
            return False
        region = part.region if at_size_0 is None else self._region
        if at_size_0 is None:
            proof = Proof(region, Clauses(*part.g(u)), 1.0)
        else:
            proof = Proof(region, at_size_0, 0.0)

        def whole(y: Array) -> Array:
            points = region.standard(y)
            return part.joined(points if at_size_0 is None else points[:, part.rows], u)

        while not proof.ended and time.monotonic() < deadline:
            outcome = proof.step()
            self.boxes += outcome.examined
            points = self._region.admissible(
                whole(np.hstack([outcome.suspects, outcome.dead_ends]))
            )
            if outcome.failing.size and (self._values(points) > 0).all():  # g in floats misses it
                self.scenarios.append(whole(outcome.failing)[0])
                return False
            if outcome.dead_ends.size or not (self._values(points) > 0).all():
                self._is_refuted_by(self._descend(points))
                return False
        self.timed_out |= not proof.ended
        if proof.complete:
            self.safe.update(worst[None], self._region.exact_points(u[None])[1])
        return proof.complete

    def prove_safe_near(self, u: Array, size: float, deadline: float) -> bool:
        """Try to prove safe the point of this size, near u, that is safest in the scenarios."""
        norm, grows, own = self._region.norm, self._region.grows, self._region.norm.size(u)
        offsets = 2 * (size - own) * norm.scatter(_CLOUD, self._problem.rng)
        outward = self._region.ray(u, np.array([size / own if own else 1.0]))
        points = norm.project(np.vstack([outward, outward + grows * offsets]), size)
        margins = [self._values(np.where(grows, points, each)) for each in self.scenarios or [u]]
        least = np.nan_to_num(np.min(margins, axis=0), nan=-np.inf)
        return bool(least.max() > 0) and self.prove_safe(points[least.argmax()], deadline)

    def _at_scenarios(self, u: Array) -> Array:
        return self._part.joined(np.array([u, *self.scenarios])[:, self._part.rows], u)

    def _is_refuted_by(self, point: Array) -> bool:
        points = self._region.ray(point, np.array([0.0, 1.0]))
        values = self._values(points)
        if np.isnan(values).any():
            u = points[np.isnan(values).argmax()]
            self.obstacle = Obstacle(self._region.norm.size(u), u, without_value=True)
        elif values[1] <= 0:
            self.scenarios.append(point)
        return not values[1] > 0

    def _values(self, points: Array) -> Array:
        x = self._problem.inputs._physical(points)
        return self._problem.evaluator.values(x, remember=False)

    def _descend(self, points: Array) -> Array:
        """The worst point of the `Fixed` sets by a local search, or a point with no value."""
        values = self._values(points)
        u: Array = points[values.argmin()]
        if np.isnan(values).any():
            return u
        problem = Problem(self._problem.evaluator, self._problem.inputs, 1.0)
        worst = worst_fixed_point(problem, u, ONE_CHECK, math.inf)
        worst = worst if problem.failed_call.u is None else problem.failed_call.u
        return np.asarray(at_worst_places(self._problem, self._region.admissible(worst[None]))[0])
