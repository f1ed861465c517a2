"""Adaptive cross terms, after Fan, Zhang, Li & Han (2013)."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, cast

import numpy as np

from convexrel._arrays import Array, Indices
from convexrel._errors import InputError, positive_number, read_fields, unknown_name
from convexrel._surfaces.designs import coordinate_names, refuse_large_design
from convexrel._surfaces.quadratic import Pairs, Quadratic
from convexrel._surfaces.scheme import Scheme
from convexrel._surfaces.schemes.classical import interpolated_center, joined, shrunk
from convexrel._surfaces.state import Design, SchemeState
from convexrel._uncertainty.base import Uncertainty

NamedPairs = Sequence[tuple[str, str]]


@dataclass(frozen=True, kw_only=True)
class CrossTerms(Scheme):
    """The classical scheme, with a cross term for each pair of variables that is seen to interact.

    The first iteration spends one call on each pair. The second fits all points alike, and the
    paper stops there: `max_passes=2` does the same. Later ones keep the cross terms and fit the
    rest to the latest design. `result.history[-1].surface.pairs` lists the pairs.

    Attributes:
        offset: The paper's k: the half-width of the first two designs, and the step of the test.
            It then falls to its square root after each iteration.
        present: Pairs of names that interact. They are not tested, and their coefficients come
            from the second iteration.
        absent: Pairs of names that do not, or "others" for all that are not `present`.
        threshold: The least mixed difference that counts, relative to the range of g over the
            first design. The model's rounding is allowed for besides.
    """

    name = "cross-terms"

    offset: float = 3.0
    present: NamedPairs = ()
    absent: NamedPairs | Literal["others"] = ()
    threshold: float = 1e-8

    def __post_init__(self) -> None:
        super().__post_init__()
        read_fields(self, positive_number, "offset", "threshold")
        read_fields(self, _read_pairs, "present")
        if not (isinstance(self.absent, str) and self.absent == "others"):
            read_fields(self, _read_pairs, "absent")
            for pair in self.present:
                if pair in self.absent or pair[::-1] in self.absent:
                    raise InputError(f"The pair {pair} is declared both present and absent.")

    def check(self, inputs: Uncertainty) -> None:
        count = len(self._undeclared(inputs)) + len(_positions(self.present, inputs))
        refuse_large_design(
            count,
            f"'cross-terms' would have to test or fit {count} pairs of variables",
            "Name those that interact with present=[...] and absent='others', or use "
            "method='shrinking' or method='auto'.",
        )

    def _undeclared(self, inputs: Uncertainty) -> Pairs:
        if isinstance(self.absent, str):
            return []
        declared = set(_positions([*self.present, *self.absent], inputs))
        every = itertools.combinations(range(inputs.dimension), 2)
        return [pair for pair in every if pair not in declared]

    def next_center(self, state: SchemeState) -> Array:
        return interpolated_center(state)

    def sample(self, state: SchemeState, center: Array) -> Array:
        if state.steps:
            return state.axial(center, shrunk(self.offset, len(state.steps) - 1))
        axial, (first, second) = state.axial(center, self.offset), self._tested_rows(state)
        return np.vstack([axial, axial[first] + axial[second]])

    def fit(self, state: SchemeState, design: Design) -> Quadratic:
        center, steps = design.center, state.steps
        if not steps:
            pairs = self._detect(state, design)
            return Quadratic.fit(center, design.points, design.values, pairs=pairs)
        first, latest = (cast(Quadratic, steps[at].surface) for at in (0, -1))
        if len(steps) == 1:
            return Quadratic.fit(center, *joined(design, steps[0].design), pairs=first.pairs)
        # The cross terms are not fitted again, since they would absorb the higher terms. They stay
        # as the test measured them, or if declared, as the second iteration did.
        cross, z = first.matrix - np.diag(first.matrix.diagonal()), design.points - center
        for i, j in _positions(self.present, state.inputs):
            cross[i, j] = cross[j, i] = latest.matrix[i, j]
        pure = Quadratic.fit(center, design.points, design.values - (z @ cross * z).sum(1))
        return replace(pure, matrix=pure.matrix + cross, pairs=first.pairs)

    def _tested_rows(self, state: SchemeState) -> Indices:
        """For each pair to test, the two rows of the axial design that step along its variables."""
        return np.array(self._undeclared(state.inputs), dtype=np.intp).reshape(-1, 2).T + 1

    def _detect(self, state: SchemeState, design: Design) -> Pairs:
        (first, second), axial = self._tested_rows(state), 2 * len(design.center) + 1
        h, shifts = design.values, design.points - self.sample(state, design.center)
        moved = np.abs(shifts).max(axis=1) > state.resolution
        mixed = h[axial:] - h[first] - h[second] + h[0]
        interacts = np.abs(mixed) > self.threshold * np.ptp(h) + 4 * state.noise
        # If a call failed, keep the term: an extra term does less harm than a missing one.
        interacts |= moved[axial:] | moved[first] | moved[second]
        found = itertools.compress(self._undeclared(state.inputs), interacts)
        return sorted([*found, *_positions(self.present, state.inputs)])


def _is_pair(pair: object) -> bool:
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        return False
    return all(isinstance(name, str) for name in pair) and pair[0] != pair[1]


def _read_pairs(option: str, value: object) -> tuple[tuple[str, str], ...]:
    pairs: list[Any] = list(value) if isinstance(value, Iterable) else [value]
    if not all(map(_is_pair, pairs)):
        raise InputError(
            f"{option} must be a list of pairs of different names, such as [('E', 'P')], "
            f"not {value!r:.200}."
        )
    return tuple((first, second) for first, second in pairs)


def _positions(pairs: NamedPairs, inputs: Uncertainty) -> Pairs:
    """The pairs as standard coordinates. A pair with a constant in it has no term."""
    for name in itertools.chain(*pairs):
        if name not in inputs.names:
            raise unknown_name("variable", name, inputs.names)
    position = {name: i for i, name in enumerate(coordinate_names(inputs))}
    found = [(position[a], position[b]) for a, b in pairs if a in position and b in position]
    return sorted({(min(pair), max(pair)) for pair in found})
