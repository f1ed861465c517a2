"""A chain of operators may be as long as the limit on characters allows."""

import numpy as np
import pytest
from exact_formulas import formulas
from hypothesis import given

import convexrel as cr
from convexrel._expressions import chains
from convexrel._expressions.parser import MAX_LENGTH, parse
from convexrel._expressions.tape import Tape

LONG = {
    "sum": ("15000" + "-x" * 3000, 12000, -3000),
    "product": ("x" + "*x/x*x" * 1500, 1, 1501),
    "in a call": ("2*abs(1" + " - 1e-0*x - -x**-1" * 2000 + ") + x", 3, -7999),
    "minimum": ("min(" + ",".join(f"{k}*x" for k in range(3000, 0, -1)) + ")", 1, 1),
    "condition": ("where(" + " & ".join(f"(x > -{k})" for k in range(300)) + ", x, 0)", 1, 1),
}


@pytest.mark.parametrize("name", LONG)
def test_the_value_and_slope_of_a_long_chain(name):
    text, value, slope = LONG[name]
    tape, one = Tape([parse(text, ["x"])], ["x"]), np.ones((1, 1))
    assert (tape.values(one).item(), tape.gradients(one, [0]).item()) == (value, slope)


@pytest.mark.slow
def test_the_longest_sum():
    count = MAX_LENGTH // 2 - 3
    result = cr.reliability_index("99999" + "-x" * count, cr.Interval("x", 0, 1))
    assert result.index == pytest.approx(99999 / count)


@given(formulas)
def test_grouping_changes_no_operation(formula):
    text = f"x - {formula} + y/x*({formula})/2 - -y + 1e-3*x*y"
    plain = Tape([parse(text, "xy")], "xy").nodes
    for size in 1, 2:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(chains, "_GROUP", size)
            assert Tape([parse(text, "xy")], "xy").nodes == plain
