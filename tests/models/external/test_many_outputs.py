"""Many values from one run, and g applied to each."""

import numpy as np
import pandas as pd
import pytest

import convexrel as cr
from convexrel._models.binding import bind
from convexrel._models.external.outputs.entries import reader_for

# Bar 10 is the most loaded at the centre, and bar 2 is the first to reach 10, at a size of 1.5.
BARS = r"""
awk '{printf "bar 10 %.6E\nbar 2 %.6E\nbar 1 %.6E\n", 6+$1, 4+3*$1+$2, -3+$2}' deck > out
"""
LABELLED = {"S": ("out", r"^bar (\d+) (\S+)")}


def stresses(folder):
    return {line.split()[1]: line.split()[2] for line in (folder / "out").read_text().splitlines()}


def read(tmp_path, text, pattern):
    (tmp_path / "out").write_text(text)
    return reader_for("S", ("out", pattern))(tmp_path).argument()


@pytest.mark.parametrize(
    "how",
    [
        LABELLED["S"],
        stresses,
        lambda folder: pd.Series(stresses(folder)).astype(float),
        lambda folder: np.loadtxt(folder / "out", usecols=2),
        lambda folder: list(stresses(folder).values()),
    ],
)
def test_the_result_names_the_governing_bar(program, square, how):
    result = cr.reliability_index(program(BARS, outputs={"S": how}, g="10 - abs(S)"), square)
    assert (result.index, result.governing) == (pytest.approx(1.5, rel=1e-4), "2")


def test_named_formulas_apply_to_each_label(program):
    g = {"tension": "10 - S", "compression": "S + 5 + y", "alone": "2 - x"}
    outcome = bind(program(BARS, outputs=LABELLED, g=g), ("x", "y")).evaluate(np.array([[1.0, 2]]))
    assert outcome.values.tolist() == [[11, 1, 3, 6, 16, 14, 1]]
    assert [part.name for part in outcome.layout.parts] == list(g)
    assert [part.name for part in outcome.layout.parts[0].parts] == ["1", "2", "10"]
    assert outcome.noise[0] == pytest.approx([5e-7] * 6 + [0])


@pytest.mark.parametrize(
    ("how", "g", "index"),
    [
        (LABELLED["S"], lambda S: 10 - S["10"], 4),
        (LABELLED["S"], cr.Series(lambda S: {bar: 10 - S[bar] for bar in S}), 1.5),
        (lambda folder: list(stresses(folder).values()), lambda S, y: 10 - S.max() + y, 2),
        (LABELLED["S"], cr.Parallel("10 - S"), 13),
    ],
)
def test_other_forms_of_g(program, square, how, g, index):
    result = cr.reliability_index(program(BARS, outputs={"S": how}, g=g), square)
    assert result.index == pytest.approx(index, rel=1e-4)


def test_two_outputs_are_paired_by_label(program, evaluator):
    outputs = LABELLED | {"R": lambda folder: {1: 4, 2: 20, 10: 7}}
    with evaluator(program(BARS, outputs=outputs, g="R - abs(S)")) as calls:
        calls.nominal(np.zeros(2))
        assert calls.columns(np.zeros((1, 2))).tolist() == [[1, 16, 1]]
    outputs["R"] = lambda folder: {1: 4, 2: 20}
    with (
        evaluator(program(BARS, outputs=outputs, g="R - S")) as calls,
        pytest.raises(cr.FailedCall, match="only one has the label '10'"),
    ):
        calls.nominal(np.zeros(2))


def test_a_run_that_prints_fewer_bars_is_never_taken_for_the_others(program, square):
    script = BARS + "\nawk '$1 > 0.5 {exit 1}' deck || sed -i '/bar 2/d' out"
    with pytest.raises(cr.InputError, match=r"at one point.*Only one of them has '2'"):
        cr.reliability_index(program(script, outputs=LABELLED, g="10 - S"), square)


@pytest.mark.parametrize(
    ("text", "pattern", "expected"),
    [
        ("a 1\na 2\nb 3\n", r"(\w) (\d)", {"a": 1, "a #2": 2, "b": 3}),
        ("7  1 5.5\n7  2 6.5\n", r"(\d) +(\d) (\S+)", {"7 1": 5.5, "7 2": 6.5}),
        ("1.5 web\n", r"(?P<value>\S+) (\w+)", {"web": 1.5}),
        ("1.5 web\n", r"(\S+) (?P<label>\w+)", {"web": 1.5}),
        ("(a) 1.5D+01\n", r"[(](\w)\) ([\d.]+)", {"a": 15}),
    ],
)
def test_labels(tmp_path, text, pattern, expected):
    assert read(tmp_path, text, pattern) == expected


def test_a_group_inside_the_number_is_no_label(tmp_path):
    with pytest.raises(cr.InputError, match="one group around the number"):
        read(tmp_path, "1.5", r"(\d+(\.\d+)?)")


@pytest.mark.parametrize(
    "returned", [[], {}, [1.0, np.nan], {"a": None}, pd.Series([1, 2], [0, 0])]
)
def test_a_function_that_returns_no_numbers_is_a_failed_call(tmp_path, returned):
    with pytest.raises(cr.FailedCall):
        reader_for("S", lambda folder: returned)(tmp_path)
