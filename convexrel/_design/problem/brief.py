"""What is to be designed, checked before any call of g."""

from typing import Any

import numpy as np

import optimizers
from convexrel._arrays import Array
from convexrel._design.inputs import with_constants
from convexrel._design.problem.columns import with_used_columns
from convexrel._design.problem.functions import Constraints, Function, read_constraints
from convexrel._design.problem.space import Design, Space
from convexrel._errors import InputError
from convexrel._models.binding import G, bind
from convexrel._models.leaves import leaves
from convexrel._models.signature import Offered
from convexrel._slsqp import slsqp
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.sets.interval import Interval

CONSTRAINT_TOL = 1e-9  # relative to how much a constraint varies over the designs
_SAMPLES = 16  # the number of random designs from which that variation is estimated


class Brief:
    """The cost, g, the inputs, the design variables, the constraints and the start.

    Attributes:
        names: All that g gets: the design's numbers, and then the uncertain variables.
        model: g, as a function of those names.
        start: The user's start, moved if necessary to where the constraints are met.
    """

    def __init__(
        self, cost: Any, g: G, inputs: Uncertainty, design: object, start: object, constraints: Any
    ) -> None:
        constraints = read_constraints(constraints)
        space = Space(with_used_columns(design, g, cost, constraints, inputs))
        self.inputs, self.space = inputs, space
        for name in set(inputs.names) & {*self.space.names, *self.space.declared}:
            raise InputError(
                f"{name!r} is both a design variable and an uncertain one. For a tolerance, "
                f"write {name}*(1 + d{name}) in g, and make d{name} uncertain."
            )
        self.names = self.space.names + inputs.names
        first = self.space.start({} if start is None else start)
        self._cost = Function("cost", cost, self.space, inputs)
        if (count := self._cost.check(first.x)) != 1:
            raise InputError(f"cost must return one number, not {count}.")
        self.constraints = Constraints(constraints, self.space, inputs, first.x)
        shares = np.random.default_rng(0).random((_SAMPLES, self.space.dimension))
        samples = self.constraints.values(np.array([self.space.decoded(s).x for s in shares]))
        spread = np.median(np.abs(np.nan_to_num(samples)), axis=0)
        self._units = np.where(spread > 0, spread, 1.0)
        self.start = self.admissible(first) or self._any_admissible(first)
        # Some columns, such as a section's mass, may be used by the cost and not by g.
        of_tables = [n for each in space.catalogues if each.labels for n in space.names[each.span]]
        self.model = bind(g, Offered(self.names, optional=of_tables))
        used = {name for leaf in leaves(self.model) for name in leaf.names_used}
        self.is_used_by_g = np.array([name in used for name in space.names])

    @property
    def ranges(self) -> tuple[Uncertainty, ...]:
        """Where the variables of g lie, in the order of `names`."""
        space = self.space
        sizes = Interval(space.names, lower=space.lower, upper=space.upper, nominal=self.start.x)
        return (sizes, self.inputs) if self.inputs.names else (sizes,)

    def costs(self, points: Array) -> Array:
        """The cost at each row; infinite where it has none."""
        return np.nan_to_num(self._cost.values(points)[:, 0], nan=np.inf)

    def cost(self, x: Array) -> float:
        """The cost of one design."""
        return float(self.costs(x[None])[0])

    def linearised_cost(self, x: Array) -> tuple[float, Array]:
        """The cost, and its slopes per step t of the free variables."""
        (cost,), (slopes,) = self._cost.linearised(x)
        return float(np.nan_to_num(cost, nan=np.inf)), slopes

    def slacks(self, points: Array) -> Array:
        """The constraints at each row, each of order 1. One that has no value is not met."""
        return np.nan_to_num(self.constraints.values(points) / self._units, nan=-1.0)

    def slack_slopes(self, x: Array) -> Array:
        """The slopes of the constraints, per step t of the free variables."""
        return np.asarray(self.constraints.slopes(x) / self._units[:, None])

    def shortfalls(self, points: Array) -> Array:
        """By how much each row misses the constraints; 0 if it meets them."""
        return np.asarray((-self.slacks(points) - CONSTRAINT_TOL).max(axis=1, initial=0.0))

    def admissible(self, design: Design) -> Design | None:
        """The nearest design with the same entries that meets the constraints, if one is found."""
        space, x = self.space, design.x
        if self.shortfalls(x[None]).any() and len(space.free):
            meets = {
                "type": "ineq",
                "fun": lambda t: self.slacks(space.moved(design.x, t[None]))[0],
            }
            found = slsqp(
                lambda t: (t @ t / 2, t),
                np.zeros(len(space.free)),
                jac=True,
                bounds=np.transpose(space.room(x)),
                constraints=meets,
                options={"ftol": 1e-13},
            )
            x = space.moved(x, found.x)
        return None if self.shortfalls(x[None]).any() else design._replace(x=x)

    def dearest(self) -> Design:
        """The most expensive design, which is usually the strongest."""
        space, x = self.space, self.start.x
        costs = (self.costs(each.with_each_entry(x)) for each in space.catalogues)
        entries = tuple(int(np.where(each < np.inf, each, -np.inf).argmax()) for each in costs)
        slopes, moved = self.linearised_cost(x)[1], x.copy()
        ends = space.lower[space.free], x[space.free], space.upper[space.free]
        moved[space.free] = np.choose(np.sign(slopes).astype(int) + 1, ends)
        return space.with_entries(moved, entries)

    def inputs_at(self, x: Array) -> Uncertainty:
        """The inputs of g at a design."""
        return with_constants(self.space.names, x, self.inputs)

    def _any_admissible(self, nearest: Design) -> Design:
        def shortfalls(shares: Array) -> Array:
            return self.shortfalls(np.array([self.space.decoded(each).x for each in shares]))

        if cube := [(0, 1)] * self.space.dimension:
            best = optimizers.minimize(shortfalls, cube, "de", vectorized=True)
            nearest = self.space.decoded(best.x)
        if found := self.admissible(nearest):
            return found
        unmet = self.constraints.names[self.slacks(nearest.x[None])[0].argmin()]
        raise InputError(
            "No design within the bounds was found that meets the constraints, such as "
            f"{unmet!r}. A constraint is met where its value is 0 or more. If you know a design "
            "that meets them, give it as start."
        )
