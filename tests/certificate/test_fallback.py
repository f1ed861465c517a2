"""The intervals that stand in for crival hold its results, which are the tightest possible."""

import itertools
import operator
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from convexrel._certificate.arithmetic import fallback as intervals
from convexrel._certificate.arithmetic.functions import BENDING

crival = pytest.importorskip("ival")

SIZES = [0, 5e-324, 3e-308, 1e-170, 1e-30, 0.1, 1 - 2**-53, 1, np.pi / 2, 3, 27, 710, 1e170]
EDGES = sorted({side * x for x in [*SIZES, sys.float_info.max, np.inf] for side in (-1.0, 1.0)})
AWKWARD = np.array([*itertools.combinations_with_replacement(EDGES, 2), (np.nan, np.nan)]).T
ORDINARY = np.sort(np.random.default_rng(0).normal(0, [[0.5, 3] * 10] * 2), axis=0)
RANGES = np.hstack([AWKWARD, ORDINARY, ORDINARY[[0, 0]]])
ALGEBRA = [operator.add, operator.sub, operator.mul, operator.truediv, operator.and_, operator.or_]

pytestmark = pytest.mark.usefixtures("quiet")


def both(operation, *operands):
    """Our result and crival's. The operation is a function, or the name of one."""
    for library in intervals, crival:
        function = getattr(library, operation) if isinstance(operation, str) else operation
        yield function(
            *(each if np.isscalar(each) else library.Interval(*each) for each in operands)
        )


def assert_same(ours, tightest):
    np.testing.assert_array_equal([ours.lo, ours.hi], [tightest.lo, tightest.hi])


def assert_holds(ours, tightest):
    assert (np.isnan(tightest.lo) | ((ours.lo <= tightest.lo) & (tightest.hi <= ours.hi))).all()


def assert_close(ours, tightest):
    np.testing.assert_allclose([ours.lo, ours.hi], [tightest.lo, tightest.hi], rtol=1e-14)


@pytest.mark.parametrize("operation", [*ALGEBRA, "min", "max"])
def test_algebra_is_as_tight_as_can_be(operation):
    assert_same(*both(operation, RANGES[:, :, None], RANGES[:, None, ::3]))


@pytest.mark.parametrize("operation", [operator.neg, abs, "sqr", "sqrt", "sign"])
def test_so_are_roots_and_squares(operation):
    assert_same(*both(operation, RANGES))


@pytest.mark.parametrize("operation", ALGEBRA[:4])
def test_rounding_at_every_magnitude(operation):
    bits = np.random.default_rng(1).integers(0, 2**64, (2, 1, 20_000), dtype=np.uint64)
    assert_same(*both(operation, *bits.view(float)))


@pytest.mark.parametrize("name", [*BENDING, "log1p"])
def test_elementary_functions(name):
    assert_holds(*both(name, RANGES))
    assert_holds(*both(name, np.geomspace([[1e-60, -1e-60]], [[1e3, -1e3]], 40, axis=1)))
    assert_close(*both(name, ORDINARY))


@pytest.mark.parametrize("exponent", [-3, -2, 0, 1, 3, 6, 41])
def test_whole_powers(exponent):
    assert_holds(*both("pown", RANGES, exponent))
    assert_close(*both("pown", ORDINARY, exponent))


@pytest.mark.parametrize("name", ["pow", "atan2"])
def test_functions_of_two_ranges(name):
    assert_holds(*both(name, AWKWARD[:, ::3, None], AWKWARD[:, None, ::5]))
    assert_close(*both(name, ORDINARY, np.sort(np.abs(ORDINARY), axis=0)))


def test_a_number_that_is_no_double_is_not_rounded_in_silence():
    with pytest.raises(TypeError, match="exact as a double"):
        intervals.Interval(2**53 + 1)


@pytest.mark.slow
def test_the_tests_of_the_proof_pass_without_crival():
    code = "import sys, pytest; sys.modules['ival'] = None; sys.exit(pytest.main(sys.argv[1:]))"
    subprocess.run([sys.executable, "-c", code, "-q", Path(__file__).parent], check=True)
