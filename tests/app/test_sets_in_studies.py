"""Every kind of set in a study file, a report and a plot."""

import html
from pathlib import Path

import numpy as np
import pytest

import convexrel as cr

ROOT = Path(__file__).parents[2]
DISC = """
    [model]
    g = "0.9 - x"
    [[custom]]
    names = ["x", "y"]
    nominal = 0
    extreme = "disc.py:extreme"
"""


@pytest.mark.thorough
def test_every_kind_in_one_study_and_its_report(cli, tmp_path):
    ran = cli("run", ROOT / "tests/fixtures/study_v1_sets.toml", "--json", "--report", "r.html")
    assert ran.json["index"] == pytest.approx(60 / 18.5)
    assert "".join(dict.fromkeys(name[0] for name in ran.json["design_point"])) == "eabcdfhk"
    page = html.unescape((tmp_path / "r.html").read_text("utf-8"))
    for words in [
        "Intervals with a budget of 1.5",
        "Superellipsoid with the exponent 1",
        "Polytope of 3 inequalities",
        "the convex hull of 3 points",
        "Fixed intersection",
        "keeps 3 terms",
        "The field at the design point",
    ]:
        assert words in page


@pytest.mark.thorough
def test_a_custom_set(cli, study, tmp_path):
    path = study(DISC, disc_py="def extreme(direction):\n    return direction")
    assert cli("run", path, "--json", "--report", "r.html").json["index"] == pytest.approx(0.9)
    assert "the function extreme" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.filterwarnings("ignore:With as few")
def test_the_failing_share_of_a_fitted_hull(cli, study, tmp_path):
    text = """
        [model]
        g = "0.8 - x"
        [[polytope]]
        data = "points.csv"
        [analysis]
        uniform = true
    """
    path = study(text, points_csv="x,y\n0,0\n1,0\n0,1\n0.2,0.3\n")
    assert cli("run", path, "--json", "--report", "r.html").json["pf"] == pytest.approx(0.04, 0.15)
    assert "uniform over this set" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[polytope]]\nnames = "x"\nconstraints = ["x <= 1"]', "polytope[1]: The polytope is unb"),
        ('[[polytope]]\nnames = "x"\ncenter = 1', "'center' does not go with a Polytope"),
        ('[[intersection]]\ninterval = [{ names = "x" }]', "intersection[1]: interval[1]: Give"),
        ('[[field]]\nnames = "x"', "field[1].positions: This key is missing"),
        (
            '[variables.x]\ndistribution = "exponential"\nmean = 1\n[analysis]\nuniform = true',
            "with only bounded variables",
        ),
    ],
)
def test_a_mistake_has_its_key(cli, study, text, message):
    ran = cli("check", study(f'[model]\ng = "2 - x"\n{text}'))
    assert ran.status == 2
    assert message in ran.err


def test_the_outline_of_a_polytope_has_its_corners(ax):
    corners = [[0, 0], [4, 1], [1, 3]]
    cr.plot.sets({"mine": cr.Polytope(["a", "b"], vertices=corners)}, ax=ax)
    outline = np.unique(ax.lines[0].get_xydata().round(9) + 0.0, axis=0)
    assert outline.tolist() == sorted(corners)


@pytest.mark.parametrize("axes", [1, 2, 3])
def test_a_field_is_drawn_at_its_design_point(axes, ax):
    positions = np.random.default_rng(0).uniform(size=(30, axes))
    field = cr.Field([f"q{at}" for at in range(30)], positions, 0, 1, correlation_length=2)
    cr.plot.field(field, cr.reliability_index("0.5 - q3", field), ax=ax)
    expected = 0.5 * np.exp(-((positions - positions[3]) ** 2).sum(axis=1) / 4)
    drawn = ax.lines[-1].get_ydata() if axes == 1 else ax.collections[0].get_array()
    assert sorted(drawn) == pytest.approx(sorted(expected), abs=1e-6)
