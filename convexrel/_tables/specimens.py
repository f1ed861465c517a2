"""Which rows of a table are specimens, and which are statistics of them.

No list of labels is complete, and a specimen may equal the mean by chance. So the less a row's
label shows, the more closely its values must match a statistic before the row is left out.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._tables.labels import Label
from convexrel._tables.summaries import CENTRAL, EXTREMES, Match, Statistics

# A row is taken as a statistic of other rows only if the probability of matching them by
# coincidence is below this. The limit is stricter for a row without a label.
_WITH_A_LABEL, _WITHOUT_A_LABEL = 0.05, 1e-4
_FEWEST_SPECIMENS = 3  # the fewest specimens, where only the values show that a row is a statistic
_LONGEST_BLOCK = 8
_FAR = 5.0  # a row is far from the others beyond this many median absolute deviations
_MOST_FAR_ROWS = 6  # the most such rows that are examined at a time


def rows_of_statistics(values: Array, units: Array, labels: Sequence[Label]) -> dict[int, str]:
    """The rows that are not specimens, by position, each with the reason."""
    with np.errstate(all="ignore"):
        table = _Sieve(values, units, labels)
        table.by_labels()
        table.by_values()
    return dict(sorted(table.reasons.items()))


class _Sieve:
    def __init__(self, values: Array, units: Array, labels: Sequence[Label]) -> None:
        self._values, self._units, self._labels = values, units, labels
        self._is_specimen = np.array([label is Label.PLAIN for label in labels])
        self._is_complete = np.asarray(np.isfinite(values).all(axis=1))
        self.reasons: dict[int, str] = {}

    def by_labels(self) -> None:
        """Judge each run of rows whose labels are not like the specimens'."""
        kept = []
        for is_plain, rows in itertools.groupby(range(len(self._labels)), self._is_specimen.item):
            if not is_plain:
                run = list(rows)
                self._judge_run(run)
                kept += [row for row in run if row not in self.reasons]
        self._is_specimen[kept] = True

    def by_values(self) -> None:
        """Find blocks of statistics by their values, at either end or around an outlying row."""
        # A block may be a statistic of rows among which another has yet to be found.
        while block := max(map(self._matched, self._blocks()), key=len, default={}):
            self.reasons |= {row: _is_the(match) for row, match in block.items()}
            self._is_specimen[list(block)] = False

    def _judge_run(self, run: list[int]) -> None:
        doubtful = [row for row in run if self._labels[row] is not Label.STATISTIC]
        found = {row: "its label names a statistic" for row in run if row not in doubtful}
        groups = list(self._groups(run[0], run[-1] + 1, 2)) if doubtful else []
        matches = [(row, self._match(row, each)) for each in groups for row in doubtful]
        agreeing = {row: match for row, match in matches if match}
        for row, match in agreeing.items():
            is_foreign = self._labels[row] is Label.FOREIGN
            if is_foreign or match.chance < _WITH_A_LABEL or len(found | agreeing) > 1:
                found[row] = _is_the(match)
        is_apart = bool(found) or run[0] == 0 or run[-1] == len(self._labels) - 1
        for row in set(doubtful) - set(found):
            is_foreign = self._labels[row] is Label.FOREIGN
            numbers = self._values[row], self._units[row]
            if (is_foreign or found) and any(each.is_fractile(*numbers) for each in groups):
                found[row] = (
                    "it is the mean of other rows, plus or minus a multiple of their standard "
                    "deviation"
                )
            elif is_foreign and is_apart:
                found[row] = "its label is not like those of the specimens"
        self.reasons |= found

    def _blocks(self) -> Iterator[list[int]]:
        rows = np.flatnonzero(self._is_specimen)
        if len(rows) <= _FEWEST_SPECIMENS or not self._is_complete[rows].any():
            return
        values = self._values[rows]
        distances = np.abs(values - np.median(values[self._is_complete[rows]], axis=0))
        is_far = distances > _FAR * np.median(distances[self._is_complete[rows]], axis=0)
        far = np.flatnonzero((is_far & (values > 0)).mean(axis=1) >= 0.5).tolist()
        # A block may begin or end with statistics that lie among the specimens, such as the mean.
        reach = range(_LONGEST_BLOCK // 2 + 1)
        spans = {(at - a, at + b + 1) for at in far[:_MOST_FAR_ROWS] for a in reach for b in reach}
        for size in range(1, _LONGEST_BLOCK + 1):
            spans |= {(0, size), (len(rows) - size, len(rows))}
        yield from (rows[a:b].tolist() for a, b in sorted(spans) if a >= 0 and b <= len(rows))

    def _matched(self, block: list[int]) -> dict[int, Match]:
        """The rows of a block, if each is a different statistic of the same rows.

        The agreement must be too close to be a coincidence.
        """
        for group in self._groups(block[0], block[-1] + 1, _FEWEST_SPECIMENS):
            matches = list(itertools.takewhile(bool, (self._match(row, group) for row in block)))
            names = {match.name for match in matches if match}
            chance = math.prod(match.chance for match in matches if match)
            # A specimen may well equal a mean, a median or an extreme, so it takes three such rows.
            tells = len(block) > 2 or not names <= {*CENTRAL, *EXTREMES}
            if len(names) == len(block) and tells and chance < _WITHOUT_A_LABEL:
                return {row: match for row, match in zip(block, matches, strict=True) if match}
        return {}

    def _groups(self, start: int, stop: int, fewest: int) -> Iterator[Statistics]:
        """The statistics of all the other specimens, and of the runs just above and just below."""
        others = self._is_specimen.copy()
        others[start:stop] = False
        everyone = np.flatnonzero(others & self._is_complete)
        series = np.cumsum(~others)[everyone]  # it counts up at each row that is no specimen
        above = everyone[series == series[everyone < start].max(initial=-1)]
        below = everyone[series == series[everyone >= stop].min(initial=len(others) + 1)]
        for rows in [everyone, *(each for each in (above, below) if len(each) < len(everyone))]:
            if len(rows) >= fewest:
                yield Statistics(self._values[rows], self._units[rows])

    def _match(self, row: int, group: Statistics) -> Match | None:
        return group.match(self._values[row], self._units[row])


def _is_the(match: Match) -> str:
    return f"it is the {match.name} of other rows"
