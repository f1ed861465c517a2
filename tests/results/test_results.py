"""Results as text, and as version 1 of their JSON, to which later releases may only add."""

import dataclasses
import json
import math
import warnings
from pathlib import Path

import pytest

import convexrel as cr

FIXTURES = Path(__file__).parents[1] / "fixtures" / "result_v1"
BOX = cr.Interval(["R", "S"], center=[100, 40], radius=[6, 2])
NORMAL = cr.Random({"R": cr.Normal(mean=100, std=6), "S": cr.Normal(mean=40, std=4)})
G = "R - 2*S"  # 20 at the centre, less 10 for each unit of η or of β
MIXED = cr.Random({"R": cr.Normal(mean=100, std=10)}), cr.Interval("S", 40, 2)
CORNERS = {"R": [106, 94, 106, 94] * 3, "S": [38, 38, 42, 42] * 3}
TIE = cr.Truss(
    [(0, 0), (1, 0)],
    [(0, 1)],
    area=0.5,
    modulus="R",
    supports={0: "xy", 1: "y"},
    load_cases={"live": {1: ("S", 0), "pattern": True}},
    tension_limit="R",
    displacement_limits={1: {"x": 2}},
)

ANALYSES = {
    "index": lambda: cr.reliability_index(G, BOX),
    "index_of_random": lambda: cr.reliability_index(G, NORMAL),
    "index_of_system": lambda: cr.reliability_index(cr.Series(a=G, b="R - 1.5*S"), BOX),
    "index_by_surface": lambda: cr.reliability_index(G, BOX, optimizer="goa"),
    "index_without_failure": lambda: cr.reliability_index("1 + R^2", BOX),
    "certificate": lambda: cr.certify(G, BOX),
    "probability": lambda: cr.failure_probability(G, NORMAL, method="mc", target_cov=0.005),
    "probability_by_sorm": lambda: cr.failure_probability(G, NORMAL, method="sorm"),
    "bounds": lambda: cr.response_bounds(G, BOX),
    "bounds_at_scales": lambda: cr.response_bounds(G, BOX, scale=[1, 3]),
    "schedule": lambda: cr.member_schedule(TIE, BOX),
    "hybrid": lambda: cr.hybrid_reliability(G, *MIXED),
    "design": lambda: cr.optimize_design("A", "A*R - 2*S", BOX, {"A": (0.5, 2)}, target=3),
    "comparison": lambda: cr.compare(G, BOX, methods=["auto"], seeds=1),
    "suite_comparison": lambda: cr.compare_suite(
        optimizers=["goa", "goa-greedy"], problems="r_minus_s/interval", seeds=1, evaluations=100
    ),
    "set_comparison": lambda: cr.compare_sets(G, CORNERS),
}
# How an answer was reached may change from release to release, so only the types of these count.
FREE = {"message", "calls", "gradient_calls", "history", "seconds", "boxes", "samples", "cov"}
FREE |= {"solved_after"}


def assert_keeps(stored, data, tolerance, path):
    """With a tolerance of None, values and the lengths of lists may differ."""
    assert type(data) is type(stored), path
    if isinstance(stored, dict):
        assert stored.keys() <= data.keys(), path
        for key in stored:
            assert_keeps(stored[key], data[key], None if key in FREE else tolerance, [*path, key])
    elif isinstance(stored, list):
        for before, now in zip(stored, data, strict=tolerance is not None):
            assert_keeps(before, now, tolerance, path)
    elif tolerance is not None:
        expected = pytest.approx(stored, rel=tolerance) if isinstance(stored, float) else stored
        assert data == expected, path


@pytest.mark.filterwarnings("ignore::convexrel.ConvergenceWarning")
@pytest.mark.parametrize("name", ANALYSES)
def test_version_1(name):
    result = ANALYSES[name]()
    data = result.to_dict()
    assert json.loads(json.dumps(data, allow_nan=False)) == data
    stored = json.loads((FIXTURES / f"{name}.json").read_text("utf-8"))
    assert_keeps(stored, data, 0.03 if name == "probability" else 1e-3, [])
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.converged = True


def test_every_kind_of_result_has_a_fixture():
    public = (getattr(cr, name) for name in cr.__all__)
    kinds = {each._kind for each in public if hasattr(each, "to_dict")}
    assert kinds == {json.loads(path.read_bytes())["kind"] for path in FIXTURES.iterdir()}


def test_text_gives_the_answer_first():
    lines = [" ".join(line.split()) for line in str(ANALYSES["index"]()).splitlines()]
    assert lines[:2] == ["index 2 (searched globally)", "design point R = 88, S = 44"]


def test_a_result_that_did_not_converge_warns_once_at_the_users_line():
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = cr.reliability_index(G, BOX, max_calls=1)
    (warning,) = caught
    assert (warning.category, warning.filename) == (cr.ConvergenceWarning, __file__)
    assert str(warning.message) == result.message
    assert math.isnan(result.index)
    assert "NOT CONVERGED" in str(result)


def test_a_name_stays_text_in_a_notebook():
    table = cr.reliability_index(lambda x: 1 - x[0], cr.Interval("<b>&", 0, 1))._repr_html_()
    assert "&lt;b&gt;&amp; = 1" in table
    assert "<b>" not in table
