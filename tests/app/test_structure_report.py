"""What the report and the drawing say of a bracket, whose forces are 4/3 and −5/3 of its load."""

import dataclasses
import html
import re

import numpy as np
import pytest

import convexrel as cr
from convexrel._app.report.checks import check_table
from convexrel._app.report.verdict import verdict_on
from convexrel._results.base import Status

INPUTS = cr.Interval("P", 30, 10)
SNOW, UPLIFT = {"tip": (0, "-P")}, {"tip": (0, "P/2")}


def bracket(area=1, **loading):
    return cr.Truss(
        {"top": (0, 3), "foot": (0, 0), "tip": (4, 3)},
        {"tie": ("top", "tip"), "strut": ("foot", "tip")},
        area=area,
        modulus=200,
        supports={"top": "xy", "foot": "xy"},
        tension_limit=100,
        compression_limit=75,
        **loading,
    )


WITH_CASES = bracket(load_cases={"snow": SNOW, "uplift": UPLIFT})
AS_SERIES = cr.Series(snow=bracket(loads=SNOW), uplift=bracket(loads=UPLIFT))


@pytest.mark.parametrize("g", [WITH_CASES, AS_SERIES], ids=["load cases", "series"])
@pytest.mark.thorough
def test_each_load_case_has_its_loads_forces_and_reactions(g, tmp_path):
    cr.write_report(tmp_path / "r.html", cr.reliability_index(g, INPUTS), g=g, inputs=INPUTS)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    words = " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())
    assert re.search("Governing check: snow(: |/)bar strut compression", words)
    assert words.count("Nodes node") == 1
    snow, uplift = words.split("Load case snow")[1].split("Load case uplift")
    assert "tip y -P −30.00 −45.00" in snow
    assert "strut compression −50.00 −50.00 75.0 0.667 −75.00 −75.00 75.0 1.000" in snow
    assert "foot 40.00 30.00 60.00 45.00" in snow
    assert "strut tension 25.00 25.00 100.0 0.250 37.50 37.50 100.0 0.375" in uplift


@pytest.mark.parametrize("g", [WITH_CASES, AS_SERIES], ids=["load cases", "series"])
def test_bars_are_coloured_by_utilisation(g, ax):
    result = cr.reliability_index(g, INPUTS)
    for case, used in ((None, [0.6, 1]), ("uplift", [0.375, 0.4])):
        cr.plot.truss(result, INPUTS, g, case=case, ax=ax)
        assert np.asarray(ax.collections[-1].get_array()) == pytest.approx(used, rel=1e-4)
    with pytest.raises(cr.InputError, match="Unknown load case 'snov'; did you mean 'snow'"):
        cr.plot.truss(result, INPUTS, g, case="snov", ax=ax)


def test_checks_are_sorted_and_marked():
    result = cr.reliability_index(cr.Series(a="60 - P", b="41 - P", c="45 - P"), INPUTS)
    (table,) = check_table(result, "η", 2)
    assert table.rows == [["b", "governs, below 2", "1.1"], ["c", "below 2", "1.5"], ["a", "", "3"]]
    assert table.marked == [0, 1]


def test_an_estimated_index_is_marked():
    result = cr.reliability_index(cr.Series(a="60 - P", b="41 - P"), INPUTS)
    (table,) = check_table(dataclasses.replace(result, estimated_components=("a",)), "η", None)
    assert [row[2] for row in table.rows] == ["1.1", "≈ 3"]
    assert "an estimate" in table.note


def test_a_compressive_force_is_no_failure(tmp_path):
    g = WITH_CASES.responses("force")
    cr.write_report(tmp_path / "r.html", cr.response_bounds(g, INPUTS), g=g, inputs=INPUTS)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert 'id="verdict" class="neutral"' in page
    assert "snow: bar strut force −50 −66.6667 −33.3333" in " ".join(
        re.sub("<[^>]*>", " ", page).split()
    )


def test_failed_calls_beyond_the_index_bring_no_caution():
    result = dataclasses.replace(cr.reliability_index(WITH_CASES, INPUTS), failed_calls=7)
    assert verdict_on(result, (INPUTS,)).cautions == ()
    (caution,) = verdict_on(result, (INPUTS,), failed_call_is_failure=True).cautions
    assert "counted as failure" in caution


def words_of(path):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", path.read_text("utf-8"))).split())


def post(**changes):
    """A cantilever of height 4 and EI = 100, whose Euler load is 15.42."""
    return cr.Frame(
        {"foot": (0, 0), "<top>": (0, 4)},
        {"post": ("foot", "<top>")},
        area=2,
        modulus=200,
        second_moment=0.5,
        supports={"foot": "fixed"},
        masses={"<top>": 3},
        load_cases={
            "dead": {"<top>": (0, "-P/20")},
            "wind": {"bar_loads": {"post": (0.5, 0)}, "pattern": True},
        },
        combinations={"storm": {"dead": 1, "wind": 1.5}},
        checks={"bending": "abs(bar_moment)/10 - bar_force/8"},
        **changes,
    )


@pytest.mark.parametrize(("limit", "least", "is_cautioned"), [(4, 7.71, True), (4, 14.0, False)])
@pytest.mark.thorough
def test_a_frame_has_its_schedule_first_and_then_its_modes(limit, least, is_cautioned, tmp_path):
    g, inputs = (
        post(buckling_limit=limit, frequency_limit=0.1),
        INPUTS if is_cautioned else cr.Interval("P", 20, 2),
    )
    cr.write_report(tmp_path / "r.html", cr.reliability_index(g, inputs), g=g, inputs=inputs)
    head, rest = words_of(tmp_path / "r.html").split("Model and inputs")
    assert (
        f"critical load factor is {least} under storm at the worst point" in head
    ) == is_cautioned
    nominal, worst = (0.6 + load / 160 for load in (inputs.center[0], inputs.upper[0]))
    shown = re.search(r"post bending storm (\S+) (\S+)", head).groups()
    assert list(map(float, shown)) == pytest.approx([nominal, worst], abs=6e-4)
    assert f"buckling storm {limit * inputs.center[0] / 20 / 15.421:.3f}" in head
    assert "combination dead wind storm 1 1.5" in rest
    assert "load along all bars (0.5, 0) These are pattern loads" in rest
    assert (
        f"1 {np.sqrt(3 * 100 / 64 / 3) / (2 * np.pi):.4g}" in rest.split("Natural frequencies")[1]
    )
    assert "<top>" not in (tmp_path / "r.html").read_text("utf-8")


def test_a_moment_is_drawn_on_the_side_in_tension(ax):
    cr.plot.diagram(post(), {"P": 30}, ax=ax)
    outline = ax.lines[0].get_xydata()[:-1]
    assert outline[:, 0] / outline[0, 0] == pytest.approx((1 - outline[:, 1] / 4) ** 2)
    assert outline[0, 0] < 0
    assert [text.get_text() for text in ax.texts] == ["−6"]


def test_a_mode_shape_is_the_true_curve(ax):
    cr.plot.mode_shape(post(), {"P": 30}, "buckling", ax=ax)
    x, y = ax.lines[1].get_xydata()[:-1].T
    assert x / x[-1] == pytest.approx(1 - np.cos(np.pi * y / 8), abs=1e-6)
    assert "critical load factor 10.28" in ax.get_title("left")


def test_a_schedule_colours_the_members(ax):
    g = bracket(loads=SNOW)
    cr.plot.schedule(cr.member_schedule(g, INPUTS), INPUTS, g, ax=ax)
    assert ax.collections[0].get_array().tolist() == pytest.approx([160 / 300, 200 / 225])


@pytest.mark.parametrize(
    ("area", "headline"),
    [
        (1, "The greatest utilisation within the bounds is 0.889"),
        (0.5, "Failure is possible: the greatest utilisation within the bounds is 1.778"),
    ],
)
@pytest.mark.thorough
def test_the_report_of_a_schedule(area, headline, tmp_path):
    g = bracket("A", loads=SNOW)
    schedule = cr.member_schedule(g, INPUTS, design={"A": area})
    cr.write_report(tmp_path / "r.html", schedule, g=g, inputs=INPUTS)
    assert headline in words_of(tmp_path / "r.html")


def test_a_schedule_of_a_smaller_set_does_not_show_safety(ax):
    g = bracket(loads=SNOW)
    half = cr.member_schedule(g, INPUTS, scale=0.5)
    assert verdict_on(half, (INPUTS,)).tone == "neutral"
    assert "the bounds scaled by 0.5" in cr.plot.schedule(half, INPUTS, g, ax=ax).get_title("left")


def test_the_command_says_if_its_schedule_did_not_converge(cli, study, monkeypatch):
    def stalled(*arguments, **options):
        found = cr.member_schedule(*arguments, **options)
        return dataclasses.replace(found, status=Status.NOT_CONVERGED, message="It stalled.")

    monkeypatch.setattr("convexrel._app.commands.run.member_schedule", stalled)
    tie = """
        [model.truss]
        nodes = { a = [0, 0], b = [1, 0] }
        bars = { tie = ["a", "b"] }
        supports = { a = "xy", b = "y" }
        loads = { b = ["P", 0] }
        area = 1
        modulus = 1000
        tension_limit = 10
        [variables]
        P = { center = 4, radius = 2 }
    """
    ran = cli("run", study(tie), "--json", "--schedule", "members.csv")
    assert (ran.status, ran.json["index"]) == (1, pytest.approx(3))
    assert "the member schedule did not converge. It stalled." in ran.err
