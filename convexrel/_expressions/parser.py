"""Read formula text into sympy through a whitelist, so that text can never run as code.

Nothing is simplified on the way: the expression has the value, and the domain, that was typed.
"""

import ast
import math
import re
from collections.abc import Sequence

import numpy as np
import sympy

from convexrel._errors import InputError, unknown_name
from convexrel._expressions import chains
from convexrel._expressions.tape import Tape
from convexrel._expressions.vocabulary import (
    COMPARISONS,
    FUNCTIONS,
    negative,
    power,
    product,
    total,
)
from optimizers._stdlib import silenced

MAX_LENGTH = 100_000
MAX_DEPTH = 60

# Numbers are matched first, so that the "e" of 1e5 is not read as a name. Backticks quote a name
# with any characters.
_TOKEN = re.compile(
    r"(?P<number>(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
    r"|`(?P<quoted>[^`]*)`"
    r"|(?P<name>[^\W\d]\w*)(?P<call>\s*\()?"
)
_SPELLINGS = str.maketrans(
    {"^": "**", "−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "≤": "<=", "≥": ">="}
)


def parse(text: str, names: Sequence[str]) -> sympy.Expr:
    """The sympy expression of a formula in the named variables."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"The formula has {len(text)} characters; the limit is {MAX_LENGTH}.")
    try:
        return _Reader(text, names).read()
    except InputError as error:
        shown = text if len(text) <= 80 else text[:77] + "..."
        raise InputError(f"In the formula {shown!r}: {error}") from None


class _Reader:
    def __init__(self, text: str, names: Sequence[str]) -> None:
        self._names = dict.fromkeys(names)
        self._words: dict[str, str] = {}
        self._has_caret = "^" in text
        # Each name is replaced by an alias, since Python would refuse lambda and would turn µ into
        # μ.
        self._source = " ".join(_TOKEN.sub(self._disguise, text).translate(_SPELLINGS).split())

    def _disguise(self, token: re.Match[str]) -> str:
        word = token["name"] or token["quoted"]
        if word is None or (word in ("and", "or", "not") and word not in self._names):
            return token[0]
        alias = f"w{len(self._words)}"
        self._words[alias] = word
        return f" {alias} {token['call'] or ''}"

    def read(self) -> sympy.Expr:
        if not self._source:
            raise InputError("it is empty.")
        if stray := re.search(r"[^\w .,()+\-*/<>=!&|]", self._source):
            raise InputError(
                f"the character {stray[0]!r} is not allowed. Put a name with it in `backticks`."
            )
        try:
            with silenced():  # Python's own remarks on the syntax
                tree = ast.parse(chains.grouped(self._source), mode="eval")
        except (RecursionError, MemoryError):
            raise InputError("it is nested too deeply.") from None
        except (SyntaxError, ValueError) as error:
            raise InputError(
                f"it cannot be read ({getattr(error, 'msg', error)}). Write every product with *, "
                "and give g itself, with no '='."
            ) from None
        return self._value(tree.body, 0)

    def _value(self, node: ast.expr, depth: int) -> sympy.Expr:
        depth = _deeper(depth)
        match node:
            case ast.Constant(value=int() | float() as number):
                if not abs(number) <= np.finfo(float).max.item():
                    raise InputError("a number is too large.")
                return sympy.Integer(number) if isinstance(number, int) else sympy.Float(number)
            case ast.Name(id=alias):
                return self._variable(self._words[alias])
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as op, operand=operand):
                value = self._value(operand, depth)
                return negative(value) if isinstance(op, ast.USub) else value
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                terms = self._chain(node, ast.Add, ast.Sub, depth)
                return total(*(negative(term) if inverse else term for term, inverse in terms))
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                factors = self._chain(node, ast.Mult, ast.Div, depth)
                return product(*(_finite(power(f, -1)) if inverse else f for f, inverse in factors))
            case ast.BinOp(left=base, op=ast.Pow(), right=exponent):
                if self._has_caret and _is_bare_power(exponent, node.end_col_offset):
                    raise InputError(
                        "programs differ on what a^b^c means. Add brackets, as in a^(b^c) or "
                        "(a^b)^c."
                    )
                return _finite(power(self._value(base, depth), self._value(exponent, depth)))
            case ast.Call(func=ast.Name(id=alias), args=args, keywords=[]):
                return _finite(self._call(self._words[alias], args, depth))
            case ast.Compare() | ast.BoolOp():
                raise InputError(
                    "a comparison may stand only as the condition of where. "
                    "Give g itself: failure is g <= 0."
                )
            case ast.Call(func=ast.Attribute()):
                raise InputError("a function takes no prefix: write sqrt(x), not np.sqrt(x).")
            case ast.Call(keywords=[]):
                raise InputError("a product needs its *, as in 2*(x + y).")
            case ast.BinOp(op=ast.BitAnd() | ast.BitOr()):
                raise InputError("& and | join comparisons in brackets, as in (x < 1) & (y < 1).")
        raise InputError("only numbers, variables, + - * / ** ^ and known functions are allowed.")

    def _chain(
        self, node: ast.expr, op: type[ast.operator], inverse: type[ast.operator], depth: int
    ) -> list[tuple[sympy.Expr, bool]]:
        """The operands of a + b - c ..., and which are subtracted. They all have the same depth."""
        return [
            (self._value(each, depth), flag) for each, flag in chains.operands(node, op, inverse)
        ]

    def _variable(self, word: str) -> sympy.Expr:
        if word in self._names:
            return sympy.Symbol(word)
        if word in ("pi", "π"):
            return sympy.pi
        raise unknown_name("variable", word, self._names)

    def _call(self, word: str, args: list[ast.expr], depth: int) -> sympy.Expr:
        if word not in FUNCTIONS:
            if word in self._names:
                raise InputError(f"{word!r} is a variable, and a product needs its *.")
            raise unknown_name("function", word, FUNCTIONS)
        build, least, most = FUNCTIONS[word]
        if not least <= len(args) <= most:
            wanted = f"{least} or more" if most == math.inf else str(least)
            raise InputError(f"{word} takes {wanted} argument(s), not {len(args)}.")
        conditions = [self._condition(args[0], depth)] if word == "where" else []
        return build(*conditions, *(self._value(arg, depth) for arg in args[len(conditions) :]))

    def _condition(self, node: ast.expr, depth: int) -> sympy.Basic:
        depth = _deeper(depth)
        match node:
            case ast.Compare(ops=ops) if all(type(op) in COMPARISONS for op in ops):
                sides = [self._value(side, depth) for side in (node.left, *node.comparators)]
                links = zip(ops, sides, sides[1:], strict=False)
                parts = [COMPARISONS[type(op)](a, b, evaluate=False) for op, a, b in links]
                return parts[0] if len(parts) == 1 else sympy.And(*parts, evaluate=False)
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return sympy.Not(self._condition(operand, depth), evaluate=False)
            case ast.BoolOp() | ast.BinOp(op=ast.BitAnd() | ast.BitOr()):
                if isinstance(node, ast.BoolOp):
                    operands = node.values
                else:
                    operands = [each for each, _ in chains.operands(node, type(node.op))]
                join = sympy.And if isinstance(node.op, ast.And | ast.BitAnd) else sympy.Or
                return join(*(self._condition(each, depth) for each in operands), evaluate=False)
        raise InputError("the first argument of where must be a comparison, such as x < 1.")


def _is_bare_power(exponent: ast.expr, end: int | None) -> bool:
    """Whether an exponent is itself a power, with no bracket to close before ``end``."""
    while isinstance(exponent, ast.UnaryOp):
        exponent = exponent.operand
    is_power = isinstance(exponent, ast.BinOp) and isinstance(exponent.op, ast.Pow)
    return is_power and exponent.end_col_offset == end


def _deeper(depth: int) -> int:
    if depth >= MAX_DEPTH:
        raise InputError(f"it is nested more than {MAX_DEPTH} levels deep.")
    return depth + 1


def _finite(expression: sympy.Expr) -> sympy.Expr:
    """Refuse a constant such as 9**9**9 or 1/0. It is tested in floats, as sympy could hang."""
    if expression.is_number and not np.isfinite(Tape([expression], []).values(np.empty((1, 0)))):
        raise InputError("a constant part is too large, divides by zero or has no real value.")
    return expression
