"""A method for one smooth limit state, run on the governing check of a series system.

The least of several checks has kinks. A method that starts at the centre also follows the check
that is lowest there, which need not be the first to fail. So the default search first finds the
governing check.
"""

from collections.abc import Callable
from dataclasses import replace

from convexrel._search import settings
from convexrel._search.conclusion import governing
from convexrel._search.index import search
from convexrel._search.method import Finding
from convexrel._search.problem import Problem
from convexrel._search.problem.modes import named_checks
from convexrel._search.problem.views import OneCheck


def on_governing_check(problem: Problem, method: Callable[[Problem], Finding]) -> Finding:
    """Run the method. On a series system, run it on the governing check only."""
    checks = named_checks(problem.layout)
    if len(checks) < 2 or (problem.layout.combine == "min") != (problem.g0 > 0):
        return method(problem)
    system = search(problem, settings.AUTO, 0.0, 1)
    problem.history.clear()  # the history shows only the steps of the method
    name = governing(problem, system.roots[0]) if system.roots else None
    if name is None:
        return method(problem)
    finding = method(OneCheck(problem, checks[name]))
    own = {name: problem.index_of(finding.roots[0].size)} if finding.converged else {}
    return replace(finding, solved={**system.solved, **own}, effort=system.effort)
