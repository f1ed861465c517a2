"""Accepting or verifying the point at which the loop has stopped.

A surface is fitted over a wide design, so its slope is not the slope of g, and its fixed point can
be a root that is far from nearest.
"""

from dataclasses import replace

from convexrel._published_methods.confirm import (
    contested,
    is_stationary,
    noise_in_size,
    slide_to_root,
    unsettled,
)
from convexrel._search.local.design_point import descend
from convexrel._search.method import Finding
from convexrel._search.problem import Problem
from convexrel._search.problem.differences import gradient
from convexrel._surfaces.roots import distinct
from convexrel._surfaces.state import Step

_RELATIVE_ERROR = 5e-4  # the error that is accepted when the user gives no tol
# A scheme has missed the design point if a local search improves its index by more than this.
_SAME_POINT = 3e-3
_MARGIN = 0.1  # another design point within this share of the index is worth calls of g


def accept(problem: Problem, last: Step) -> Finding:
    """The scheme's own answer, as its paper would give it."""
    root = slide_to_root(problem, last.u, last.h, last.slope)
    problem.roots.append(root)
    message = "g was checked at the design point, but not that the point is locally nearest."
    finding = Finding([root], True, message, accuracy=_tolerance(problem, last))
    return _with_others(problem, finding, last)


def verify(problem: Problem, last: Step) -> Finding:
    """The scheme's answer if the true g confirms it; otherwise the answer of a local search.

    If the scheme's point is not even stationary, the scheme has failed and the result is not
    converged. If the point is a saddle or lies on a farther mode, the scheme has done all that a
    local method can do, and the search completes the work.
    """
    slope = gradient(problem, last.u)  # first, since it measures the rounding of the inputs
    tolerance, size = _tolerance(problem, last), problem.norm.size(last.u)
    if is_stationary(problem, last.u, last.h, slope, tolerance):
        problem.roots.append(root := slide_to_root(problem, last.u, last.h, slope))
        local = Finding([root], True, accuracy=tolerance / 2)
    else:
        local = descend(problem, last.u)
    if not local.roots:
        message = f"The scheme settled at size {size:.6g}, where g does not change sign."
        return unsettled(problem, message, refine=True)
    finding = contested(problem, local, tolerance)
    found = finding.roots[0].size
    if abs(size - local.roots[0].size) > _SAME_POINT * max(found, 1) + tolerance:
        message = (
            f"The scheme settled at size {size:.6g}, which is not locally nearest: a local search "
            f"on the true g went on to {found:.6g}. Try a smaller offset, or method='auto'."
        )
        return replace(finding, converged=False, message=message)
    return _with_others(problem, finding, last)


def _with_others(problem: Problem, finding: Finding, last: Step) -> Finding:
    """Add the surface's other design points that are almost as near, if g confirms them."""
    norm, roots = problem.norm, list(finding.roots)
    for u in last.others:
        if norm.size(u) > (1 + _MARGIN) * roots[0].size:
            continue
        other = replace(last, u=u, h=problem.value(u))
        if is_stationary(problem, u, other.h, other.slope, _tolerance(problem, other)):
            roots.append(slide_to_root(problem, u, other.h, other.slope))
        elif (local := descend(problem, u)).converged:
            roots.append(local.roots[0])
    roots.sort(key=lambda root: root.size)
    kept = distinct(norm, [root.u for root in roots], len(roots))
    return replace(finding, roots=[root for root in roots if any(root.u is u for u in kept)])


def _tolerance(problem: Problem, last: Step) -> float:
    relative = problem.tol or _RELATIVE_ERROR
    return relative * problem.norm.size(last.u) + noise_in_size(problem, last.slope)
