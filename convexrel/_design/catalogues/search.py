"""Sequential linearisation over catalogues (Loh & Papalambros 1991), with a tabu list.

Each step goes to the cheapest untried design that promises to be safe, whether it proves so or
not: a design that just fails is the best place from which to see those that just pass.
"""

import math

from convexrel._design import settings
from convexrel._design.catalogues.selection import select
from convexrel._design.continuous.descent import Candidate, descend, linearised
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.approximation import approximate
from convexrel._design.worst_cases.case import NoValue
from convexrel._design.worst_cases.tracking import WorstCases
from convexrel._design.worst_cases.work import Work


def choose(work: Work, start: Design, cases: WorstCases, *, by_index: bool = False) -> Candidate:
    """The best design that is found before several in a row have brought no gain."""
    best = current = _completed(work, start, cases, by_index)
    tried, idle, least_gain = {start.entries: best.design.x}, 0, settings.COST_TOL * work.tol
    while idle < settings.PATIENCE:
        cases, conditions = current.cases.copy(), current.near.conditions
        near = approximate(work, current.design, conditions, cases.size, entries=True)
        ceiling = math.inf if best.violation else best.cost - least_gain * (abs(best.cost) or 1)
        design = select(work.brief, near, near.weights(cases.size, by_index), tried, ceiling)
        work.linearisations += settings.WORK_OF_SELECTION
        if design is None:
            break
        idle += 1
        if not len(work.space.free):
            expected = near.after(work.space.step(near.design.x, design.x))
            cases.follow(conditions, near.critical(work.space.dimension, expected))
        try:
            current = _completed(work, design, cases, by_index)
        except NoValue:
            continue
        if current.beats(best, least_gain):
            best, idle = current, 0
    return best


def _completed(work: Work, design: Design, cases: WorstCases, by_index: bool) -> Candidate:
    """The design with these entries and the best continuous variables."""
    if len(work.space.free):
        return descend(work, design, cases, by_index=by_index)
    candidate = assess(work, design, cases)
    work.record(design, candidate.near.index(cases.size))
    return candidate


def assess(work: Work, design: Design, cases: WorstCases) -> Candidate:
    """A design that is to stay as it is, with its worst cases known well enough to judge it."""
    cases = cases.copy()
    for _ in range(settings.MOST_ASSESSMENTS):
        near = linearised(work, design, cases, entries=True)
        critical = near.critical(work.space.dimension, near.values)
        seen_to_fail = (near.values + near.conditions.fall / near.scales < -near.margins).any()
        if near.conditions.settled[critical].all() or (seen_to_fail and cases.cases):
            break
        cases.follow(near.conditions, critical)
    else:
        near = linearised(work, design, cases, entries=True)
    return Candidate(near, cases, work.brief.cost(design.x))
