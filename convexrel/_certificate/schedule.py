"""A member schedule with a proved upper bound of each utilisation."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from convexrel._arrays import Array
from convexrel._certificate.bounds import TOLERANCE, OuterBounds, in_words
from convexrel._models.layout import Layout
from convexrel._results.schedule import Utilisation

Subject = int | str


def proved_utilisations(
    outer: OuterBounds,
    found: Mapping[Subject, tuple[slice, Utilisation]],
    worst_at: Callable[[slice, Array], Utilisation],
    scale: float,
    seconds: float,
) -> tuple[dict[Subject, Utilisation], str]:
    """The rows of the schedule with their proved bounds, and a sentence for the message.

    A subject is a member, a node's freedom or a limit on the whole structure. For each, `found`
    gives its columns and the row that the search found. `worst_at` makes the row at a new point.
    """
    with outer.proving(TOLERANCE, seconds):
        goals = {}
        for subject, (span, row) in found.items():
            checks = Layout("", "max", (Layout(""),) * (span.stop - span.start))
            goals[subject] = outer.goal(
                checks, span.start, -1.0, scale, (row.utilisation, row.point), 1.0
            )
    rows = {}
    for subject, (span, row) in found.items():
        goal = goals[subject]
        row = row if goal.u is None else worst_at(span, goal.u)
        rows[subject] = replace(row, proved=max(-goal.proved, row.utilisation))
    return rows, in_words(list(goals.values()), TOLERANCE, "the capacity")
