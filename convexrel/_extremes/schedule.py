"""The greatest utilisation of each member of a structure, over a convex set."""

import itertools
import math
from collections import defaultdict
from typing import Any

import numpy as np

from convexrel._arrays import Array
from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._extremes.bounds import review, spent_budget
from convexrel._models.layout import Layout
from convexrel._models.structure.limit_state import BoundStructure
from convexrel._models.structure.limits import MECHANISM, Limit
from convexrel._models.structure.responses.nodes import AtNode
from convexrel._results.schedule import MemberSchedule, Utilisation
from convexrel._search.multistart.worst_cases import least_seen, worst_cases
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Term
from convexrel._search.problem.views import with_branches
from convexrel._search.settings import Effort

TOLERANCE = 5e-4  # relative to how far a utilisation moves; three decimals are shown


def by_member(model: BoundStructure) -> dict[int | str, list[Limit]]:
    """The checks of each bar, by its position, and those of each other subject, by its name."""
    groups: dict[int | str, list[Limit]] = defaultdict(list)
    for limit in model.limits:
        groups[_subject(model, limit)].append(limit)
    return groups


def _subject(model: BoundStructure, limit: Limit) -> int | str:
    if isinstance(at := limit.response, AtNode):
        return f"node {model.mesh.nodes[at.node]} {model.mesh.freedoms[at.freedom]}"
    return limit.label if limit.bar is None else limit.bar


def spans_of(model: BoundStructure) -> dict[int | str, slice]:
    """The columns of each subject, in a model that has them in the order of `by_member`."""
    subjects = [_subject(model, limit) for limit in model.columns]
    firsts = [at for at, each in enumerate(subjects) if not at or each != subjects[at - 1]]
    return {
        subjects[at]: slice(at, end) for at, end in itertools.pairwise([*firsts, len(subjects)])
    }


def schedule_of(problem: Problem, scale: float, effort: Effort) -> MemberSchedule:
    """Search a problem whose columns are the utilisations, in the order of `by_member`."""
    model = problem.evaluator.model
    assert isinstance(model, BoundStructure)
    branched, by_subject = with_branches(problem), spans_of(model)
    spans, starts = list(by_subject.values()), [span.start for _, span in branched.layout.spans()]
    terms = [Term(Layout("", "max", branched.layout.parts[s]), starts[s.start]) for s in spans]
    try:
        cases = worst_cases(branched, scale, effort, terms, sign=-1.0)
        stalled = [model.name_of(model.columns[s.start]) for s in np.array(spans)[~cases.converged]]
        status, message = review(problem, scale, [f"utilisation of {name}" for name in stalled])
    except BudgetSpent:
        cases, (status, message) = least_seen(branched, scale, terms, -1.0), spent_budget(problem)
    pairs = zip(by_subject.items(), cases.points, strict=True)
    worst = {subject: worst_of(model, problem, span, u) for (subject, span), u in pairs}
    tally = problem.evaluator.tally()
    return MemberSchedule(
        scale=scale, **rows(model, worst), status=status, message=message, **tally
    )


def rows(model: BoundStructure, worst: dict[int | str, Utilisation]) -> dict[str, Any]:
    """The schedule's fields `members` and `others`."""
    unchecked = Utilisation(utilisation=math.nan, nominal=math.nan)
    members = {str(name): worst.get(bar, unchecked) for bar, name in enumerate(model.mesh.bars)}
    return {"members": members, "others": {k: v for k, v in worst.items() if isinstance(k, str)}}


def worst_of(model: BoundStructure, problem: Problem, span: slice, u: Array) -> Utilisation:
    """The row of the schedule for the greatest of some checks at one point."""
    values = problem.columns(u[None])[0, span]
    column = span.start + int(values.argmax())
    limit, found = model.columns[column], np.array([values.max(), problem.nominal()[column]])
    if limit.kind is MECHANISM:  # its margin is a force, so its utilisation is only 0 or infinite
        found = np.where(found >= 1, np.inf, 0.0)
    loading = limit.response.loading
    name = None if loading is None else model.structure.loadings[loading]
    return Utilisation(
        utilisation=max(float(found[0]), 0.0),
        check="displacement " * isinstance(limit.response, AtNode) + limit.label,
        combination=None if name is None else str(name),
        nominal=max(float(found[1]), 0.0),
        point=problem.inputs._named(u),
    )
