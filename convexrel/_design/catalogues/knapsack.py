"""One option for each variable, whose costs and effects add up: a multiple-choice knapsack.

Near its optimum thousands of choices differ by next to nothing, which branch and bound is slow to
tell apart. A beam search takes a fixed time, and gives many good choices at once.
"""

import numpy as np
import scipy

from convexrel._arrays import Array, Indices

PRICE = 100.0  # of a violation, relative to the cost
_WIDTH = 1500
_EARLY_PRICE = 2.0  # while other variables may still make up for it


def good_choices(variable: Indices, costs: Array, effects: Array, slacks: Array) -> Indices:
    """Cheap choices (many, variables) that keep the slacks at 0 or more, or nearly.

    Option i belongs to `variable[i]`, and adds `effects[i]` to the slacks.
    """
    owns = variable == np.arange(variable.max() + 1)[:, None]
    shares, multipliers = _relaxed(owns, costs, effects, slacks)
    # The variables that are still open stand where the relaxation puts them.
    blended = (owns * shares) @ effects
    relaxed, reduced = slacks + blended.sum(axis=0), costs - effects @ multipliers
    coarseness = np.array([np.ptp(costs[own]) / own.sum() for own in owns])
    rows = relaxed.argsort(kind="stable")[: 3 * len(owns) + 10]  # the others are far from binding
    effects, blended, multipliers = effects[:, rows], blended[:, rows], multipliers[rows]

    order = np.argsort(-coarseness, kind="stable")  # the finest come last, to fill what is left
    chosen, totals, left = np.zeros((1, 0), np.intp), np.zeros(1), relaxed[None, rows]
    for count, at in enumerate(order, 1):
        options = np.flatnonzero(owns[at])
        totals = (totals[:, None] + reduced[options]).ravel()
        left = (left[:, None] + (effects[options] - blended[at])).reshape(len(totals), -1)
        misfit = left.clip(min=0) @ multipliers - _EARLY_PRICE * left.min(axis=1).clip(max=0)
        scores = totals + (count / len(order)) ** 2 * misfit
        kept = scores.argsort(kind="stable")[:_WIDTH]
        parents, own = np.divmod(kept, len(options))
        chosen = np.column_stack([chosen[parents], options[own]])
        totals, left = totals[kept], left[kept]
    return np.asarray(chosen[:, order.argsort()])


def _relaxed(owns: Array, costs: Array, effects: Array, slacks: Array) -> tuple[Array, Array]:
    """The best blend of options, and the multiplier of each slack there."""
    solved = scipy.optimize.linprog(
        np.append(costs, PRICE),
        A_ub=-np.column_stack([effects.T, np.ones(len(slacks))]),
        b_ub=slacks,
        A_eq=np.pad(owns, [(0, 0), (0, 1)]),
        b_eq=np.ones(len(owns)),
    )
    if not solved.success:
        return (owns / owns.sum(axis=1, keepdims=True)).sum(axis=0), np.zeros(len(slacks))
    return solved.x[:-1], -solved.ineqlin.marginals
