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


def _en1993_buckling(slenderness: sympy.Expr, imperfection: sympy.Expr) -> sympy.Expr:
    """The reduction factor χ for flexural buckling, from EN 1993-1-1, equation (6.49)."""
    half, square = sympy.S.Half, power(slenderness, 2)
    # From a slenderness of 0.2 down, the bow is 0 and the equation gives 1.
    bow = product(imperfection, _plain("Max")(total(slenderness, sympy.Rational(-1, 5)), 0))
    phi = product(half, total(1, bow, square))
    return power(total(phi, power(total(power(phi, 2), negative(square)), half)), -1)


def _aisc360_buckling(slenderness: sympy.Expr) -> sympy.Expr:
    """Fcr / Fy for flexural buckling, from AISC 360, equations (E3-2) and (E3-3)."""
    is_inelastic = sympy.Le(slenderness, sympy.Rational(3, 2), evaluate=False)
    inelastic = power(sympy.Rational(658, 1000), power(slenderness, 2))
    elastic = product(sympy.Rational(877, 1000), power(slenderness, -2))
    return _where(is_inelastic, inelastic, elastic)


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
    "en1993_buckling": (_en1993_buckling, 2, 2),
    "aisc360_buckling": (_aisc360_buckling, 1, 1),
}

COMPARISONS: dict[type[ast.cmpop], Build] = {
    ast.Lt: sympy.Lt,
    ast.LtE: sympy.Le,
    ast.Gt: sympy.Gt,
    ast.GtE: sympy.Ge,
    ast.Eq: sympy.Eq,
    ast.NotEq: sympy.Ne,
}
