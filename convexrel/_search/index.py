"""The library's own search for the index: a first root, a descent, and then the multi-start."""

import contextlib
from dataclasses import replace

import numpy as np

from convexrel._evaluation.evaluator import BudgetSpent
from convexrel._results.base import Claim
from convexrel._results.index import Iteration
from convexrel._search import settings
from convexrel._search.local.design_point import Minimum, polished
from convexrel._search.local.ray import ROUGH_ROOT, Crossing
from convexrel._search.method import Finding
from convexrel._search.multistart.driver import MultiStart
from convexrel._search.multistart.first_root import first_minimum
from convexrel._search.multistart.nearest_failure import NearestFailure, is_near
from convexrel._search.problem import Problem, Root
from convexrel._search.problem.modes import Modes, Term
from convexrel._search.problem.views import with_branches
from convexrel._search.settings import Effort


def search(problem: Problem, effort: Effort, margin: float, max_points: int) -> Finding:
    """The design points within a margin of the nearest, with the checks that they belong to."""
    branched = with_branches(problem)
    modes = Modes.of(branched, Term(branched.layout))
    target = NearestFailure(modes, effort, margin, max_points if effort.samples else 0)
    target.on_root = lambda crossing: _record(problem, crossing)
    multistart, notes = MultiStart(target, effort), []
    claim = Claim.GLOBAL if effort.is_global else Claim.LOCAL
    try:
        if first_minimum(target, multistart):
            multistart.follow_checks()
            multistart.look_for_hidden_modes()
    except BudgetSpent:
        if not target.minima or problem.crossing.size < (1 - settings.TIE) * target.size:
            raise
        claim = Claim.LOCAL
        notes.append(
            "max_calls cut short the search for other failure modes, so one of them may be nearer."
        )
    if not target.minima:
        finding = Finding(no_failure=True, claim=claim)
    else:
        finding = replace(_finding(target, margin, max_points, notes), claim=claim)
    return replace(finding, solved=_solved(target), effort=effort)


def _record(problem: Problem, crossing: Crossing) -> None:
    """Record a nearer root in the history. It is also the answer if the budget ends here."""
    if not problem.history or crossing.size < abs(problem.history[-1].index):
        problem.roots.append(Root(crossing.u, crossing.size))
        step = Iteration(
            calls=problem.evaluator.consulted,
            index=problem.index_of(crossing.size),
            design_point=problem.inputs._named(crossing.u),
            g=problem.value(crossing.beside) * problem.g0,
        )
        problem.record(step)


def _solved(target: NearestFailure) -> dict[str, float]:
    """The index of the governing check, and of each plain one on which a descent has converged."""
    problem, solved = target.problem, {}
    if (problem.layout.combine == "min") != (problem.g0 > 0):  # no one check decides
        return {}
    for minimum, number in reversed(target.minima):
        name = problem.layout.check_at(target.modes.cuts[number][0].start)
        is_nearest = minimum is target.minima[0][0]
        if name and (
            is_nearest or (minimum.converged and problem.layout.checks[name][0].width == 1)
        ):
            solved[name] = problem.index_of(minimum.size)
    return solved


def _finding(target: NearestFailure, margin: float, max_points: int, notes: list[str]) -> Finding:
    roots = _design_points(target, margin, max_points)
    nearest = roots[0]
    # A rough root may have seemed nearer than the index.
    history, least = target.problem.history, (1 - 2 * target.tol) * nearest.size
    history[:] = [step for step in history if abs(step.index) >= least]
    if not history or abs(history[-1].index) > (1 + target.tol) * nearest.size:
        _record(target.problem, nearest.crossing)
    # A descent that stalled near the index may in truth end nearer.
    stalled = not nearest.converged or target.is_in_doubt()
    if nearest.accuracy > 2 * target.modes[0].tol * nearest.size:
        notes.append(f"The model's precision leaves the index open by ±{nearest.accuracy:.2g}.")
    if len(target.modes) == 1 < target.modes_seen and not target.problem.evaluator.model.cheap:
        notes.append(
            f"g showed {target.modes_seen} failure modes. If it is the least of several checks, "
            "return them all: the search is then more reliable and takes fewer calls."
        )
    return Finding(
        roots[:max_points],
        not stalled,
        " ".join(notes),
        stalled=stalled,
        accuracy=nearest.accuracy,
        cut=len(roots) > max_points,
        modes=target.modes_seen,
    )


def _design_points(target: NearestFailure, margin: float, max_points: int) -> list[Minimum]:
    problem, kept = target.problem, target.minima[:1]
    nearest = kept[0][0]
    with contextlib.suppress(BudgetSpent):
        for minimum, number in target.minima[1:]:
            excess = minimum.size / nearest.size - 1
            if not minimum.converged or excess > margin + settings.TIE:
                continue
            if problem.value(minimum.crossing.beside) < -2 * ROUGH_ROOT:
                continue  # it lies inside the failure domain of another mode
            move = nearest.u - minimum.u
            move *= settings.SAME_POINT * minimum.size / np.linalg.norm(move)
            towards = problem.norm.project(minimum.u + move, settings.HORIZON)
            towards *= minimum.size / problem.norm.size(towards)
            is_tie = excess <= settings.TIE
            if is_tie or target.modes[number].value(towards) > -settings.TIE / 10:  # no saddle
                kept.append((minimum, number))
        if problem.evaluator.model.cheap:
            kept[:max_points] = [(polished(target.modes[n], m), n) for m, n in kept[:max_points]]
    distinct: list[Minimum] = []
    for minimum in sorted((minimum for minimum, _ in kept), key=lambda minimum: minimum.size):
        if not any(is_near(minimum.u, other.u) for other in distinct):
            distinct.append(minimum)
    return distinct
