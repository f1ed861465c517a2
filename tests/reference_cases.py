"""Public benchmark problems with independent reference values; each names its source.

The random cases are as published. The convex ones are those of the standard suite that have the
same limit states, with the mean plus or minus one standard deviation turned into intervals, a
correlated ellipsoid, or both. Their indices come from a multi-start search outside this library,
most of them confirmed by SCIP.
"""

import functools
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import convexrel as cr

FIXTURES = Path(__file__).parent / "fixtures"
NUMPY_NAMES = {
    **{name: getattr(np, name) for name in ["sqrt", "exp", "log", "sin", "cos", "tan", "tanh"]},
    **{name: getattr(np, name) for name in ["abs", "where", "pi"]},
    "min": lambda *terms: functools.reduce(np.minimum, terms),
    "max": lambda *terms: functools.reduce(np.maximum, terms),
}


class Counted:
    """A function of one array that keeps the points at which it was called."""

    def __init__(self, function):
        self.function, self.points = function, []

    def __call__(self, point):
        self.points.append(np.array(point))
        return self.function(point)

    @property
    def calls(self):
        return len(self.points)


def opaque(formula, names):
    """A counted function that Python itself evaluates, independently of the formula reader."""
    code = compile(formula, "<formula>", "eval")

    def g(x):
        with np.errstate(all="ignore"):
            return float(eval(code, NUMPY_NAMES | dict(zip(names, x, strict=True))))

    return Counted(g)


@dataclass(frozen=True)
class Case:
    name: str
    formula: str
    inputs: object
    index: float
    pf: float | None = None

    def opaque(self):
        return opaque(self.formula, self.inputs.names)


def _marginal(description):
    arguments = dict(description)
    return getattr(cr, arguments.pop("dist").capitalize())(**arguments)


def convex_cases():
    return [
        Case(name, problem.g, problem.inputs, problem.index)
        for name, problem in cr.published.suite().items()
        if name.endswith(("/interval", "/ellipsoid", "/mixed")) and "suite" not in problem.source
    ]


def random_cases():
    cases = []
    for row in json.loads((FIXTURES / "random_cases.json").read_text()):
        marginals = {name: _marginal(each) for name, each in row["variables"].items()}
        inputs = cr.Random(marginals, correlation=row.get("correlation"))
        cases.append(Case(row["name"], row["formula"], inputs, row["index"], row["pf"]))
    return cases
