"""The report says what the result shows and no more, and opens cleanly in a real browser."""

import html
import re
import shutil
import sys

import pytest
import scipy.stats

import convexrel as cr
import optimizers
from convexrel._app.report.model import describe_model
from convexrel._app.report.verdict import verdict_on

pytestmark = pytest.mark.filterwarnings("ignore::convexrel.ConvergenceWarning")

QUICK = optimizers.get("de", population=10, iterations=15)
X = cr.Interval("x", 0, 1)
U = cr.Random({"u": scipy.stats.norm(0, scale=1)})
PLANE = cr.Ellipsoid(["x", "y"], 0, 1, 0.5)


def crashes_early(x):
    return float("nan") if 0.1 < x < 4.9 else 5 - x


index, probability = cr.reliability_index, cr.failure_probability
bounds, hybrid = cr.response_bounds, cr.hybrid_reliability
CASES = {
    "global": (index, "2 - x", X, {}, "good", "found no failure within the bounds: η = 2"),
    "local": (
        index,
        "2 - x",
        X,
        {"optimizer": QUICK},
        "neutral",
        "A local search found no failure",
    ),
    "inside": (index, "0.5 - x", X, {}, "bad", "Failure is possible within the bounds: η = 0.5"),
    "touching": (index, "1.0001 - x", X, {}, "doubt", "No margin"),
    "negative": (index, "-2 - x", X, {}, "bad", "The nominal design fails: η = -2"),
    "zero": (index, "x", X, {}, "bad", "The nominal design fails: η = 0"),
    "infinite": (index, "1 + x**2", X, {}, "doubt", "no proof of safety"),
    "never safe": (index, "-1 - x**2", X, {}, "bad", "the nominal design fails"),
    "constant": (index, "2 - x", cr.Interval("x", 0, 0), {}, "doubt", "no proof of safety"),
    "budget": (index, lambda x: 2 - x, X, {"max_calls": 1}, "doubt", "there is no index"),
    "crash": (index, crashes_early, X, {}, "doubt", "Not converged"),
    "beta": (index, "3 - u", U, {}, "neutral", "β = 3"),
    "sampled": (probability, "1 - u", U, {"method": "mc"}, "neutral", "Probability of failure 0.1"),
    "form": (probability, "3 - u", U, {"method": "form"}, "neutral", "failure 0.00135"),
    "unseen": (probability, "9 - u", U, {"method": "mc", "max_calls": 99}, "doubt", "no proof"),
    "cut short": (probability, "1 - u", U, {"method": "mc", "max_calls": 99}, "doubt", "Not conv"),
    "proved": (cr.certify, "2 - x", X, {}, "good", "Proved safe within the bounds"),
    "disproved": (cr.certify, "0.5 - x", X, {}, "bad", "Proved to fail within the bounds"),
    "undecided": (cr.certify, "1 - 0.7*x - 0.3*x**3", X, {"tol": 0.01}, "doubt", "Undecided"),
    "range": (bounds, "2 - x", X, {"scale": [1, 3]}, "good", "g lies between 1 and 3"),
    "range, local": (bounds, lambda x: 2 - x, X, {}, "neutral", "g lies between 1 and 3"),
    "range, part": (bounds, "0.7 - x", X, {"scale": 0.5}, "neutral", "scaled by 0.5"),
    "range, failing": (bounds, "0.5 - x", X, {}, "bad", "g lies between −0.5 and 1.5"),
    "least": (bounds, "2 - x", X, {"side": "lower", "scale": [1, 3]}, "good", "at or above 1"),
    "greatest": (bounds, "2 - x", X, {"side": "upper"}, "neutral", "at or below 3"),
    "range, cut": (bounds, "2 - x", X, {"max_calls": 2}, "doubt", "Not converged"),
    "hybrid": (hybrid, "3 - u + x", (U, X), {}, "neutral", "β lies between 2 and 4"),
    "hybrid, failing": (hybrid, "0.5 - u + x", (U, X), {}, "bad", "between −0.5 and 1.5"),
    "hybrid, cut": (hybrid, "3 - u + x", (U, X), {"max_calls": 1}, "doubt", "Not converged"),
    "compared": (cr.compare, "2 - x", X, {"optimizers": QUICK, "seeds": 1}, "neutral", "1 of 1"),
}


@pytest.mark.parametrize("case", CASES)
def test_every_kind_of_result(case, tmp_path):
    analysis, g, inputs, options, tone, words = CASES[case]
    result = analysis(g, *(inputs if isinstance(inputs, tuple) else [inputs]), **options)
    cr.write_report(tmp_path / "report.html", result, g=g, inputs=inputs)
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    shown_tone, headline = re.search(r'id="verdict" class="(\w+)">\s*<h2>(.*)</h2>', page).groups()
    assert words in headline
    assert shown_tone == tone
    assert ("NOT CONVERGED" in page) != result.converged
    assert result.message in page


def test_an_opaque_model_is_not_called(tmp_path):
    calls = []

    def g(x, y):
        calls.append(x)
        return 3 - x - y**2 / 9

    result = cr.reliability_index(g, PLANE, optimizer=QUICK)
    cr.write_report(tmp_path / "report.html", result, g=g, inputs=PLANE)
    assert len(calls) == result.calls


def test_a_truss_is_listed_and_drawn(tmp_path):
    problem, path = cr.published.get("ten-bar"), tmp_path / "report.html"
    result = cr.reliability_index(problem.g, problem.inputs)
    cr.write_report(path, result, g=cr.Model(problem.g, name="ten"), inputs=problem.inputs)
    words = " ".join(re.sub("<[^>]*>", " ", path.read_text(encoding="utf-8")).split())
    assert re.search(r"10 \d to \d A10 E Properties and limits", words)
    assert "node 2 -y 0.06" in words
    assert "The truss under load" in words


def test_an_external_model_is_described():
    g = cr.ExternalModel(
        [sys.executable, "solve.py"], outputs={"D": ("out", r"D=(\S+)")}, g="1 - D"
    )
    assert describe_model(g).splitlines()[1:] == [r"D read from out by D=(\S+)", "g = 1 - D"]


def test_a_system_is_described_by_its_components():
    assert describe_model(cr.Series(sway="1 - x", anchors=cr.Parallel("2 - x"))).splitlines() == [
        "a series system, which fails when any component fails",
        "    sway: g = 1 - x",
        "    anchors: a parallel system, which fails when all its components fail",
        "        g1: g = 2 - x",
    ]


def test_a_missed_requirement_overrules_a_good_verdict(tmp_path):
    path, result = tmp_path / "report.html", cr.reliability_index("2 - x", X)
    cr.write_report(path, result, g="2 - x", inputs=X, require=2.5)
    page = path.read_text(encoding="utf-8")
    assert 'id="verdict" class="bad"' in page
    assert "requirement NOT met: the index is 2, below 2.5" in page
    assert verdict_on(result, (X,), 1.5).tone == "good"
    with pytest.raises(cr.InputError, match="no index"):
        cr.write_report(path, bounds("2 - x", X), g="2 - x", inputs=X, require=1)


def test_a_fitted_set_brings_its_caution():
    with pytest.warns(UserWarning, match="as few as"):
        inputs = cr.Mixed(cr.Interval.fit({"y": [0.5, -0.5, 0.2]}), X)
    verdict = verdict_on(cr.reliability_index("3 - x - y", inputs), (inputs,))
    assert "the bounds of y rest on 3 measurements" in verdict.cautions[0]


def test_wrong_arguments_leave_an_earlier_report_alone(tmp_path):
    path, result = tmp_path / "report.html", cr.reliability_index("2 - x", X)
    path.write_text("earlier")
    with pytest.raises(cr.InputError, match="inputs must be"):
        cr.write_report(path, result, g="2 - x", inputs=(U, X))
    with pytest.raises(cr.InputError, match="other variables"):
        cr.write_report(path, result, g="2 - x", inputs=PLANE)
    with pytest.raises(cr.InputError, match="other variables"):
        cr.write_report(path, hybrid(lambda u, x: 3 - u + x, U, X), g="3 - u + x", inputs=(X, U))
    with pytest.raises(cr.InputError, match="Cannot write"):
        cr.write_report(tmp_path / "missing" / "report.html", result, g="2 - x", inputs=X)
    assert path.read_text() == "earlier"


@pytest.mark.thorough
def test_in_a_browser(tmp_path):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("chromium is not on PATH")
    title, name = "<script>document.title = 1</script> {{ 7 * 7 }}", '<b>"強度" & $x$</b>'
    inputs = cr.Ellipsoid([name, "S"], [150, 100], [6, 8], 0.3)
    g = cr.Series(**{"<i>mode</i>": lambda x: x[0] - x[1] ** 2 / 100})
    path = tmp_path / "report.html"
    cr.write_report(path, cr.reliability_index(g, inputs), title=title, g=g, inputs=inputs)
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
    problems, requests = [], []
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=flags).new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", problems.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert page.title() == page.inner_text("h1") == title
        assert page.locator("script, b, i").count() == 0
        assert name in page.inner_text("body")
        widths = page.eval_on_selector_all("img", "images => images.map(i => i.naturalWidth)")
        assert len(widths) >= 2
        assert all(widths)
        assert page.pdf().startswith(b"%PDF")
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


def test_a_constant_among_random_variables(tmp_path):
    inputs = cr.Random({"R": cr.Normal(10, 1), "S": cr.Normal(4, 1), "c": 2})
    cr.write_report(tmp_path / "r.html", index("R - S - c", inputs), g="R - S - c", inputs=inputs)
    assert '<td class="text">constant</td>' in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("center", "scales", "between"),
    [
        (7, [0.5, 1, 2], None),  # η = 6 − 7 = −1
        (7, [0, 1], None),
        (11, [0, 1, 6], None),  # η = −5, although the greatest g changes sign at once
        (3, [1, 2, 4], "2 and 4"),  # η = 3
    ],
)
def test_a_range_with_a_fixed_set_brackets_only_the_true_index(center, scales, between):
    inputs = cr.Mixed(cr.Fixed(cr.Interval("R", 10, 4)), cr.Interval("S", center, 1))
    meaning = verdict_on(bounds("R - S", inputs, scale=scales), (inputs,)).meaning
    assert re.findall("between the scales (.*), so η", meaning) == [between] * bool(between)


@pytest.mark.thorough
def test_a_design_marks_each_check_by_its_own_target(tmp_path):
    """At the upper bound d = 2, the index of a is 2 and that of b is 2.5."""
    g, path = cr.Series(a="d - x", b="d + 0.5 - x"), tmp_path / "design.html"
    result = cr.optimize_design("d", g, X, {"d": (1, 2)}, target={"a": 3, "*": 1})
    cr.write_report(path, result, g=g, inputs=X)
    page = path.read_text("utf-8")
    assert "misses η ≥ 3 for a, η ≥ 1 for the other checks" in page
    assert re.findall('<tr class="marked"><td class="text">(.*?)<', page) == ["a"]


def test_a_comparison_of_sets_is_refused_with_advice(tmp_path):
    with pytest.raises(cr.InputError, match="the inputs of one of its rows"):
        cr.write_report(tmp_path / "r.html", cr.SetComparison(rows=()), g="2 - x", inputs=X)
