"""Symmetry can lead a descent to a saddle point. One call nearby tells it from a minimum."""

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Mode
from convexrel._search.problem.tangents import Plane
from convexrel._uncertainty.norm import AT_BOUND

# The step of the test, as a share of the size. It is long enough for a concave bend to show above
# the tolerance.
SADDLE_STEP = 0.3
ALIKE = 0.05  # the relative difference within which two variables may be mirror images
# The most groups of such variables that are tested. Among many variables, many groups arise by
# chance.
MOST_GROUPS = 3
# With more variables than this none are compared, since their physical axes form a dense matrix.
MOST_COMPARED = 1000
NO_MOVE = 1e-9


def probe_for_saddle(mode: Mode, end: Plane, size: float, *, is_sampled: bool) -> None:
    """Call the model beside a minimum, in the same set. A lower value there starts a descent.

    If the set ``is_sampled`` anyway, a block on whose boundary it lies needs no random move.
    """
    problem, norm, u = mode.problem, mode.norm, end.point
    limits = norm.limits(size)
    on_boundary = norm.block_sizes(u)[norm.block_of] >= AT_BOUND * limits
    is_shared, lengths = ~norm.is_interval, norm.block_lengths(u)[norm.block_of]
    outward = np.where(is_shared, u / np.where(lengths > 0, lengths, 1.0), 1) * on_boundary
    seen, columns = problem.trials()
    misfits = np.abs(mode.pieces_of(columns).max(axis=1) - end.at(seen))
    is_flat = (misfits <= mode.tol * size * np.linalg.norm(end.slope)).all()
    moves = [] if is_flat else _exchanges(problem, u, np.flatnonzero(is_shared | ~on_boundary))
    movable = ~on_boundary | (is_shared & (not is_sampled))
    if movable.any():
        moves.append(problem.rng.normal(size=norm.dimension) * movable)
    points = []
    for move in moves:
        tangent = move - norm.block_sums(move * outward)[norm.block_of] * outward
        if (length := np.linalg.norm(tangent)) > NO_MOVE:
            point = norm.project(u + SADDLE_STEP * limits * tangent / length, size)
            is_drawn_in = on_boundary & (norm.block_sizes(point)[norm.block_of] < AT_BOUND * limits)
            points.append(np.where(is_drawn_in, limits * norm.to_boundary(point), point))
    problem.values(np.reshape(points, (-1, norm.dimension)))


def _exchanges(problem: Problem, u: Array, movable: Indices) -> list[Array]:
    """For each group of variables that have moved equally far, a move from some to the others.

    If g is symmetric in them, it bends equally in every such direction. A random one would mix
    that bend with all the others, and hide it.
    """
    if not 1 < len(movable) <= problem.dimension <= MOST_COMPARED:
        return []
    axes = problem.physical_axes(u)[movable]
    moved = axes @ u
    order = np.argsort(-np.abs(moved))
    order = order[np.abs(moved[order]) > NO_MOVE]
    distances = np.abs(moved[order])
    groups = np.split(order, 1 + np.flatnonzero(distances[1:] < (1 - ALIKE) * distances[:-1]))
    moves = []
    for group in [group for group in groups if len(group) > 1][:MOST_GROUPS]:
        weights = np.resize([1.0, -1.0], len(group))
        moves.append((weights - weights.mean()) * np.sign(moved[group]) @ axes[group])
    return moves
