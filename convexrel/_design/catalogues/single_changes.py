"""The last pass over catalogues, which calls g with every cheaper entry in place of the chosen one.

No approximation decides here, since a section of another family may be unlike all that were tried.
"""

import math
from dataclasses import replace

import numpy as np

from convexrel._arrays import Array
from convexrel._design import settings
from convexrel._design.catalogues.search import choose, completed
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.approximation import Approximation, approximate
from convexrel._design.worst_cases.candidate import Candidate, SingleChanges
from convexrel._design.worst_cases.case import NoValue
from convexrel._design.worst_cases.work import Work


def after_single_changes(work: Work, best: Candidate) -> Candidate:
    """A design that no change of one entry improves, with a count of those that were examined."""
    while better := (examination := _Examination(work, best)).first_improvement():
        resumed = choose(work, better.design, better.cases)
        best = resumed if resumed.beats(better) else better
    return replace(best, changes=examination.changes)


class _Examination:
    """Tests the designs that differ from a given one in a single entry.

    If the given design is safe, one failing call rules a change out. If it is not safe, more
    expensive entries are tested too, and a call rules one out only if it fails by at least as much.
    """

    def __init__(self, work: Work, best: Candidate) -> None:
        self._work, self._best, self.changes = work, best, SingleChanges()
        self._near = approximate(
            work, best.design, best.near.conditions, best.cases.size, entries=True
        )
        evaluator = work.evaluator
        calls: float = max(evaluator.consulted, settings.SINGLE_CHANGE_CALLS)
        # Half of the remaining budget is reserved for the full search.
        calls = min(math.inf if evaluator.model.cheap else calls, evaluator.calls_left / 2)
        self._last_call = evaluator.consulted + calls

    def first_improvement(self) -> Candidate | None:
        """A better design that differs in one entry, if there is one."""
        for at in range(len(self._work.space.catalogues)):
            designs = self._changes_of(at)
            self.changes.count += len(designs)
            designs = self._passing(designs, self._near)
            while designs and self._calls_left > 0:
                try:
                    found = completed(self._work, designs.pop(0), self._best.cases)
                except NoValue:
                    self.changes.without_value += not self._work.may_collapse
                    continue
                if found.beats(self._best):
                    return found
                if not self._best.violation:  # its worst cases may rule out the others too
                    designs = self._passing(designs, found.near)
            self.changes.untried += len(designs)
        return None

    @property
    def _calls_left(self) -> float:
        return self._last_call - self._work.evaluator.consulted

    def _changes_of(self, at: int) -> list[Design]:
        """The designs with another entry of one catalogue that could be better, cheapest first."""
        brief, best, entries = self._work.brief, self._best, self._best.design.entries
        points = brief.space.catalogues[at].with_each_entry(best.design.x)
        costs = brief.costs(points)
        ceiling = math.inf if best.violation else best.cost - 1e-12 * abs(best.cost)
        is_open = (costs < ceiling) & (brief.shortfalls(points) == 0)
        return [
            Design(points[entry], (*entries[:at], entry, *entries[at + 1 :]))
            for entry in costs.argsort(kind="stable").tolist()
            if is_open[entry] and entry != entries[at]
        ]

    def _passing(self, designs: list[Design], near: Approximation) -> list[Design]:
        """The designs that no call at these worst cases rules out.

        Each is tested first at the worst case where it is most likely to fail.
        """
        if not designs:
            return []
        points, rows = np.array([each.x for each in designs]), near.conditions.point
        parts = [near.only(np.flatnonzero(rows == point)) for point in np.unique(rows)]
        steps = self._work.space.step(near.design.x, points)
        expected = np.array([part.after(steps).min(axis=1) for part in parts]).T
        floor = min(float(self._near.values.min()), 0.0)
        # A design that is not safe must at least be clearly less unsafe.
        floor *= 1 - settings.ACTIVE
        least, alive = np.zeros(len(designs)), np.argsort(-expected.min(axis=1), kind="stable")
        for turns in expected.argsort(axis=1, kind="stable").T:
            affordable = int(np.clip(self._calls_left, 0, len(alive)))
            self.changes.untried += len(alive) - affordable
            alive = alive[:affordable]
            for turn in np.unique(turns[alive]):
                own = alive[turns[alive] == turn]
                least[own] = np.minimum(least[own], self._least(parts[turn], points[own]))
            self.changes.without_value += int(np.isnan(least[alive]).sum())
            alive = alive[least[alive] >= floor - settings.ON_THE_LIMIT]
        return [designs[at] for at in alive[np.lexsort((alive, -least[alive]))]]

    def _least(self, part: Approximation, points: Array) -> Array:
        """The least check that is seen, with no allowance for a worse point elsewhere."""
        values = part.measured(self._work, points) + part.conditions.fall / part.scales
        return np.asarray(values.min(axis=1))
