"""Lopsided intervals and fixed sets in the plots and the report."""

import html
import re

import numpy as np
import pytest

import convexrel as cr

# With b at its worst, 10 − a − 2 b has η = 2.
INPUTS = cr.Mixed(
    cr.Interval("a", lower=2.5, upper=5, nominal=3), cr.Fixed(cr.Interval("b", 1, 0.5))
)
G = "10 - a - 2*b"


def corners(ax, label):
    (line,) = (line for line in ax.lines if line.get_label().startswith(label))
    return np.array([line.get_xydata().min(axis=0), line.get_xydata().max(axis=0)])


@pytest.mark.parametrize("analysis", [cr.reliability_index, cr.certify])
def test_each_side_grows_by_its_width_and_a_fixed_set_not_at_all(analysis, ax):
    cr.plot.limit_state(analysis(G, INPUTS), INPUTS, G, ax=ax)
    assert corners(ax, "the set scaled") == pytest.approx(np.array([[2, 0.5], [7, 1.5]]), rel=1e-3)
    assert ax.get_ylabel() == "b (fixed range)"


def test_a_side_of_no_width(ax):
    inputs = cr.Interval(["a", "b", "c"], lower=[3, 1, 0], upper=[5, 2, 1], nominal=[3, 1, 1])
    result = cr.certify(G, inputs)
    cr.plot.limit_state(result, inputs, G, variables=["a", "b"], ax=ax)
    assert corners(ax, "the set scaled") == pytest.approx(np.array([[3, 1], [5.5, 2.25]]), rel=1e-3)


def test_response_surfaces_are_those_of_the_worst_fixed_values(ax):
    inputs, g = cr.Mixed(INPUTS, cr.Interval("c", 0, 1)), G + " - c"
    cr.plot.surfaces(cr.reliability_index(g, inputs, method="bucher"), inputs, ax=ax)
    a, c = [line for line in ax.lines if len(line.get_xdata()) > 1][-1].get_xydata().T
    assert a + c == pytest.approx(7, rel=1e-3)


def test_the_share_of_a_fixed_variable_is_set_apart(ax):
    cr.plot.sensitivities(cr.reliability_index(G, INPUTS), INPUTS, ax=ax)
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([100], rel=1e-3)
    assert [label.get_text() for label in ax.get_yticklabels()][-1] == "fixed ranges"
    assert [text.get_text() for text in ax.texts if "%" in text.get_text()] == ["100.0%"]


def test_the_robustness_curve_of_a_fixed_set_does_not_start_at_the_nominal_g(ax):
    cr.plot.robustness(cr.response_bounds(G, INPUTS, scale=[1, 3]), INPUTS, ax=ax)
    assert corners(ax, "least g") == pytest.approx(np.array([[1, -2], [3, 2]]), rel=1e-3)


@pytest.mark.parametrize("method", ["auto", "bucher"])
def test_the_report_states_them(method, tmp_path):
    result = cr.reliability_index(G, INPUTS, method=method)
    cr.write_report(tmp_path / "r.html", result, g=G, inputs=INPUTS)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    words = " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())
    assert "scaled by 2 about the nominal values, with the fixed variables at their worst" in words
    assert "a 3 −0.5 / +2 2.5 5" in words
    assert "b 1 ±0.5 0.5 1.5" in words.split("Fixed intervals")[1]


@pytest.mark.filterwarnings("ignore:With as few as")
def test_a_fixed_set_may_be_a_fitted_one(ax):
    fitted = cr.Fixed(cr.Interval.fit({"b": [0.5, 1.5, 1.2]}))
    cr.plot.measurements(fitted, ax=ax)
    assert corners(ax, "3 measurements")[:, 0].tolist() == [0.5, 1.5]
