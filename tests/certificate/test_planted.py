"""No proof passes a failure that was planted, with mpmath, where the set only just reaches it.

No search or witness takes part, so only the soundness of each step keeps the proof from closing.
"""

import numpy as np
import pytest
from exact_formulas import exact, formulas
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import convexrel as cr
from convexrel._certificate.branch_and_bound.clauses import Clauses
from convexrel._certificate.branch_and_bound.proof import Proof
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.enclosures.model import ModelTerms
from convexrel._models.binding import bind

pytestmark = pytest.mark.usefixtures("quiet")

NAMES, CENTER, RADII = ["x", "y", "z"], [0.6, 0.4, 1.5], [0.3, 0.25, 0.5]
CORRELATION = [[1, -0.6, 0.3], [-0.6, 1, 0.2], [0.3, 0.2, 1]]
SETS = [
    cr.Interval(NAMES, CENTER, RADII),
    cr.Ellipsoid(NAMES, CENTER, RADII, CORRELATION),
    cr.Parallelepiped(NAMES, CENTER, RADII, CORRELATION),
    cr.Mixed(cr.Interval("x", 0.2, 0.7), cr.Ellipsoid(["y", "z"], [0.5, 1], [0.8, 0.4], 0.9)),
]
# Each leads to another part of the proof: clauses, blends, logarithms, quadratics, guards.
SHAPES = [
    "{a} * z",
    "z - ({a})",
    "min({a}, z * ({b}))",
    "max({a} - z, {b} + z)",
    "2 * z - abs({a})",
    "z**2 * (x + 2) / (y + 3) - (x + y + 4)**0.5 / z",
    "x * y - z**2 + 0.7 * x * z + y",
    "z - sqrt((x - y)**2 + 3 * (z - 1)**2)",
    "where(z > 1.2, {a} + sqrt(z - 1.2), {b})",
]
STEPS = 10


def lowest_point(tape, inputs, rng):
    """Random search that closes in, so that little of the set lies below the point."""
    best = np.zeros(3)
    for reach in np.geomspace(3, 1e-6, 30):
        u = np.vstack([best, inputs._norm.project(best + reach * rng.normal(size=(64, 3)), 1.0)])
        values = tape.values(inputs.to_physical(u))[:, 0]
        best = u[values.argmin()]  # or one with no value, which no proof may pass either
    return dict(zip(NAMES, inputs.to_physical(best), strict=True))


def is_proved(formula, inputs):
    region = Region(inputs)
    term = ModelTerms(bind(formula, inputs.names), region.variables).term()
    proof = Proof(region, Clauses(term), 1 + 1e-12)
    while not proof.ended and proof.steps <= STEPS:
        proof.step()
    return proof.complete


def check(shape, a, b, inputs):
    formula = shape.format(a=a, b=b)
    point = lowest_point(bind(formula, inputs.names).tape, inputs, np.random.default_rng(0))
    try:
        least = exact(formula)(**point)
    except OverflowError:
        assume(False)
    level = -1e6 if least is None else float(least + 1e-13 * (1 + abs(least)))
    assume(np.isfinite(level))
    assert not is_proved(f"{formula} - ({level!r})", inputs)


cases = given(st.sampled_from(SHAPES), formulas, formulas, st.sampled_from(SETS))


@settings(max_examples=8, suppress_health_check=list(HealthCheck))
@cases
def test_a_planted_failure_stops_the_proof(shape, a, b, inputs):
    check(shape, a, b, inputs)


@pytest.mark.slow
@settings(max_examples=300, suppress_health_check=list(HealthCheck))
@cases
def test_many_more_planted_failures(shape, a, b, inputs):
    check(shape, a, b, inputs)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_same_steps_close_the_proof_when_nothing_fails(shape):
    formula = shape.format(a="sin(x + y)", b="x * y")
    point = lowest_point(bind(formula, NAMES).tape, SETS[1], np.random.default_rng(0))
    assert is_proved(f"{formula} - ({float(exact(formula)(**point)) - 1e-3!r})", SETS[1])
