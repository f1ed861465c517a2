"""A method for one smooth limit state, run on the governing check of a series system.

The least of several checks has kinks, and follows the one that is lowest near the centre, which
need not be the first to fail. So the library's own search says which check governs.
"""

from collections.abc import Callable
from dataclasses import replace

from convexrel._search import settings
from convexrel._search.check_indices import governing, named_checks
from convexrel._search.index import search
from convexrel._search.method import Finding
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import Term
from convexrel._search.problem.views import OneCheck


def on_governing_check(problem: Problem, method: Callable[[Problem], Finding]) -> Finding:
    """The method's finding; on a series system, that on the governing check."""
    checks = named_checks(Term(problem.layout))
    if len(checks) < 2 or (problem.layout.combine == "min") != (problem.g0 > 0):
        return method(problem)
    system = search(problem, replace(settings.ONE_CHECK, solved=settings.AUTO.solved), 0.0, 1)
    problem.history.clear()  # which is the method's own
    name = governing(problem, system.roots[0]) if system.roots else None
    if name is None:
        return method(problem)
    finding = method(OneCheck(problem, checks[name]))
    components = dict(system.components)
    if finding.converged:
        components[name] = problem.index_of(finding.roots[0].size)
    return replace(finding, components=components, estimated=system.estimated)
