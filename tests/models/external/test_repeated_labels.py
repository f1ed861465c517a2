"""A pattern drops no value, and no part of one, in silence."""

from pathlib import Path

import pytest

import convexrel as cr
from convexrel._models.external.outputs.entries import reader_for

pytestmark = pytest.mark.filterwarnings("error")
TWO_STEPS = r"""
awk '{for (k = 1; k < 3; k++) printf "step\n7 %.6E\n8 %.6E\n", (6 + $1 + $2) / k, $2}' deck > out
"""
ROW = r"^(\d+) (\S+)"


def read(text, pattern, *keep):
    Path("out").write_text(text)
    return reader_for("S", ("out", pattern, *keep))(Path()).argument()


@pytest.mark.parametrize("executor", [None, pytest.param(1, marks=pytest.mark.thorough)])
def test_a_label_that_comes_back_is_told_at_the_first_run(program, square, evaluator, executor):
    model = program(TWO_STEPS, outputs={"S": ("out", ROW)}, g="10 - S")
    with (
        evaluator(model, executor=executor) as calls,
        pytest.warns(UserWarning, match=r"""S: the label '7' comes back.*"all".*"last"""),
    ):
        assert calls.nominal(square.center) == 7


@pytest.mark.parametrize(("keep", "index"), [("all", 2), ("last", 7)])
def test_the_user_chooses_which_values_count(program, square, keep, index):
    model = program(TWO_STEPS, outputs={"S": ("out", ROW, keep)}, g="10 - S")
    result = cr.reliability_index(model, square)
    assert (result.index, result.governing) == (pytest.approx(index, rel=1e-4), "7")


@pytest.mark.parametrize(
    ("text", "keep", "expected"),
    [
        ("1 1\n1 2\n2 3\n\n1 4\n1 5\n2 6", ["last"], {"1": 4, "1 #2": 5, "2": 6}),
        ("1 1\n1 2\n2 3\n\n1 4", ["all"], {"1": 1, "1 #2": 2, "2": 3, "1 #3": 4}),
        ("time\n1 1\ntime\n1 2\ntime\n1 3", ["last"], {"1": 3}),
        ("1 1.0\n2 3\n1 1.00\n2 3", [], {"1": 1, "2": 3}),
    ],
)
def test_repeats(text, keep, expected):
    assert read(text, ROW, *keep) == expected


def test_matches_without_a_label():
    text, pattern = "D = ****\nD = 5\nD = 2", r"D = (\S+)"
    with pytest.warns(UserWarning, match="S: a match comes back in out"):
        assert read(text, pattern) == 2
    assert read(text, pattern, "last") == 2
    assert read(text[9:], pattern, "all").tolist() == [5, 2]
    with pytest.raises(cr.FailedCall, match=r"in the line 'D = \*\*\*\*' of out"):
        read(text, pattern, "all")
    with pytest.raises(cr.InputError, match="Known: all, last"):
        read(text, pattern, "first")


@pytest.mark.parametrize(
    "pattern",
    [
        r"(-?\d\.\d+E[-+]\d\d)",
        r"(-?\d\.\d+E[-+]\d\d).*",
        r"(-?\d\.\d+E[-+]\d)",
        r"(-?\d\.\d+E[-+])",
        r"^ ([-\d.E]+)",
        r"(-?\d\.\d\d)",
        r"^(.{13})",
    ],
)
def test_a_group_that_ends_inside_a_number_gets_its_exponent(pattern):
    with pytest.warns(UserWarning, match="looks like an exponent"):
        assert read(" -6.25000E+001 mm", pattern) == -62.5


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ("6.25E+011.50E+00", r"^(.{8})"),
        ("6.25E+01-1.50E+00", r"^(.{8})"),
        ("6.25E+017", r"^(.{8})\d"),
        ("6.25E+017", r"^(?P<value>.{8})(.)"),
        ("D = -62.5", r"D = -(\S+)"),
        ("D = -62.5", r"D = -?(\S+)"),
        ("bar-62.5", r"([\d.]+)"),
    ],
)
def test_what_stands_beside_a_number_is_no_part_of_it(text, pattern):
    assert read(text, pattern) in (62.5, {"7": 62.5})


@pytest.mark.parametrize("pattern", [r"([\d.]+)", r"D.*?([\d.]+)"])
def test_a_minus_sign_outside_the_group_is_told(pattern):
    with pytest.warns(UserWarning, match="after a minus sign"):
        assert read("D = -62.5", pattern) == 62.5


@pytest.mark.parametrize(
    ("outputs", "g"),
    [
        ({"u": ("out", ROW)}, lambda u: 4.5e-4 - (u["2"] - u["1"])),
        ({"a": ("out", r"^1 (\S+)"), "b": ("out", r"^2 (\S+)")}, "4.5e-4 - (b - a)"),
    ],
)
def test_an_exact_zero_among_small_numbers(program, square, outputs, g):
    script = r"""awk '{printf "1 0.000\n2 %.4E\n", 2e-4 * (1 + ($1 + $2) / 10)^2}' deck > out"""
    result = cr.reliability_index(program(script, outputs=outputs, g=g), square)
    assert result.index == pytest.approx(2.5, rel=1e-3)


def test_a_zero_among_numbers_of_its_own_format_is_rounded(program, evaluator, square):
    model = program(r"printf '1 0.000\n2 0.012\n' > out", outputs={"u": ("out", ROW)}, g="1 - u")
    with evaluator(model) as calls:
        calls.nominal(square.center)
        assert calls.column_noise() == pytest.approx([5e-4, 5e-4])
