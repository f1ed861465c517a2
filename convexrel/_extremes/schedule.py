"""The greatest utilisation of each member of a structure, over a convex set."""

import math
from collections import defaultdict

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

TOLERANCE = 5e-4  # of how far a utilisation moves; the schedule shows three decimals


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


def schedule_of(problem: Problem, scale: float, effort: Effort) -> MemberSchedule:
    """Search a problem whose columns are the utilisations, in the order of `by_member`."""
    model = problem.evaluator.model
    assert isinstance(model, BoundStructure)
    branched = with_branches(problem)
    subjects = [_subject(model, limit) for limit in model.columns]
    firsts = [at for at, each in enumerate(subjects) if not at or each != subjects[at - 1]]
    spans = list(map(slice, firsts, [*firsts[1:], len(subjects)]))
    starts = [span.start for _, span in branched.layout.spans()]
    terms = [Term(Layout("", "max", branched.layout.parts[s]), starts[s.start]) for s in spans]
    try:
        cases = worst_cases(branched, scale, effort, terms, sign=-1.0)
        stalled = [model.name_of(model.columns[s.start]) for s in np.array(spans)[~cases.converged]]
        status, message = review(problem, scale, [f"utilisation of {name}" for name in stalled])
    except BudgetSpent:
        cases, (status, message) = least_seen(branched, scale, terms, -1.0), spent_budget(problem)
    unchecked = Utilisation(utilisation=math.nan, nominal=math.nan)
    members, others = dict.fromkeys(map(str, model.mesh.bars), unchecked), {}
    for span, u in zip(spans, cases.points, strict=True):
        worst, subject = _worst_of(model, problem, span, u), subjects[span.start]
        if isinstance(subject, str):
            others[subject] = worst
        else:
            members[str(model.mesh.bars[subject])] = worst
    tally = problem.evaluator.tally()
    return MemberSchedule(
        scale=scale, members=members, others=others, status=status, message=message, **tally
    )


def _worst_of(model: BoundStructure, problem: Problem, span: slice, u: Array) -> Utilisation:
    """Which of some checks is the greatest at a point."""
    values = problem.columns(u[None])[0, span]
    column = span.start + int(values.argmax())
    limit, found = model.columns[column], np.array([values.max(), problem.nominal()[column]])
    if limit.kind is MECHANISM:  # its margin is a force, and so no share of anything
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
