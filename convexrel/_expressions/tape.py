"""Sympy expressions as a flat list of operations, which numpy runs forward and backward.

A gradient then costs about two evaluations, however many variables there are, and no code is
generated from a user's text.
"""

import functools
import itertools
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy
import sympy

from convexrel._arrays import Array
from convexrel._errors import InputError, unknown_name

# The keys are the names of sympy's classes.
UNARY: dict[str, Callable[[Any], Any]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "sin", "cos", "tan")},
    **{name: getattr(np, name) for name in ("sinh", "cosh", "tanh", "asin", "acos", "atan")},
    **{name: getattr(np, name) for name in ("asinh", "acosh", "atanh", "sign")},
    "Abs": np.abs,
    "erf": lambda t: scipy.special.erf(t),
    "erfc": lambda t: scipy.special.erfc(t),
}
RECIPROCALS = {"cot": sympy.tan, "sec": sympy.cos, "csc": sympy.sin}
_FOLDED: dict[str, Callable[[Any, Any], Any]] = {
    "Add": np.add,
    "Mul": np.multiply,
    "Min": np.minimum,
    "Max": np.maximum,
    "atan2": np.atan2,
    "And": np.minimum,
    "Or": np.maximum,
}
# A condition is 1 or 0, or NaN if it has no value.
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "StrictLessThan": np.less,
    "LessThan": np.less_equal,
    "StrictGreaterThan": np.greater,
    "GreaterThan": np.greater_equal,
    "Equality": np.equal,
    "Unequality": np.not_equal,
}
_KNOWN = {*UNARY, *_FOLDED, *COMPARISONS, "Pow", "Not", "where"}
_MANY_POINTS = 1000


class Node(NamedTuple):
    """One operation on earlier nodes.

    ``op`` is the name of a sympy class, "where" (condition, then, otherwise), "pick" (number of
    the piece, stride, terms), "number" with its ``value``, or "variable", whose ``value`` is its
    column.
    """

    op: str
    args: tuple[int, ...] = ()
    value: float = 0.0


class Tape:
    """The operations of some expressions, each after its arguments and none twice."""

    def __init__(self, expressions: Sequence[sympy.Basic], names: Sequence[str]) -> None:
        self.nodes: list[Node] = []
        self.varies: list[bool] = []
        self._last_use: dict[int, int] = {}
        self._columns = {name: column for column, name in enumerate(names)}
        self._positions: dict[sympy.Basic, int] = {}
        self.outputs = [self._add(expression) for expression in expressions]
        self._positions.clear()  # what remains is plain data, which pickles unchanged

    def values(self, points: Array) -> Array:
        """Each expression at each point, (m, outputs). It is NaN where it has no value."""
        results = self._forward(_columns(points), keep_all=len(points) < _MANY_POINTS)
        values = np.empty((len(points), len(self.outputs)))
        for column, output in enumerate(self.outputs):
            values[:, column] = results[output]
        return values

    def broadcast(self, variables: Sequence[Array]) -> Array:
        """The first expression, from an array for each variable. They are broadcast together."""
        return np.asarray(self._forward(variables, keep_all=False)[self.outputs[0]])

    def in_pieces(self, variables: Collection[int], selector: int) -> tuple["Tape", int]:
        """A tape whose variable ``selector`` picks one smooth piece, and the number of pieces.

        A piece is a choice of the sign in each `abs`, and of the term in each `max`, that depends
        on some of the variables.
        """
        tape, count = Tape([], []), 1
        places: list[int] = []
        depends: list[bool] = []
        number = tape._append(Node("variable", value=selector))
        for op, args, value in self.nodes:
            depends.append(
                any(depends[a] for a in args) or (op == "variable" and value in variables)
            )
            own = tuple(places[arg] for arg in args)
            if depends[-1] and op in ("Abs", "Max"):
                if op == "Abs":
                    own += (
                        tape._append(Node("Mul", (tape._append(Node("number", value=-1)), *own))),
                    )
                stride = tape._append(Node("number", value=count))
                op, own, count = "pick", (number, stride, *own), count * len(own)
            places.append(tape._append(Node(op, own, value)))
        tape.outputs = [places[output] for output in self.outputs]
        return tape, count

    def gradients(self, points: Array, outputs: Sequence[int]) -> Array:
        """The gradients of the chosen expressions at each point, (m, len(outputs), n)."""
        results = self._forward(_columns(points), keep_all=True)
        gradients = np.zeros((len(points), len(outputs), points.shape[1]))
        with np.errstate(all="ignore"):
            for row, output in enumerate(outputs):
                adjoints: dict[int, Any] = {self.outputs[output]: np.float64(1)}
                for position in range(self.outputs[output], -1, -1):
                    if position not in adjoints:
                        continue
                    node, adjoint = self.nodes[position], adjoints.pop(position)
                    if node.op == "variable":
                        gradients[:, row, int(node.value)] += adjoint
                    if not node.args:
                        continue
                    operands = [results[arg] for arg in node.args]
                    shares = _pass_back(node.op, operands, results[position], adjoint)
                    for arg, share in zip(node.args, shares, strict=True):
                        if self.varies[arg] and share is not None:
                            adjoints[arg] = adjoints[arg] + share if arg in adjoints else share
        return gradients

    def _forward(self, columns: Sequence[Array] | Array, *, keep_all: bool) -> list[Any]:
        """The value of each node. Unless ``keep_all``, each is freed after its last use."""
        results: list[Any] = []
        with np.errstate(all="ignore"):
            for op, args, value in self.nodes:
                if args:
                    results.append(_apply(op, [results[arg] for arg in args]))
                    for arg in () if keep_all else args:
                        if self._last_use[arg] == len(results) - 1 and arg not in self.outputs:
                            results[arg] = None
                else:
                    results.append(columns[int(value)] if op == "variable" else np.float64(value))
        return results

    def _add(self, expression: sympy.Basic) -> int:
        if expression not in self._positions:
            self._positions[expression] = self._translate(expression)
        return self._positions[expression]

    def _translate(self, expression: sympy.Basic) -> int:
        op = type(expression).__name__
        if isinstance(expression, sympy.Symbol):
            if expression.name not in self._columns:
                raise unknown_name("variable", expression.name, self._columns)
            return self._append(Node("variable", value=self._columns[expression.name]))
        if isinstance(expression, sympy.logic.boolalg.BooleanAtom):
            return self._append(Node("number", value=float(bool(expression))))
        if isinstance(expression, sympy.Number | sympy.NumberSymbol):
            return self._append(Node("number", value=float(expression)))
        if op == "Piecewise":
            rest = None
            for value, condition in reversed(expression.args):
                if condition is sympy.true:
                    rest = self._add(value)
                else:
                    otherwise = self._add(sympy.nan) if rest is None else rest
                    choice = (self._add(condition), self._add(value), otherwise)
                    rest = self._append(Node("where", choice))
            assert rest is not None
            return rest
        if op in RECIPROCALS:
            divisor = self._add(RECIPROCALS[op](*expression.args, evaluate=False))
            return self._append(Node("Pow", (divisor, self._add(sympy.Integer(-1)))))
        op = "where" if op == "ITE" else op  # a choice between conditions
        if op not in _KNOWN or (op in UNARY and len(expression.args) != 1):
            raise InputError(f"A formula cannot hold {op}. Pass a Python function in its place.")
        return self._append(Node(op, tuple(self._add(arg) for arg in expression.args)))

    def _append(self, node: Node) -> int:
        self._last_use.update(dict.fromkeys(node.args, len(self.nodes)))
        self.nodes.append(node)
        self.varies.append(node.op == "variable" or any(self.varies[arg] for arg in node.args))
        return len(self.nodes) - 1


@functools.cache
def derivative(op: str) -> Tape:
    """The derivative of a function in `UNARY`, from sympy, as a tape of one variable."""
    t = sympy.Symbol("t", real=True)
    return Tape([sympy.Integer(0) if op == "sign" else getattr(sympy, op)(t).diff(t)], ["t"])


def _columns(points: Array) -> Array:
    return points[0] if len(points) == 1 else points.T  # scalars are quicker than arrays


def _apply(op: str, operands: list[Any]) -> Any:
    if op in _FOLDED:
        return functools.reduce(_FOLDED[op], operands)
    if op == "Pow":
        return _power(*operands)
    if op in UNARY:
        return UNARY[op](operands[0])
    if op == "where":
        condition, then, otherwise = operands
        return np.where(condition == 1, then, np.where(condition == 0, otherwise, np.nan))
    if op == "pick":
        choice, *terms = _choice(operands)
        return functools.reduce(
            lambda rest, at: np.where(choice == at, terms[at], rest), range(1, len(terms)), terms[0]
        )
    if op == "Not":
        return 1 - operands[0]
    return np.where(np.isnan(np.maximum(*operands)), np.nan, COMPARISONS[op](*operands))


def _choice(operands: list[Any]) -> list[Any]:
    """Which term a "pick" takes, and its terms. The choice is a digit of the piece's number."""
    number, stride, *terms = operands
    return [np.int32(number) // int(stride) % len(terms), *terms]


def _power(base: Any, exponent: Any) -> Any:
    if np.ndim(exponent):
        return base**exponent
    if exponent in (3, 4):  # numpy's general power is many times slower
        square = base * base
        return square * (base if exponent == 3 else square)
    return base ** float(exponent)


def _pass_back(op: str, operands: list[Any], result: Any, adjoint: Any) -> Iterator[Any]:
    """The adjoint times the derivative with respect to each operand; None for a condition."""
    if op == "Add":
        yield from [adjoint] * len(operands)
    elif op == "pick":
        choice, *terms = _choice(operands)
        yield from (None, None, *(np.where(choice == at, adjoint, 0.0) for at in range(len(terms))))
    elif op == "where":
        yield from (None, *(np.where(operands[0] == truth, adjoint, 0.0) for truth in (1, 0)))
    elif op in ("Min", "Max"):
        for own in operands:
            yield np.where(own == result, adjoint, 0.0)
            adjoint = np.where(own == result, 0.0, adjoint)  # a tie goes to the first
    else:
        for slope in _slopes(op, operands, result):
            yield np.where(adjoint == 0, 0.0, adjoint * slope)  # a branch not taken may be NaN


def _slopes(op: str, operands: list[Any], result: Any) -> list[Any]:
    if op == "Mul":  # the product of those before each factor and those after it, in linear time
        before, after = (
            list(itertools.accumulate(factors[:-1], np.multiply, initial=1.0))
            for factors in (operands, operands[::-1])
        )
        return [a * b for a, b in zip(before, reversed(after), strict=True)]
    if op == "Pow":
        base, exponent = operands
        return [  # not 0 · inf at base 0
            np.where(exponent == 0, 0.0, exponent * _power(base, exponent - 1)),
            np.where(result == 0, 0.0, result * np.log(base)),
        ]
    if op == "atan2":
        y, x = operands
        return [x / (y**2 + x**2), -y / (y**2 + x**2)]
    return [derivative(op).values(np.reshape(operands[0], (-1, 1))).reshape(np.shape(operands[0]))]
