"""The functions and comparisons that a formula may use, built without simplification."""

import ast
import math
from collections.abc import Callable
from functools import partial

import sympy
from sympy.functions.elementary.piecewise import ExprCondPair

from convexrel._expressions.tape import RECIPROCALS, UNARY

Build = Callable[..., sympy.Expr]

_THIRD = sympy.Rational(1, 3)

total: Build = partial(sympy.Add, evaluate=False)
product: Build = partial(sympy.Mul, evaluate=False)
power: Build = partial(sympy.Pow, evaluate=False)


def negative(value: sympy.Expr) -> sympy.Expr:
    """Minus ``value``."""
    return -value if value.is_Number else product(-1, value)


def _plain(name: str) -> Build:
    return partial(getattr(sympy, name), evaluate=False)


def _logarithm(base: int) -> Build:
    log = _plain("log")
    return lambda value: product(log(value), power(log(base), -1))


def _where(condition: sympy.Basic, then: sympy.Expr, otherwise: sympy.Expr) -> sympy.Expr:
    # Even with evaluate=False, sympy's constructors multiply out each choice within a condition,
    # which takes exponential time and loses the points where the condition has no value.
    pairs = (then, condition), (otherwise, sympy.true)
    branches = (sympy.Basic.__new__(ExprCondPair, *pair) for pair in pairs)
    return sympy.Basic.__new__(sympy.Piecewise, *branches)


_OF_ONE: dict[str, Build] = {
    **{name.lower(): _plain(name) for name in UNARY},
    **{"arc" + name[1:]: _plain(name) for name in UNARY if name.startswith("a")},
    "sqrt": lambda value: power(value, sympy.S.Half),
    "cbrt": lambda value: product(_plain("sign")(value), power(_plain("Abs")(value), _THIRD)),
    "Abs": _plain("Abs"),  # as sympy prints it, like Min and Max
    **{name: _plain(name) for name in RECIPROCALS},
    "ln": _plain("log"),
    "log10": _logarithm(10),
    "log2": _logarithm(2),
    "radians": lambda value: product(value, sympy.pi, power(180, -1)),
    "degrees": lambda value: product(value, 180, power(sympy.pi, -1)),
}

# Each with its least and greatest number of arguments.
FUNCTIONS: dict[str, tuple[Build, int, float]] = {
    **{name: (build, 1, 1) for name, build in _OF_ONE.items()},
    **dict.fromkeys(("min", "minimum", "Min"), (_plain("Min"), 2, math.inf)),
    **dict.fromkeys(("max", "maximum", "Max"), (_plain("Max"), 2, math.inf)),
    **dict.fromkeys(("atan2", "arctan2"), (_plain("atan2"), 2, 2)),
    "hypot": (lambda *sides: _OF_ONE["sqrt"](total(*(power(s, 2) for s in sides))), 2, math.inf),
    "pow": (power, 2, 2),
    "where": (_where, 3, 3),
}

COMPARISONS: dict[type[ast.cmpop], Build] = {
    ast.Lt: sympy.Lt,
    ast.LtE: sympy.Le,
    ast.Gt: sympy.Gt,
    ast.GtE: sympy.Ge,
    ast.Eq: sympy.Eq,
    ast.NotEq: sympy.Ne,
}
