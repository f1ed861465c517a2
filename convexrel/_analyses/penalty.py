"""The penalty objective, for an optimiser of the user's own."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convexrel._analyses.setup import evaluator_for, require, with_patterns
from convexrel._arrays import Array, read_only, real_array
from convexrel._errors import InputError, positive_number
from convexrel._evaluation.evaluator import Evaluator
from convexrel._evaluation.options import Options
from convexrel._models.binding import G
from convexrel._published_methods.penalty import MAX_SCALE, PENALTY, penalised, penalty_bounds
from convexrel._uncertainty.base import Uncertainty

_SILENT = Options(progress=False)


class PenaltyObjective:
    """The index as the minimum of one function over a box, after Li, Wang & Su (2022).

    With u the standard coordinates, λ the scale of the set and h = g / g(nominal),

        F(u, λ) = λ + penalty · (max(0, h)² + Σ over blocks max(0, size of the block − λ)²)

    Each interval is one block, and each other set is one block. The minimum of F is the magnitude
    of the index. The index has the sign of `nominal`. Creating the objective calls g once, at the
    nominal point.

    For a block of a `Fixed` set, 1 takes the place of λ. So the minimum of F is 0 if the `Fixed`
    sets alone can cause failure.

    Args:
        g: The limit state, in any form that `reliability_index` takes.
        inputs: A convex set, or a `Random`.
        penalty: The weight of the constraints.
        max_scale: The greatest λ within `bounds`. Increase it if the minimum lies on those bounds.
    """

    def __init__(
        self, g: G, inputs: Uncertainty, penalty: float = PENALTY, *, max_scale: float = MAX_SCALE
    ) -> None:
        require("inputs", inputs, Uncertainty)
        inputs = with_patterns(inputs, g)
        self._inputs, self._penalty = inputs, positive_number("penalty", penalty)
        max_scale = positive_number("max_scale", max_scale)
        self._bounds = penalty_bounds(inputs._norm, max_scale, with_scale=True)
        self._evaluator = evaluator_for(g, inputs.names, _SILENT, inputs)
        self._nominal = self._evaluator.nominal(inputs._physical(np.zeros(inputs.dimension)))
        if inputs._norm.has_fixed and self._nominal <= 0:
            raise InputError(
                "The structure fails at the nominal point. With a Fixed set, its index cannot "
                "then be written as the minimum of one function. Use reliability_index."
            )

    @property
    def bounds(self) -> Array:
        """A row (lower, upper) for each standard coordinate, and a last one for λ."""
        return read_only(self._bounds)

    @property
    def nominal(self) -> float:
        """g at the nominal point."""
        return self._nominal

    @property
    def calls(self) -> int:
        """The evaluations of g so far."""
        return self._evaluator.consulted

    def __getstate__(self) -> dict[str, Any]:
        # An optimiser may send copies to other processes. Each copy then counts its own calls.
        evaluator = self._evaluator
        return {**vars(self), "_evaluator": (evaluator.model, evaluator.layout, self.calls)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        model, layout, calls = state["_evaluator"]
        self._evaluator = Evaluator(model, self._inputs.names, _SILENT, self._inputs)
        self._evaluator.layout, self._evaluator.consulted = layout, calls

    def __call__(self, points: ArrayLike) -> float | Array:
        """F at one vector (u, λ), or at each row of a population. A failed call gives NaN."""
        given = real_array("points", points)
        width = len(self._bounds)
        if given.ndim not in (1, 2) or given.shape[-1] != width:
            raise InputError(
                f"A point is the {width - 1} standard coordinates and then λ, so the shape must "
                f"be ({width},) or (m, {width}), not {given.shape}."
            )
        rows = np.atleast_2d(given)
        u, scale = rows[:, :-1], rows[:, -1]
        if self._nominal:
            h = self._evaluator.values(self._inputs._physical(u), remember=False) / self._nominal
        else:
            h = np.zeros(len(rows))  # the nominal point is on the limit state
        values = penalised(self._inputs._norm, u, h, self._penalty, scale)
        return values if given.ndim == 2 else float(values[0])
