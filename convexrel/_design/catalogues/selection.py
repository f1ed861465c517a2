"""The design step among catalogues: the entries that promise most. It costs no call of g."""

from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._design import settings
from convexrel._design.catalogues.knapsack import PRICE, good_choices
from convexrel._design.problem.brief import Brief
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.approximation import Approximation, reciprocal, with_each_entry

_GRID = np.linspace(-1, 1, 31) ** 3  # of the move limit, for a continuous variable


class _Options(NamedTuple):
    """Points that each differ from the design in one variable, and the entry that each is."""

    points: Array
    variable: Indices
    entry: Indices


def select(
    brief: Brief,
    near: Approximation,
    weights: Array,
    tried: dict[tuple[int, ...], Array],
    ceiling: float,
) -> Design | None:
    """The cheapest untried choice of entries that promises to be safe, or else nearest to it.

    It costs less than `ceiling`, and joins those `tried`. The effects of the variables are taken
    to add up.
    """
    space, x = brief.space, near.design.x
    points, variable, entry = _options(brief, near.design)
    cost, slacks = brief.cost(x), brief.slacks(x[None])[0]
    extra = brief.costs(points) - cost
    unit = max(abs(cost), np.abs(extra).max()) or 1.0
    on_checks = reciprocal(space.step(x, points)) @ near.slopes.T * weights
    on_slacks, values = brief.slacks(points) - slacks, near.values * weights
    effects = np.hstack([on_checks, settings.PENALTY * on_slacks])
    choices = good_choices(
        variable, extra / unit, effects, np.append(values, settings.PENALTY * slacks)
    )

    # A long step may well act in proportion to the sizes, and not to their reciprocals.
    if_linear = np.expm1(space.step(x, points)) @ near.slopes.T * weights
    violations, hoped = (
        -(values + sum(changes[each] for each in choices.T)).min(axis=1).clip(max=0)
        for changes in (on_checks, if_linear)
    )
    designs = (x + sum(points[each] - x for each in choices.T)).clip(space.lower, space.upper)
    costs = brief.costs(designs)
    may_pass = np.minimum(violations, hoped) < settings.WORTH_TRYING
    allowed = (costs < ceiling) & (may_pass | (ceiling == np.inf))
    others = np.array([near.after(space.step(x, each)) * weights for each in tried.values()])
    for at in (costs / unit + PRICE * violations).argsort(kind="stable"):
        entries = tuple(entry[choices[at, : len(space.catalogues)]].tolist())
        if not allowed[at] or entries in tried:
            continue
        # One that is expected to fail just as another has failed would teach nothing.
        expected = near.after(space.step(x, designs[at])) * weights
        matter = expected < violations[at]
        if (np.abs(others - expected)[:, matter] < violations[at] / 2).all(
            axis=1
        ).any() and violations[at]:
            continue
        tried[entries] = designs[at]
        if design := brief.admissible(space.with_entries(designs[at], entries)):
            return design
    return None


def _options(brief: Brief, design: Design) -> _Options:
    """The entries within the move limit, and a grid of each continuous variable."""
    space, x, limit = brief.space, design.x, settings.FIRST_MOVE_LIMIT
    blocks, entries = [], []
    for catalogue, entry in zip(space.catalogues, design.entries, strict=True):
        points = with_each_entry(x, catalogue)
        distances = np.abs(space.step(x, points)).max(axis=1)
        order, within = distances.argsort(kind="stable"), np.arange(len(points)) == entry
        # All the nearest entries and ever fewer of the farther ones keep the programme small.
        nearest = 4 * catalogue.values.shape[1]
        within[order[: nearest + 1]] = True
        far = order[nearest + 1 : (distances <= limit).sum()]
        within[far[:: max(len(far) // (2 * nearest), 1) | 1]] = True
        blocks.append(points[within])
        entries.append(np.flatnonzero(within))
    for axis, down, up in zip(np.eye(len(space.free)), *space.room(x), strict=True):
        steps = np.unique((limit * _GRID).clip(down, up))
        blocks.append(space.moved(x, steps[:, None] * axis))
        entries.append(np.arange(len(steps)))
    points, variable = np.vstack(blocks), np.repeat(np.arange(len(blocks)), list(map(len, blocks)))
    has_cost = np.isfinite(brief.costs(points))
    return _Options(points[has_cost], variable[has_cost], np.concatenate(entries)[has_cost])
