"""The member schedule of a truss or a frame."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from convexrel._analyses.certify import MAX_SECONDS, outer_bounds
from convexrel._analyses.setup import require, with_patterns
from convexrel._arrays import Array
from convexrel._design.inputs import Certain, with_constants
from convexrel._errors import InputError, flag, positive_number
from convexrel._evaluation.evaluator import Evaluator
from convexrel._evaluation.options import Options
from convexrel._extremes.schedule import TOLERANCE, by_member, rows, schedule_of, spans_of, worst_of
from convexrel._models.binding import G, bind
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._models.structure.solved import read_point
from convexrel._results.schedule import MemberSchedule, Utilisation
from convexrel._search.methods import effort_for
from convexrel._search.problem import Problem
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet


def member_schedule(
    structure: G,
    convex_set: ConvexSet | None = None,
    *,
    design: Mapping[str, float] | None = None,
    scale: float = 1.0,
    prove: bool = False,
    max_seconds: float = MAX_SECONDS,
    seed: int = 0,
    progress: bool | None = None,
) -> MemberSchedule:
    """Find each member's worst utilisation, over the bounds and all the combinations.

    Args:
        structure: A `Truss` or a `Frame`.
        convex_set: The bounds of its variables, if it has any.
        design: The values of any further variables, such as the `design` of a `DesignResult`.
        scale: The factor by which the set is scaled about its centre.
        prove: Also give each row a `proved` utilisation, which no point of the set exceeds.
        max_seconds: The time limit of the proof, which starts after the search. When it is reached,
            the proved utilisations are higher, but still true bounds.
        seed: The same seed gives the same result.
        progress: Whether to draw a progress bar, as for `reliability_index`.

    Raises:
        InputError: An argument cannot be used.

    Warns:
        ConvergenceWarning: Some utilisation may be greater; the message says why.
    """
    inputs = with_design(Certain() if convex_set is None else convex_set, design)
    inputs = with_patterns(inputs, structure)
    model = bind(structure, inputs.names)
    if not (isinstance(model, BoundStructure) and model.limits):
        raise InputError(f"A member schedule needs a Truss or a Frame, not {structure!r:.200}.")
    scale = positive_number("scale", scale, allow_zero=True)
    seconds, options = positive_number("max_seconds", max_seconds), Options(seed, progress=progress)
    seconds_to_prove = seconds if flag("prove", prove) else None
    return schedule_of_model(model, inputs, scale, options, seconds_to_prove)._announced()


def with_design(convex_set: object, design: Mapping[str, float] | None) -> Uncertainty:
    """The set, with the values of a design put before its variables as constants."""
    require("convex_set", convex_set, ConvexSet)
    assert isinstance(convex_set, ConvexSet)
    names, values = read_point(design)
    return with_constants(names, values[0], convex_set) if names else convex_set


def schedule_of_model(
    model: BoundStructure,
    inputs: Uncertainty,
    scale: float,
    options: Options,
    seconds_to_prove: float | None = None,
) -> MemberSchedule:
    """The member schedule of a structure that is already bound to these inputs."""
    assert isinstance(inputs, ConvexSet)
    columns = [limit for own in by_member(model).values() for limit in own]
    used = BoundStructure(model.structure, columns, inputs.names, as_checks=False)
    with Evaluator(used, inputs.names, options, inputs) as evaluator:
        outer = outer_bounds(evaluator, inputs) if seconds_to_prove else None
        evaluator.nominal(inputs._physical(np.zeros(inputs.dimension)))
        problem = Problem(evaluator, inputs, 1.0, TOLERANCE)
        result = schedule_of(problem, scale, effort_for(problem))
        if not (outer and seconds_to_prove):
            return result
        from convexrel._certificate.schedule import proved_utilisations

        def worst_at(span: slice, u: Array) -> Utilisation:
            return worst_of(used, problem, span, u[: inputs.dimension])

        known: dict[int | str, Utilisation] = dict(enumerate(result.members.values()))
        known.update(result.others.items())
        found = {subject: (span, known[subject]) for subject, span in spans_of(used).items()}
        proved, note = proved_utilisations(outer, found, worst_at, scale, seconds_to_prove)
        message = f"{result.message} {note}"
        return replace(result, **rows(used, proved), message=message, **evaluator.tally())
