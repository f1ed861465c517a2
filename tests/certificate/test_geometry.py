"""Cuts keep every point that they must, and proofs stop at the true index."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr
from convexrel._certificate.arithmetic.affine import Boxes
from convexrel._certificate.arithmetic.program import Program
from convexrel._certificate.branch_and_bound import proof
from convexrel._certificate.branch_and_bound.clauses import Clauses
from convexrel._certificate.branch_and_bound.narrowing import cut_by_form, cut_to_set
from convexrel._certificate.branch_and_bound.quadratic import is_positive_quadratic
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.enclosures.model import ModelTerms
from convexrel._models.binding import bind

pytestmark = pytest.mark.usefixtures("quiet")
seeds = st.integers(0, 2**32)


def random_correlation(rng, count):
    factor = rng.normal(size=(count, count + 1))
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    return factor @ factor.T


def mixed_set(rng):
    return cr.Mixed(
        cr.Ellipsoid(["a", "b", "c"], rng.normal(size=3), 0.7, random_correlation(rng, 3)),
        cr.Parallelepiped(["d", "e"], 0.1, [1, 2], 0.3),
        cr.Ellipsoid(["f", "k", "h"], 0, [1, 0, 3]),
    )


def prepared(formula, inputs):
    region = Region(inputs)
    return region, ModelTerms(bind(formula, inputs.names), region.variables).term()


@given(seeds)
def test_cuts_keep_the_failing_points_of_the_set(seed):
    rng = np.random.default_rng(seed)
    inputs = mixed_set(rng)
    u = 2 * inputs._norm.project(3 * inputs._norm.scatter(300, rng), 1 - 1e-9)
    weights = rng.normal(size=8).round(2)
    heights = inputs.to_physical(u) @ weights
    level = float(np.quantile(heights, 0.3))
    plane = " + ".join(f"{w} * {name}" for w, name in zip(weights, inputs.names, strict=True))
    region, term = prepared(f"{plane} - {level}", inputs)
    y = region.coordinates(u[heights < level - 1e-9])
    reach = rng.random((2, *y.shape)) * rng.choice([1e-6, 0.1, 3], y.shape[1])
    boxes = Boxes(np.maximum(y - reach[0], -2), np.minimum(y + reach[1], 2))
    form = Program([term]).relax(boxes).forms[term]
    low, high = cut_to_set(region, 2.0, boxes.range.lo, boxes.range.hi)
    low, high, _ = cut_by_form(region, 2.0, low, high, form, boxes.midpoint)
    assert np.all((low <= y) & (y <= high))
    assert (high - low).sum() < boxes.range.wid.sum()


@given(seeds)
def test_the_variables_are_those_of_the_set(seed):
    rng = np.random.default_rng(seed)
    inputs = mixed_set(rng)
    region, u = Region(inputs), rng.normal(size=(5, inputs.dimension))
    points, sizes = region.exact_points(u)
    x = [Program([variable]).enclose(points)[0].mid for variable in region.variables]
    np.testing.assert_allclose(np.transpose(x), inputs.to_physical(u), atol=1e-9)
    np.testing.assert_allclose(sizes, inputs.size(u), rtol=1e-9)


@pytest.mark.parametrize("correlation", [0.1, -0.9, 1 - 1e-10])
def test_the_size_of_a_witness_is_never_too_small(correlation):
    region = Region(cr.Ellipsoid(["x", "y"], 0, 1, correlation))
    matrix = sympy.Matrix([[1, sympy.Rational(correlation)], [sympy.Rational(correlation), 1]])
    u = np.random.default_rng(0).normal(size=(10, 2))
    points, sizes = region.exact_points(u)
    for column, w in enumerate((region.balls[0].inverse_factor.T @ u.T).T):
        y = matrix * sympy.Matrix([sympy.Rational(each) for each in w])
        assert (y.T * matrix.inv() * y)[0] <= Fraction(sizes[column]) ** 2
        for row in (0, 1):
            assert Fraction(points.lo[row, column]) <= y[row] <= Fraction(points.hi[row, column])


@given(seeds)
def test_a_quadratic_is_proved_up_to_its_eigenvalue_and_no_farther(seed):
    rng = np.random.default_rng(seed)
    correlation, square = random_correlation(rng, 3), rng.normal(size=(3, 3)).round(2)
    square[0, 0] = 2
    formula = "1" + "".join(f" - {square[i, j]}*x{i}*x{j}" for i in range(3) for j in range(3))
    region, term = prepared(formula, cr.Ellipsoid(["x0", "x1", "x2"], 0, 1, correlation))
    index = np.linalg.eigvals(correlation @ (square + square.T) / 2).real.max() ** -0.5
    assert is_positive_quadratic(term, region, index * (1 - 1e-5))
    assert not is_positive_quadratic(term, region, index * (1 + 1e-9))


@pytest.mark.parametrize(
    ("formula", "kind", "index"),
    [
        ("3 - x*y", cr.Interval, 3**0.5),
        ("4 - 2*x - x^2 - y^2", cr.Ellipsoid, 5**0.5 - 1),
        ("2 - hypot(x, y)", cr.Ellipsoid, 2),
        ("2 - 3*max(x, -2*y)", cr.Interval, 1 / 3),
        ("max(1 - x, 2 - y)", cr.Ellipsoid, 5**0.5),
        ("(2 + x)^3 / (2 + y)^3 - 8/27", cr.Interval, 0.4),
        ("where(x < 1, 3 - y, 3 - y - x)", cr.Interval, 1.5),
    ],
)
def test_no_proof_passes_a_failure_even_with_no_witness_to_stop_it(formula, kind, index):
    region, term = prepared(formula, kind(["x", "y"], 0, 1))
    for factor in (0.999, 1.000001):
        attempt = proof.Proof(region, Clauses(term), index * factor)
        while not attempt.ended and attempt.steps < 13:
            attempt.step()
        assert attempt.complete == (factor < 1)


def test_the_stack_stops_growing_by_whole_batches_at_its_limit(monkeypatch):
    monkeypatch.setattr(proof, "_NUMBERS_IN_THE_STACK", 4000)
    region, term = prepared("-1 + sin(x*y)^2 + cos(x*y)^2 + 1e-13", cr.Ellipsoid(["x", "y"], 0, 1))
    attempt = proof.Proof(region, Clauses(term), 3.0)
    for _ in range(26):
        attempt.step()
    assert 4000 < sum(2 * low.size for _, low, _ in attempt._stack) < 16_000
