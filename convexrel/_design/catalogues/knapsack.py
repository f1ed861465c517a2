"""One option for each variable, whose costs and effects add up: a multiple-choice knapsack.

Near the optimum, thousands of choices have almost the same cost, which makes branch and bound slow.
A beam search takes a fixed time, and gives many good choices at once.
"""

import numpy as np
import scipy

from convexrel._arrays import Array, Indices

PRICE = 100.0  # the penalty on a violation, relative to the cost
_EARLY_PRICE = 2.0  # the penalty while other variables may still make up for the violation
_WIDTH = 1000  # the number of partial choices that the beam search keeps
_OPTIONS = 16  # only this many of each variable's most promising entries are considered


def good_choices(variable: Indices, costs: Array, effects: Array, slacks: Array) -> Indices:
    """Cheap choices (many, variables) that keep the slacks at 0 or more, or nearly.

    Option i belongs to `variable[i]`, and adds `effects[i]` to the slacks.
    """
    owns = variable == np.arange(variable.max() + 1)[:, None]
    count_of_rows = 3 * len(owns) + 10  # the others are far from binding
    shares, multipliers = _relaxed(owns, costs, effects, slacks, count_of_rows)
    # The variables that are not yet chosen keep their values from the linear relaxation.
    blended = (owns * shares) @ effects
    relaxed, reduced = slacks + blended.sum(axis=0), costs - effects @ multipliers
    alone = relaxed + effects - blended[variable]
    promises = reduced - _EARLY_PRICE * alone.min(axis=1).clip(max=0)
    kept = [np.flatnonzero(own)[promises[own].argsort(kind="stable")[:_OPTIONS]] for own in owns]
    # The rows that bind, and then those that one of these options would break first.
    order = np.r_[np.flatnonzero(multipliers), alone[np.concatenate(kept)].argmin(axis=1)]
    rows = np.union1d(order, relaxed.argsort(kind="stable")[:count_of_rows])
    effects, blended, multipliers = effects[:, rows], blended[:, rows], multipliers[rows]

    coarseness = np.array([np.ptp(costs[own]) / len(own) for own in kept])
    # The variables with the finest steps come last, so that they can use up the remaining margin.
    order = np.argsort(-coarseness, kind="stable")
    chosen, totals, left = np.zeros((1, 0), np.intp), np.zeros(1), relaxed[None, rows]
    for count, at in enumerate(order, 1):
        options = kept[at]
        totals = (totals[:, None] + reduced[options]).ravel()
        left = (left[:, None] + (effects[options] - blended[at])).reshape(len(totals), -1)
        wasted = left[:, multipliers > 0].clip(min=0) @ multipliers[multipliers > 0]
        misfit = wasted - _EARLY_PRICE * left.min(axis=1).clip(max=0)
        scores = totals + (count / len(order)) ** 2 * misfit
        best = scores.argsort(kind="stable")[:_WIDTH]
        parents, own = np.divmod(best, len(options))
        chosen = np.column_stack([chosen[parents], options[own]])
        totals, left = totals[best], left[best]
    return np.asarray(chosen[:, order.argsort()])


def _relaxed(
    owns: Array, costs: Array, effects: Array, slacks: Array, batch: int
) -> tuple[Array, Array]:
    """The solution of the linear relaxation, and the multiplier of each slack there.

    Of thousands of slacks few matter, so each is added only once it has been violated.
    """
    used, left, multipliers = np.zeros(len(slacks), dtype=bool), slacks, np.zeros(len(slacks))
    while True:
        used[np.where(used, np.inf, left).argsort(kind="stable")[:batch]] = True
        solved = scipy.optimize.linprog(
            np.append(costs, PRICE),
            A_ub=-np.column_stack([effects[:, used].T, np.ones(used.sum())]),
            b_ub=slacks[used],
            A_eq=np.pad(owns, [(0, 0), (0, 1)]),
            b_eq=np.ones(len(owns)),
            options={"presolve": False},  # which takes longer than the rest on dense rows
        )
        if not solved.success:
            return (owns / owns.sum(axis=1, keepdims=True)).sum(axis=0), multipliers
        left = slacks + solved.x[:-1] @ effects + solved.x[-1]
        if not (left[~used] < -1e-6).any():
            multipliers[used] = -solved.ineqlin.marginals
            return solved.x[:-1], multipliers
