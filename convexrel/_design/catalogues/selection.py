"""The design step among catalogues: which entries to try, and in what order."""

import math

import numpy as np
import scipy

from convexrel._arrays import Array, Indices
from convexrel._design import settings
from convexrel._design.catalogues.effects import Effects
from convexrel._design.catalogues.knapsack import PRICE, good_choices
from convexrel._design.problem.space import Design
from convexrel._design.worst_cases.approximation import Approximation
from convexrel._design.worst_cases.work import Work

# This many choices are sampled to find the conditions that any choice may violate.
_SURVEYED = 100


class Selection:
    """Tries designs near one whose conditions have been measured, at the same worst cases.

    The next design is always the one with the greatest expected saving (Schonlau, Welch & Jones
    1998). It is tested first where it is most likely to fail, so an unsafe design usually costs one
    call.

    Args:
        ceiling: The cost to beat; infinite if no safe design is known.
        tried: The entries of earlier trials, to which these are added.
    """

    def __init__(
        self,
        work: Work,
        near: Approximation,
        ceiling: float,
        tried: set[tuple[int, ...]],
        *,
        by_index: bool,
    ) -> None:
        self._work, self._ceiling, self._tried = work, ceiling, tried
        self._effects = effects = Effects(work.brief, near)
        self._near, self._weights = effects.near, effects.near.weights(by_index)
        cost = work.brief.cost(near.design.x)
        self._unit = abs(cost) or float(np.abs(effects.options.costs).max()) or 1.0
        self._safe: Design | None = None
        self._failed: list[Indices] = []

    def best(self) -> Design | None:
        """The cheapest design that passes at these worst cases, or else one to repair."""
        if len(self._work.space.free):  # only a descent can tell what some entries are worth
            return self._most_promising(self._good_choices(0.0))
        caution = 0.0
        for _ in range(settings.MOST_BEAM_SEARCHES):
            count, ceiling = len(self._tried), self._ceiling
            self._try_some(choices := self._good_choices(caution))
            if len(self._tried) == count:
                break
            # The choices that seem cheapest tend to be those whose predictions are too favourable.
            if self._ceiling == ceiling:
                caution = max(2 * caution, 1.0)
        return self._safe or self._nearly_safe(choices)

    def _good_choices(self, caution: float) -> Indices:
        brief, options = self._work.brief, self._effects.options
        slacks = brief.slacks(self._near.design.x[None])[0]
        on_slacks = settings.PENALTY * (brief.slacks(options.points) - slacks)
        self._work.linearisations += settings.WORK_OF_SELECTION
        return good_choices(
            options.variable,
            options.costs / self._unit,
            np.hstack([self._effects.lessened(caution) * self._weights, on_slacks]),
            np.append(self._near.values * self._weights, settings.PENALTY * slacks),
        )

    def _costs(self, choices: Indices) -> Array:
        """The cost of each choice.

        It is infinite if the choice breaks a constraint that the continuous variables cannot
        restore.
        """
        brief, points = self._work.brief, self._effects.points(choices)
        is_admissible = (brief.shortfalls(points) == 0) | bool(len(brief.space.free))
        return np.where(is_admissible, brief.costs(points), np.inf)

    def _merits(self, choices: Indices, price: float) -> Array:
        """The costs, plus a penalty on the greatest expected violation."""
        least = (self._effects.predicted(choices)[0] * self._weights).min(axis=1)
        return np.asarray(self._costs(choices) - price * self._unit * least.clip(max=0))

    def _doubtful_rows(self, choices: Indices) -> Indices:
        means, deviations = self._effects.predicted(choices[:: len(choices) // _SURVEYED + 1])
        rows = np.flatnonzero((means < 2 * deviations).any(axis=0))
        return np.union1d(rows, [means.min(axis=0).argmin()])

    def _expected_savings(self, choices: Indices, costs: Array, rows: Indices) -> Array:
        means, deviations = self._effects.predicted(choices, rows)
        chances = scipy.special.ndtr((means / deviations).min(axis=1))
        ceiling = min(self._ceiling, costs[np.isfinite(costs)].max(initial=0) + self._unit)
        return np.asarray(chances * (ceiling - costs).clip(min=0) / self._unit)

    def _try_some(self, choices: Indices) -> None:
        costs, rows = self._costs(choices), self._doubtful_rows(choices)
        for _ in range(settings.MOST_TRIALS):
            savings = self._expected_savings(choices, costs, rows)
            order = np.argsort(-savings, kind="stable")
            for at in order[savings[order] >= settings.LEAST_EXPECTED_SAVING]:
                costs[at], cost, design = np.inf, costs[at], self._effects.design(choices[at])
                if design.entries not in self._tried:
                    break
            else:
                return
            self._tried.add(design.entries)
            if self._passes(choices[at], design):
                self._safe, self._ceiling = design, cost
            else:
                self._failed.append(choices[at])

    def _passes(self, choice: Indices, design: Design) -> bool:
        (means,), (deviations,) = self._effects.predicted(choice[None])
        points = self._near.conditions.point
        for point in dict.fromkeys(points[(means / deviations).argsort(kind="stable")].tolist()):
            rows = np.flatnonzero(points == point)
            (values,) = self._near.only(rows).measured(self._work, design.x[None])
            self._effects.observe(choice, rows, values)
            self._work.is_blocked |= not np.isfinite(values).all()
            if not (values >= -settings.ON_THE_LIMIT).all():
                return False
        return True

    def _most_promising(self, choices: Indices) -> Design | None:
        costs, rows = self._costs(choices), self._doubtful_rows(choices)
        savings = self._expected_savings(choices, costs, rows)
        is_worthwhile = (savings >= settings.LEAST_EXPECTED_SAVING) | (self._ceiling == math.inf)
        order = np.lexsort((self._merits(choices, PRICE), -savings))
        for design in map(self._effects.design, choices[order[is_worthwhile[order]]]):
            if design.entries not in self._tried:
                self._tried.add(design.entries)
                if admissible := self._work.brief.admissible(design):
                    return admissible
        return None

    def _nearly_safe(self, choices: Indices) -> Design | None:
        """A design that has failed, but may still be the cheapest once it is repaired."""
        is_safety_first = self._ceiling == math.inf
        failed = np.array([*self._failed, *(choices if is_safety_first else ())])
        if not len(failed):
            return None
        merits = self._merits(failed, PRICE if is_safety_first else settings.REPAIR_PRICE)
        best = failed[merits.argmin()]
        return self._effects.design(best) if merits.min() < self._ceiling else None
