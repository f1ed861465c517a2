"""A formula's min, max and abs as a tree of smooth branches.

A branch is the formula with each such choice replaced by one of its arguments. The formula is
either the least or the greatest of its branches. Which of the two is guessed, by assuming that the
variables are positive. Each branch is then clipped at the value of the expression that it came
from. So the tree gives exactly the formula's value, even where the guess is wrong.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from convexrel._arrays import Array
from convexrel._expressions.tape import Node, Tape
from convexrel._models.base import LimitState, Outcome
from convexrel._models.layout import Combine, Layout

_MOST_BRANCHES = 32
_CHOICES = ("Min", "Max", "Abs")
_RISING = ("Add", "Min", "Max", "exp", "log", "sinh", "tanh", "asinh", "atan", "erf")


@dataclass
class _Branch:
    output: int  # which of the tape's outputs it is
    combine: Combine = "min"
    parts: list["_Branch"] = field(default_factory=list)

    def layout(self) -> Layout:
        return Layout("", self.combine, tuple(part.layout() for part in self.parts))

    def columns(self, values: Array) -> list[Array]:
        own = values[:, self.output]
        clip = np.fmax if self.combine == "min" else np.fmin
        return [clip(each, own) for part in self.parts for each in part.columns(values)] or [own]

    def lineages(self) -> list[list[int]]:
        """For each column, its output and those of the expressions that it came from."""
        below = [lineage for part in self.parts for lineage in part.lineages()]
        return [[*lineage, self.output] for lineage in below or [[]]]


class BranchedFormula(LimitState):
    """A column for each branch."""

    cheap = vectorized = has_gradient = has_components = True

    def __init__(self, tape: Tape) -> None:
        self._tape = tape = copy.deepcopy(tape)
        self._root = _Branch(0)
        waiting, count = [self._root], 1
        for branch in waiting:
            position = tape.outputs[branch.output]
            if (choice := _outermost_choice(tape, position)) is None:
                continue
            at, sign = choice
            options = _options(tape, at)
            if count + len(options) - 1 <= _MOST_BRANCHES:
                count += len(options) - 1
                branch.combine = "min" if (tape.nodes[at].op == "Min") == (sign > 0) else "max"
                for option in options:
                    branch.parts.append(_Branch(len(tape.outputs)))
                    tape.outputs.append(_substituted(tape, position, {at: option}))
                waiting += branch.parts
        self.layout, self._lineages = self._root.layout(), self._root.lineages()

    def evaluate(self, points: Array) -> Outcome:
        return Outcome.of(self._columns(self._tape.values(points)), self.layout)

    def identity(self) -> str:
        return f"branches {[tuple(node) for node in self._tape.nodes]}"

    def gradient(self, point: Array, columns: Sequence[int], layout: Layout) -> Array:
        values = self._tape.values(point[None])
        clipped = self._columns(values)[0]
        outputs = [
            next((out for out in self._lineages[column] if values[0, out] == clipped[column]), 0)
            for column in columns
        ]
        return np.asarray(self._tape.gradients(point[None], outputs)[0])

    def _columns(self, values: Array) -> Array:
        columns = np.column_stack(self._root.columns(values))
        whole = values[:, :1]
        return np.where(np.isfinite(columns) & np.isfinite(whole), columns, whole)


def branched(tape: Tape) -> BranchedFormula | None:
    """The branches of a formula, if it has any."""
    if _outermost_choice(tape, tape.outputs[0]) is None:  # checked first, to avoid copying the tape
        return None
    branches = BranchedFormula(tape)
    return branches if branches.layout.parts else None


def _outermost_choice(tape: Tape, position: int) -> tuple[int, float] | None:
    """The first choice on which an expression depends monotonically, and the direction."""
    waiting, visited = [(position, 1.0)], {position}
    for at, sign in waiting:
        op, args, _ = tape.nodes[at]
        if op in _CHOICES and tape.varies[at]:
            return at, sign
        if op == "Mul":
            signs = [_sign(tape, arg) for arg in args]
            steps = [(arg, np.prod(signs) * own) for arg, own in zip(args, signs, strict=True)]
        elif op == "Pow" and tape.nodes[args[1]].op == "number":
            steps = [(args[0], _sign(tape, args[1]))]
        else:
            steps = [(arg, 1.0) for arg in args if op in _RISING]
        waiting += [(arg, sign * turn) for arg, turn in steps if arg not in visited]
        visited.update(arg for arg, _ in steps)
    return None


def _sign(tape: Tape, position: int) -> float:
    op, args, value = tape.nodes[position]
    if op == "Mul":
        return float(np.prod([_sign(tape, arg) for arg in args]))
    return -1.0 if op == "number" and value < 0 else 1.0


def _options(tape: Tape, position: int) -> tuple[int, ...]:
    op, args, _ = tape.nodes[position]
    if op != "Abs":
        return args
    minus_one = tape._append(Node("number", value=-1.0))
    return args[0], tape._append(Node("Mul", (minus_one, args[0])))


def _substituted(tape: Tape, position: int, replaced: dict[int, int]) -> int:
    """The position of a copy of an expression in which some nodes are replaced."""
    if position not in replaced:
        node = tape.nodes[position]
        args = tuple(_substituted(tape, arg, replaced) for arg in node.args)
        replaced[position] = position if args == node.args else tape._append(Node(node.op, args))
    return replaced[position]
