"""The default search: from one start or several, and for the highest index if need be."""

import contextlib
from collections.abc import Iterator

import numpy as np

from convexrel._design import settings
from convexrel._design.catalogues.search import choose
from convexrel._design.catalogues.single_changes import after_single_changes
from convexrel._design.continuous.descent import descend
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.candidate import Candidate
from convexrel._design.worst_cases.case import NoValue
from convexrel._design.worst_cases.tracking import WorstCases
from convexrel._design.worst_cases.work import Work


def search(work: Work, start: Design, cases: WorstCases, *, is_first: bool) -> Candidate:
    """The cheapest safe design found, or else the one with the highest index."""
    best = _local(work, start, cases)
    if (is_first or best.violation) and work.space.dimension:
        best = _with_other_starts(work, best, cases)
    if work.space.catalogues:
        best = after_single_changes(work, best)
    return _highest_index(work, best) if best.violation else best


def _local(work: Work, start: Design, cases: WorstCases, *, by_index: bool = False) -> Candidate:
    method = descend if len(work.space.free) and not work.space.catalogues else choose
    return method(work, start, cases.copy(), by_index=by_index)


def _with_other_starts(work: Work, first: Candidate, cases: WorstCases) -> Candidate:
    """The best from several starts, whose history is then the one that is kept."""
    best, history, minima = first, work.history, [first]
    for start in map(work.brief.admissible, _starts(work, minima)):
        work.history = []
        with contextlib.suppress(NoValue):
            found = _local(work, start, cases) if start else best
            apart = 10 * work.tol
            if all(found.beats(other, apart) or other.beats(found, apart) for other in minima):
                minima.append(found)
            if found.beats(best, work.tol):
                best, history = found, work.history
    work.history = history
    return best


def _starts(work: Work, minima: list[Candidate]) -> Iterator[Design]:
    """Further starts, for as long as the minima found so far suggest that there are more."""
    space, first = work.space, minima[0]
    shares = space.encoded(first.design)
    vanished = shares == space.encoded(space.decoded(np.zeros(space.dimension)))
    if first.violation:
        yield work.brief.dearest()
    elif vanished.any() and not vanished.all():
        # A member that has shrunk to almost nothing attracts no force, so its slopes show no gain
        # from making it larger again.
        yield space.decoded(np.where(vanished, 0.5, shares))
    for count in range(1 + bool(first.violation), settings.MOST_STARTS):
        is_any_safe = not all(each.violation for each in minima)
        if work.evaluator.model.cheap:
            # The stopping rule of Boender & Rinnooy Kan (1987): the expected number of minima not
            # yet found is below one half.
            seen = len(minima)
            is_enough = count > seen + 2 and seen * (count - 1) / (count - seen - 2) < seen + 0.5
            most = settings.WORK_OF_STARTS if is_any_safe else settings.WORK_FOR_SAFETY
            if is_enough or work.linearisations > most:
                return
        elif count == settings.STARTS_FOR_SAFETY or is_any_safe:
            return
        yield space.decoded(work.rng.random(space.dimension))


def _highest_index(work: Work, candidate: Candidate) -> Candidate:
    """The design with the highest index, when the target is out of reach.

    The set is shrunk step by step until it is just too large for any design, and the violation in
    that set is minimised.
    """
    cases, reached = candidate.cases.copy(), 0.0
    for _ in range(settings.MOST_SHRINKINGS):
        found = _local(work, candidate.design, cases, by_index=True)
        cases = found.cases.copy()
        if not found.violation and cases.size < candidate.cases.size:  # it was shrunk too far
            reached, cases.size = cases.size, (cases.size + candidate.cases.size) / 2
            continue
        candidate, index = found, max(found.near.index, reached)
        if not found.violation or cases.size <= index * (1 + settings.ACTIVE):
            break
        cases.size = index * (1 + settings.ACTIVE / 2)
    return candidate
