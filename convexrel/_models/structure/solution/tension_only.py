"""Which tension-only bars are slack.

That is a linear complementarity problem, solved by block principal pivoting (Júdice & Pires, 1994).
At each step, all the bars in the wrong state are switched. If that stops reducing their number,
only the first of them is switched.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import FailedCall
from convexrel._models.structure.solution.stiffness import Stiffness

if TYPE_CHECKING:
    from convexrel._models.structure.solution.statics import Statics

# A slack bar keeps this share of its stiffness. A bay whose two braces are both slack then still
# has a solution, as the real structure does.
_SLACK = 1e-9
_ROUND_OFF = 1e-12
_FRUITLESS = 3  # after this many steps without gain, only one bar changes at a time
_MOST_STEPS = 500


class State(NamedTuple):
    """One loading of m structures: K, the share of stiffness in each bar, and the movements."""

    stiffness: Stiffness
    shares: Array
    released: Array


def with_slack_bars(statics: Statics, loads: Array, held: Array) -> State:
    """The state in which no tension-only bar is compressed, and no slack one stretched."""
    taut, can_slacken = statics.stiffness, statics.mesh.tension_only
    stiffness, is_slack = taut, np.zeros(held.shape[:2], dtype=bool)
    fewest, fruitless = np.full(len(held), np.inf), np.zeros(len(held), dtype=int)
    for _ in range(_MOST_STEPS):
        released = stiffness.solve(loads - stiffness.balanced(stiffness.of_modes * held))
        state = State(stiffness, np.where(is_slack, _SLACK, 1.0), released)
        elongations = (held + stiffness.deformations(released))[..., 0]
        noise = _ROUND_OFF * np.abs(elongations).max(axis=1, keepdims=True)
        is_wrong = can_slacken & np.where(is_slack, elongations > noise, elongations < -noise)
        is_wrong[list(statics.errors)] = False
        if not (counts := is_wrong.sum(axis=1)).any():
            return state
        fruitless, fewest = np.where(counts < fewest, 0, fruitless + 1), np.minimum(counts, fewest)
        is_slack ^= is_wrong & ((fruitless <= _FRUITLESS)[:, None] | (is_wrong.cumsum(1) == 1))
        of_modes = taut.of_modes * np.where(is_slack, _SLACK, 1.0)[..., None]
        stiffness = Stiffness(taut.freedoms, taut.rows, of_modes, statics.springs)
    for row in np.flatnonzero(counts).tolist():
        statics.errors[row] = FailedCall(
            "The solver could not determine which tension-only bars are slack."
        )
    return state
