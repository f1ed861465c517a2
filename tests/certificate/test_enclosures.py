"""Ranges, affine forms and slopes hold the values that mpmath gives to 100 digits."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from exact_formulas import PATTERNS, exact, fill, formulas, mp
from hypothesis import given, settings
from hypothesis import strategies as st

from convexrel._certificate.arithmetic.affine import Boxes
from convexrel._certificate.arithmetic.functions import BENDING
from convexrel._certificate.arithmetic.program import Program, Term
from convexrel._certificate.arithmetic.ranges import column_sums, ival, matrix_product, typed
from convexrel._certificate.branch_and_bound.logarithms import in_logarithms
from convexrel._certificate.enclosures.model import ModelTerms
from convexrel._expressions.tape import UNARY
from convexrel._models.binding import bind

NOISE = mp.mpf(10) ** -80  # mpmath's own rounding, relative

pytestmark = pytest.mark.usefixtures("quiet")


def term_for(formula):
    return ModelTerms(bind(formula, ("x", "y")), [Term(None, row=0), Term(None, row=1)]).term()


def random_boxes(rng, count):
    """From points to wide boxes, many with an edge at 0 or ±1, where domains end."""
    low = np.where(rng.random((2, count)) < 0.2, rng.integers(-1, 2, (2, count)), 0.0)
    low = np.where(rng.random((2, count)) < 0.3, low, rng.normal(0.6, 1, (2, count)))
    widths = rng.choice([0, 1e-15, 1e-7, 0.01, 0.3, 1, 5], count) * rng.uniform(0.5, 1, (2, count))
    return Boxes(low, low + widths)


def within(value, low, high):
    slack = NOISE * (1 + abs(value))
    return mp.mpf(float(low)) - slack <= value <= mp.mpf(float(high)) + slack


def check(term, value, boxes, rng):
    """Check every claim made of each box at a grid of its points; tell how many had claims."""
    program = Program([term])
    plain, plainly_defined = program.enclose(boxes.range)
    sweep = program.relax(boxes)
    form, defined = sweep.forms[term], sweep.defined[term]
    slopes = program.gradient(sweep.ranges, term, boxes.midpoint.shape)
    for box in np.flatnonzero(defined | plainly_defined):
        sides = zip(boxes.range.lo[:, box], boxes.range.hi[:, box], strict=True)
        xs, ys = ({a, b, min(rng.uniform(a, b), b)} for a, b in sides)
        try:
            values = {(x, y): value(x=x, y=y) for x in xs for y in ys}
        except OverflowError:
            continue
        for point, g in values.items():
            assert g is not None, point
            assert within(g, plain.lo[box], plain.hi[box]), point
            assert within(g, form.range.lo[box], form.range.hi[box]), point
            steps = [mp.mpf(p) - m for p, m in zip(point, boxes.midpoint[:, box], strict=True)]
            plane = form.center[box] + mp.fdot(steps, form.slopes[:, box])
            assert abs(g - plane) <= form.error[box] + NOISE * (1 + abs(g)), point
        for (a, ga), (b, gb) in itertools.combinations(values.items(), 2):
            for along in (0, 1):
                if a[1 - along] == b[1 - along]:
                    run = mp.mpf(b[along]) - a[along]
                    low, high = slopes.lo[along, box], slopes.hi[along, box]
                    slack = NOISE * (1 + abs(ga)) / abs(run)
                    assert low - slack <= (gb - ga) / run <= high + slack, (a, b)
    return defined.sum()


def test_the_patterns_cover_every_function_of_the_tape():
    assert {name.lower() for name in UNARY} <= {pattern.split("(")[0] for pattern in PATTERNS}
    assert set(UNARY) - set(BENDING) == {"Abs", "sign"}


@pytest.mark.parametrize("pattern", PATTERNS)
def test_each_operation(pattern):
    formula, rng = fill(pattern, "x", "y"), np.random.default_rng(1)
    assert check(term_for(formula), exact(formula), random_boxes(rng, 32), rng) >= 3


@given(formulas, st.integers(0, 2**32))
def test_random_formulas(formula, seed):
    rng = np.random.default_rng(seed)
    check(term_for(formula), exact(formula), random_boxes(rng, 10), rng)


@pytest.mark.slow
@settings(max_examples=1000)
@given(formulas, st.integers(0, 2**32))
def test_many_random_formulas(formula, seed):
    rng = np.random.default_rng(seed)
    check(term_for(formula), exact(formula), random_boxes(rng, 24), rng)


def test_a_long_sum():
    formula = " + ".join(f"0.{k} * sin({k} * x - y)" for k in range(1, 13))
    rng = np.random.default_rng(2)
    assert check(term_for(formula), exact(formula), random_boxes(rng, 8), rng) == 8


def test_the_error_of_a_form_falls_with_the_square_of_the_width():
    term = term_for("sin(x*y) * exp(x) / (1 + y^2) + sqrt(x)")
    widths = np.array([[1e-2, 1e-4]] * 2)
    error = Program([term]).relax(Boxes(0.7 - widths, 0.7 + widths)).forms[term].error
    assert error[1] < 2e-4 * error[0]


def test_logarithms_enclose_the_logarithm_of_capacity_over_demand():
    capacity, demand = "3*x**2*y/(x*y + 0.1*x**3 + 2)", "sqrt(x*y**3)/(x + y) + 0.3*y"
    term, rng = term_for(f"{capacity} - sqrt(x*y**3)/(x + y) - 0.3*y"), np.random.default_rng(3)
    whole = Boxes(np.full((2, 1), 0.5), np.full((2, 1), 3.0))
    rewritten = in_logarithms(term, whole, Program([term]).relax(whole))
    low = rng.uniform(0.5, 2, (2, 12))
    boxes = Boxes(low, low + np.geomspace(1e-12, 1, 12))
    assert check(rewritten, exact(f"log({capacity}) - log({demand})"), boxes, rng) == 12


@pytest.mark.parametrize("text", ["0.1", "0.5", "3", "1e-7", "2.675", "1e23", "9007199254740993"])
def test_a_typed_number_lies_in_its_range(text):
    values = typed(float(text))
    assert Fraction(values.lo) <= Fraction(text) <= Fraction(values.hi)


@given(st.integers(0, 2**32))
def test_sums_and_matrix_products_hold_the_exact_ones(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(size=(2, 6, 6)) * 10.0 ** rng.integers(-8, 8, (2, 6, 6))
    exact_a, exact_b = (np.vectorize(Fraction, otypes=[object])(each) for each in (a, b))
    around_a, around_b = (ival.Interval(each, each + rng.random((6, 6))) for each in (a, b))
    for found, true in [
        (column_sums(ival.Interval(a)), exact_a.sum(axis=0)),
        (matrix_product(a, b), exact_a @ exact_b),
        (matrix_product(around_a, around_b), exact_a @ exact_b),
    ]:
        assert np.all((found.lo.astype(object) <= true) & (true <= found.hi.astype(object)))
