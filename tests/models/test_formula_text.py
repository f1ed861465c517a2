"""What a formula may say, and what it means."""

import math

import numpy as np
import pytest
import sympy

import convexrel as cr
from convexrel._expressions.parser import MAX_DEPTH, MAX_LENGTH
from convexrel._models.binding import bind


def value(formula, point=None):
    point = point or {"x": 2, "y": 3}
    rows = np.array([list(point.values())], float)
    return bind(formula, tuple(point)).evaluate(rows).values.item()


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("2*y^2", 18),
        ("-y^2", -9),
        ("2^-x*y", 0.75),
        ("(x^2)^y + x^(2^y) + x^-(1^y)", 320.5),
        ("x**y**2", 512),
        ("x - y - 1 - -x", 0),
        ("12/x/y*5", 10),
        ("1/2*x", 1),
        ("1e3 + 1.5E-1 + .5 + 2. + 1_000", 2002.65),
        ("  x +\r\n\ty ", 5),
        ("6 ÷ x − y × 2 – x · x", -7),
        ("pi + π", 2 * math.pi),
        ("min(x, y, 1) + max(x, y)", 4),
        ("where(x < y, 1, 0) + where(x >= y, 10, 0) + where(x == 2, 100, 0)", 101),
        ("where(1 < x ≤ 2, 1, 0) + where(1 < y <= 2, 10, 0)", 1),
        ("where(x > 5 or not y != 3, 1, 0) + where(x > 5 and y > 0, 10, 0)", 1),
        ("where((x > 5) | (y > 0), 1, 0) + where((x > 5) & (y > 0), 10, 0)", 1),
        ("where(x > 0, x, sqrt(-x))", 2),
    ],
)
def test_meaning(formula, expected):
    assert value(formula) == pytest.approx(expected)


@pytest.mark.parametrize(
    "name",
    [
        *"EISNOQeij",
        "beta",
        "gamma",
        "lambda",
        "σ",
        "σ_y",
        "x₁",
        "強度",
        "pi",
        "min",
        "if",
        "and",
        "w0",
    ],
)
def test_any_word_is_a_plain_variable(name):
    assert value(f"min({name}^2, 99) + 2e1*{name}", {"other": 1, name: 3}) == 69


def test_names_that_look_alike_stay_apart():
    assert value("µ - 10*μ + 100*a - 1000*A", {"µ": 1, "μ": 2, "a": 3, "A": 4}) == -3719


def test_backticks_quote_any_name():
    assert value("`f'c`^2 - `span (m)` * `a^b`", {"f'c": 5, "span (m)": 2, "a^b": 3}) == 19


@pytest.mark.parametrize(
    "formula",
    [
        "(x - 2)/(x - 2)",
        "sqrt(-x)^2",
        "exp(log(-x))",
        "0*sqrt(-x)",
        "max(sqrt(-x), 1)",
        "where(sqrt(-x) < 1, 1, 1)",
        "where(where(x > 0, sqrt(-x)^2, 0) < 1, 1, 2)",
    ],
)
def test_no_simplification_gives_a_value_where_there_is_none(formula):
    assert math.isnan(value(formula))


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        (" ", "empty"),
        ("2x", r"product with \*"),
        ("2(x + y)", r"needs its \*"),
        ("x(1 + y)", "'x' is a variable"),
        ("g = x - y", "no '='"),
        ("x > y", "failure is g <= 0"),
        ("1,5*x", "only numbers"),
        ("x // 2", "only numbers"),
        ("x.real", "only numbers"),
        ("x % 2", "'%' is not allowed"),
        ("x[0]", r"'\[' is not allowed"),
        ("f'c", "backticks"),
        ("1j*x", "cannot be read"),
        ("x if y else 1", "cannot be read"),
        ("(lambda: 1)()", "':' is not allowed"),
        ("True", "Unknown variable 'True'"),
        ("X", "did you mean 'x'"),
        ("SQRT(x)", "did you mean 'sqrt'"),
        ("np.sqrt(x)", "no prefix"),
        ("eval(x)", "Unknown function 'eval'"),
        ("log(x, 10)", "log takes 1 argument"),
        ("min(x)", "min takes 2 or more"),
        ("where(x, 1, 2)", "must be a comparison"),
        ("where(x < 1 & y < 1, 1, 2)", "in brackets"),
        ("x^y^2", "Add brackets"),
        ("x^-y^2", "Add brackets"),
        ("9**9**9", "too large"),
        ("1e999*x", "too large"),
        ("x/(1 - 1)", "divides by zero"),
        ("x + sqrt(-1)", "no real value"),
    ],
)
def test_refusal_names_the_cause(formula, cause):
    with pytest.raises(cr.InputError, match=cause):
        value(formula)


def test_text_never_runs(tmp_path):
    trace = tmp_path / "ran"
    for code in (f"open({str(trace)!r}, 'w')", f"__import__('os').mkdir({str(trace)!r})"):
        with pytest.raises(cr.InputError):
            value(code)
        assert value(f"`{code}` + 1", {code: 1}) == 2
    assert not trace.exists()


def test_limits_of_length_and_depth():
    assert value("x".ljust(MAX_LENGTH)) == 2
    with pytest.raises(cr.InputError, match="limit is 100000"):
        value("x".ljust(MAX_LENGTH + 1))
    assert value("abs(" * (MAX_DEPTH - 1) + "x" + ")" * (MAX_DEPTH - 1)) == 2
    with pytest.raises(cr.InputError, match="60 levels"):
        value("abs(" * MAX_DEPTH + "x" + ")" * MAX_DEPTH)


def test_a_long_sum_is_not_deep():
    assert value("+".join(["x"] * 1000)) == 2000
    with pytest.raises(cr.InputError, match="nested"):
        value("x" + "**x" * 10_000)


def test_choices_within_a_condition_are_not_multiplied_out():
    count = "+".join(f"where(x < {limit}, 1, 0)" for limit in range(40))
    assert value(f"where({count} == 37, y, 0)") == 3


x, y = sympy.symbols("x y", positive=True)


@pytest.mark.parametrize(
    "expression",
    [
        sympy.sqrt(x) * y / 3 - sympy.E + sympy.log(x, 10),
        sympy.Max(x, y) + sympy.Abs(x - y),
        sympy.tan(sympy.pi / 2 - x),
        sympy.Piecewise((1, x < 1), (y, (x < 3) & (y > x)), (0, True)),
        sympy.Piecewise((x, sympy.Piecewise((x, x > 1), (y, True)) > 2.5), (y, True)),
    ],
    ids=str,
)
def test_a_sympy_expression_has_sympys_value(expression):
    assert value(expression) == pytest.approx(float(expression.subs({x: 2, y: 3})))


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (x > y, "failure is g <= 0"),
        (sympy.Symbol("z"), "Unknown variable 'z'"),
        (sympy.gamma(x), "cannot hold gamma"),
        (sympy.I * x, "cannot hold ImaginaryUnit"),
    ],
    ids=str,
)
def test_a_sympy_expression_that_cannot_be_used(expression, cause):
    with pytest.raises(cr.InputError, match=cause):
        value(expression)
