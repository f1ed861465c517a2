"""Functions of many points at once, in bounded memory and without repeated work."""

from collections.abc import Callable

import numpy as np

from convexrel._arrays import Array

MOST_NUMBERS = 2**20  # the most numbers in the work on one batch
MOST_KEPT = 2**21  # the most numbers in a table of known answers
KEY_DIGITS = 2.0**40  # directions that agree to 40 bits count as one


def in_batches(function: Callable[[Array], Array], points: Array, work: int) -> Array:
    """Apply a function of rows to points of any shape, in batches. A row takes `work` numbers."""
    rows = points.reshape(-1, points.shape[-1])
    batches = np.array_split(rows, max(min(len(rows) * work // MOST_NUMBERS, len(rows)), 1))
    results = np.concatenate(list(map(function, batches)))
    return results.reshape((*points.shape[:-1], *results.shape[1:]))


def remembered(
    function: Callable[[Array], Array], points: Array, known: dict[bytes, Array]
) -> Array:
    """A costly function from directions to vectors, which is 0 at 0, with a cache of its answers.

    It sees each direction rounded, so that an answer does not depend on what was asked before.
    """
    rows = points.reshape(-1, points.shape[-1])
    lengths = np.abs(rows).max(axis=1)
    results = np.where(np.isfinite(lengths), 0.0, np.nan)[:, None] + np.zeros(rows.shape)
    wanted = np.flatnonzero((lengths > 0) & (lengths < np.inf))
    directions = np.round(rows[wanted] / lengths[wanted, None] * KEY_DIGITS) / KEY_DIGITS + 0.0
    keys = [direction.tobytes() for direction in directions]
    answers = {key: answer for key in keys if (answer := known.get(key)) is not None}
    if fresh := {key: row for row, key in enumerate(keys) if key not in answers}:
        answers.update(zip(fresh, function(directions[list(fresh.values())]), strict=True))
        if len(known) * rows.shape[1] > MOST_KEPT:
            known.clear()
        known.update(answers)
    results[wanted] = np.reshape([answers[key] for key in keys], directions.shape)
    return results.reshape(points.shape)
