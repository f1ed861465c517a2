"""A formula as a limit state."""

from collections.abc import Sequence

import numpy as np
import sympy

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._expressions.parser import parse
from convexrel._expressions.tape import Tape
from convexrel._models.base import LimitState, Outcome
from convexrel._models.formula.branches import branched
from convexrel._models.layout import Layout

_ROWS_IN_CACHE = 2**14


class FormulaLimitState(LimitState):
    """A sympy expression in the named variables, with its exact gradient."""

    cheap = vectorized = has_gradient = True

    def __init__(self, expression: sympy.Expr, names: tuple[str, ...]) -> None:
        self.expression, self.names = expression, names
        self.tape = Tape([expression], names)
        self.names_used = {symbol.name for symbol in expression.free_symbols}

    @classmethod
    def read(cls, formula: object, names: tuple[str, ...]) -> "FormulaLimitState":
        """From text or a sympy expression."""
        if isinstance(formula, str):
            return cls(parse(formula, names), names)
        if not isinstance(formula, sympy.Expr):
            raise InputError(f"g must be an expression whose failure is g <= 0, not {formula}.")
        return cls(formula, names)

    def evaluate(self, points: Array) -> Outcome:
        starts = range(0, len(points), _ROWS_IN_CACHE)
        blocks = [self.tape.values(points[start : start + _ROWS_IN_CACHE]) for start in starts]
        return Outcome.of(np.concatenate(blocks))

    def identity(self) -> str:
        return f"formula {[tuple(node) for node in self.tape.nodes]}"

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        return np.asarray(self.tape.gradients(point[None], columns)[0])

    def branched(self) -> LimitState | None:
        return branched(self.tape)

    def __getstate__(self) -> dict[str, object]:
        # Unpickling an expression would simplify it, and a worker needs only the tape.
        return {"names": self.names, "tape": self.tape}
