"""Sequential approximate optimisation over catalogues (Loh & Papalambros 1991)."""

import math

from convexrel._design import settings
from convexrel._design.catalogues.selection import Selection
from convexrel._design.continuous.descent import descend
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.approximation import approximate
from convexrel._design.worst_cases.candidate import Candidate, assess
from convexrel._design.worst_cases.case import NoValue
from convexrel._design.worst_cases.tracking import WorstCases
from convexrel._design.worst_cases.work import Work


def choose(work: Work, start: Design, cases: WorstCases, *, by_index: bool = False) -> Candidate:
    """The best design found. The search ends when several linearisations in a row bring no gain."""
    best = current = completed(work, start, cases, by_index)
    tried, assessed = {start.entries}, {start.entries}
    idle, least_gain = 0, settings.COST_TOL * work.tol
    while idle < settings.PATIENCE:
        cases, conditions = current.cases.copy(), current.near.conditions
        near = approximate(work, current.design, conditions, cases.size, entries=True)
        ceiling = math.inf if best.violation else best.cost - least_gain * (abs(best.cost) or 1)
        design, idle = Selection(work, near, ceiling, tried, by_index=by_index).best(), idle + 1
        if design is None or design.entries in assessed:
            if current is best:
                break
            current = best
            continue
        assessed.add(design.entries)
        if not len(work.space.free):
            values = near.measured(work, design.x[None])[0]
            cases.follow(conditions, near.critical(work.space.dimension, values))
        try:
            current = completed(work, design, cases, by_index)
        except NoValue:
            work.is_blocked = True
            continue
        if current.beats(best, least_gain):
            best, idle = current, 0
    return best


def completed(work: Work, design: Design, cases: WorstCases, by_index: bool = False) -> Candidate:
    """The design with these entries and the best continuous variables."""
    if len(work.space.free):
        return descend(work, design, cases, by_index=by_index)
    candidate = assess(work, design, cases)
    work.record(design, candidate.near.own_index, is_safe=not candidate.violation)
    return candidate
