"""Translates formulas into terms, by way of the tape that lists their operations."""

import functools
import math
from collections.abc import Collection, Sequence

import sympy

from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.functions import Function, Power
from convexrel._certificate.arithmetic.kinks import Angle, Comparison, Guarded, Sign, Where
from convexrel._certificate.arithmetic.program import Program, Term
from convexrel._certificate.arithmetic.ranges import ONE, ZERO, Range, around, ival, typed
from convexrel._certificate.enclosures.conditions import Differences
from convexrel._expressions.tape import Node, Tape, derivative

_LESS = {"StrictLessThan": Comparison(True, False), "LessThan": Comparison(True, True)}
_GREATER = {"StrictGreaterThan": Comparison(True, False), "GreaterThan": Comparison(True, True)}
_EQUAL = Comparison(False, True)

Scope = dict[int, Term]  # the term of each position of a tape


class Formulas:
    """Some expressions in named variables."""

    def __init__(self, expressions: Sequence[sympy.Expr], names: Sequence[str]) -> None:
        self._tape = Tape(expressions, names)
        self._rounded = {number for each in expressions for number in _rounded_numbers(each)}

    def terms(self, variables: Sequence[Term]) -> list[Term]:
        """The term of each expression, given the terms of the variables."""
        translator, scope = _Translator(self._tape, variables, self._rounded), Scope()
        return [translator.term(output, scope) for output in self._tape.outputs]


def _rounded_numbers(expression: sympy.Expr) -> set[float]:
    """The doubles that stand for a longer number, as 1.0 does for the fraction 1 + 1/10³⁰."""
    doubles = [(each, float(each)) for each in expression.atoms(sympy.Number, sympy.NumberSymbol)]
    return {
        double
        for number, double in doubles
        if math.isfinite(double) and not (number - sympy.Rational(double)).is_zero
    }


class _Translator:
    def __init__(
        self, tape: Tape, variables: Sequence[Term], rounded: Collection[float] = ()
    ) -> None:
        self._nodes, self._variables, self._rounded = tape.nodes, variables, rounded
        self._differences = Differences(tape.nodes, rounded)

    def term(self, position: int, scope: Scope) -> Term:
        if position not in scope:
            node = self._nodes[position]
            scope[position] = self._translate(node, scope)
        return scope[position]

    def _translate(self, node: Node, scope: Scope) -> Term:
        if node.op == "variable":
            return self._variables[int(node.value)]
        if node.op == "number":
            if not math.isfinite(node.value):
                return terms.NO_VALUE
            return terms.number((around if node.value in self._rounded else typed)(node.value))
        if node.op != "where":
            return _operation(node.op, [self.term(arg, scope) for arg in node.args])
        condition, *branches = node.args
        test = self.term(condition, scope)
        then, otherwise = (
            self.term(branch, self._assuming(condition, holds, scope))
            for branch, holds in zip(branches, (True, False), strict=True)
        )
        return terms.apply(Where(), test, then, otherwise)

    def _assuming(self, condition: int, holds: bool, outer: Scope) -> Scope:
        """The terms as they are inside a branch, where the condition holds or does not.

        With these, where(x > 0, sqrt(x), 0) takes no root of a negative x.
        """
        op, args, _ = self._nodes[condition]
        if op == "Not":
            return self._assuming(args[0], not holds, outer)
        if op == ("And" if holds else "Or"):
            for part in args:
                outer = self._assuming(part, holds, outer)
            return outer
        if op not in _LESS and op not in _GREATER:
            return outer
        lesser, greater = args if (op in _LESS) == holds else args[::-1]
        guarded = {
            own: terms.apply(
                Guarded(own == greater), self.term(own, outer), self.term(other, outer)
            )
            for own, other in ((lesser, greater), (greater, lesser))
            if terms.constant_of(self.term(own, outer)) is None
        }
        for first, second in (lesser, greater), (greater, lesser):
            for own in self._differences.between(first, second):
                difference = self.term(own, outer)
                guarded[own] = terms.apply(
                    Guarded(first == greater), difference, terms.number(ZERO)
                )
        stale = set(guarded)
        for position in range(min(stale, default=len(self._nodes)), len(self._nodes)):
            if not stale.isdisjoint(self._nodes[position].args):
                stale.add(position)
        return {key: term for key, term in outer.items() if key not in stale} | guarded


def _operation(op: str, operands: list[Term]) -> Term:
    match op:
        case "Add":
            return terms.linear([(ONE, operand) for operand in operands])
        case "Mul":
            return terms.product(operands)
        case "Pow":
            base, exponent = operands
            if (constant := terms.constant_of(exponent)) is not None:
                return terms.apply(Power(constant), base)
            return _operation("exp", [terms.product([exponent, _operation("log", [base])])])
        case "Max" | "Min" | "Or" | "And":
            return terms.extremum(operands, greatest=op in ("Max", "Or"))
        case "Abs":
            return terms.absolute(operands[0])
        case "Not":
            return terms.linear([(-ONE, operands[0])], ONE)
        case "sign":
            return terms.apply(Sign(), *operands)
        case "atan2":
            return terms.apply(Angle(), *operands)
        case "Equality":
            return terms.apply(_EQUAL, *operands)
        case "Unequality":
            return _operation("Not", [_operation("Equality", operands)])
    if op in _LESS:
        return terms.apply(_LESS[op], *operands)
    if op in _GREATER:
        return terms.apply(_GREATER[op], *operands[::-1])
    return terms.apply(Function(op, functools.partial(_slopes, op)), *operands)


def _slopes(op: str, x: Range) -> Range:
    return _derivative(op).enclose(ival.Interval(x.lo[None], x.hi[None]))[0]


@functools.cache
def _derivative(op: str) -> Program:
    tape = derivative(op)
    return Program([_Translator(tape, [Term(None)]).term(tape.outputs[0], {})])
