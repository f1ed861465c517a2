"""Find where a formula subtracts the two sides of a comparison, as where(a > b, sqrt(a - b), 0).

Intervals alone cannot tell that such a difference keeps its sign inside the branch.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from convexrel._expressions.tape import Node

Part = tuple[str, float]  # a number by its value, or else a node by its sign and position
Parts = frozenset[tuple[Part, int]]


class Differences:
    """Finds the sums in a tape by their parts, whatever the order and the brackets are.

    Numbers are matched by value. Those in `rounded` are not, because one double may stand for
    several different numbers.
    """

    def __init__(self, nodes: Sequence[Node], rounded: Collection[float]) -> None:
        self._nodes, self._rounded = nodes, rounded

    def between(self, first: int, second: int) -> list[int]:
        """The positions of the sums that are exactly first − second."""
        parts = Counter([*self._parts(first, 1), *self._parts(second, -1)])
        return self._sums.get(frozenset(parts.items()), [])

    @cached_property
    def _sums(self) -> dict[Parts, list[int]]:
        sums = defaultdict(list)
        for position, node in enumerate(self._nodes):
            if node.op == "Add":
                sums[frozenset(Counter(self._parts(position, 1)).items())].append(position)
        return sums

    def _parts(self, position: int, sign: int) -> Iterator[Part]:
        op, args, value = self._nodes[position]
        if op == "Add":
            for arg in args:
                yield from self._parts(arg, sign)
        elif op == "Mul" and len(args) == 2 and self._exact_number(args[0]) == -1:
            yield from self._parts(args[1], -sign)
        elif self._exact_number(position) is None:
            yield "plus" if sign > 0 else "minus", position
        elif value:
            yield "number", sign * value

    def _exact_number(self, position: int) -> float | None:
        op, _, value = self._nodes[position]
        return value if op == "number" and value not in self._rounded else None
