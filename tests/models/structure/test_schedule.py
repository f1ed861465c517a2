"""The member schedule, against every corner of the set."""

import csv
import io
import itertools

import numpy as np
import pytest

import convexrel as cr

BARS = {"left": ("a", "b"), "=beam": ("b", "c"), "right": ("d", "c"), "tie": ("a", "d")}
PORTAL = cr.Frame(
    {"a": (0, 0), "b": (0, 4), "c": (6, 4), "d": (6, 0)},
    BARS,
    area=1,
    modulus={"left": "E1", "=beam": 1e4, "right": "E2", "tie": 1e4},
    second_moment=0.1,
    supports={"a": "fixed", "d": "y"},
    hinges={"tie": "both"},
    load_cases={"roof": {"bar_loads": {"=beam": (0, "-q")}}, "wind": {"b": ("H", 0)}},
    combinations={"east": {"roof": 1, "wind": 1}, "west": {"roof": 1.2, "wind": -0.8}},
    groups={"steel": ["left", "=beam", "right"]},
    checks={
        "bending": {"steel": "abs(bar_moment)/40 + abs(bar_force)/300"},
        "shear": {"=beam": "abs(bar_shear)/35"},
    },
    displacement_limits={"b": {"x": 0.08}},
    buckling_limit=5,
)
INPUTS = cr.Mixed(
    cr.Interval(["q", "H"], lower=[4, -9], upper=[9, 14], nominal=[5, 1]),
    cr.Fixed(cr.Interval(["E1", "E2"], 1e4, 2e3)),
)
pytestmark = pytest.mark.filterwarnings("ignore:No limit checks")


@pytest.fixture(scope="module")
def schedule():
    return cr.member_schedule(PORTAL, INPUTS)


def test_each_row_has_the_worst_of_its_checks(schedule):
    worst = {}
    for corner, case in itertools.product(
        itertools.product(*zip(INPUTS.lower, INPUTS.upper, strict=True)), ["east", "west"]
    ):
        for name, used in PORTAL.solve(
            dict(zip(INPUTS.names, corner, strict=True)), case
        ).utilisations.items():
            kind, subject, check = name.removeprefix(f"{case}: ").split()
            subject = {"bar": subject, "node": "node b x", "buckling": kind}[kind]
            check = {"bar": check, "node": f"displacement {check}", "buckling": kind}[kind]
            worst[subject] = max(worst.get(subject, (0,)), (used, check, case))
    rows = schedule.members | schedule.others
    assert np.isnan(rows.pop("tie").utilisation)
    found = {name: (row.utilisation, row.check, row.combination) for name, row in rows.items()}
    assert found == {
        name: (pytest.approx(used, rel=1e-6), *rest) for name, (used, *rest) in worst.items()
    }
    left = rows["left"]
    nominal = PORTAL.solve(dict(zip(INPUTS.names, INPUTS.center, strict=True)), left.combination)
    assert left.nominal == pytest.approx(
        nominal.utilisations[f"{left.combination}: bar left bending"]
    )


def test_as_csv_and_as_text(schedule, tmp_path):
    text = schedule.to_csv(tmp_path / "members.csv")
    assert (tmp_path / "members.csv").read_text("utf-8") == text
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["member"] for row in rows] == [
        "left",
        "'=beam",
        "right",
        "tie",
        "node b x",
        "buckling",
    ]
    assert float(rows[0]["utilisation"]) == schedule.members["left"].utilisation
    assert rows[3]["utilisation"] == ""
    assert f"{schedule.members['left'].utilisation:.3f}" in str(schedule).splitlines()[1]


def test_a_design_and_no_set(bracket):
    truss = bracket(tension_limit=8, compression_limit=10)
    members = cr.member_schedule(truss, design={"A": 2, "P": 6}).members
    assert [members[bar].utilisation for bar in ("tie", "strut")] == pytest.approx([0.5, 0.5])
    members = cr.member_schedule(truss, cr.Interval("P", 6, 3), design={"A": 2}, scale=2).members
    assert members["strut"].utilisation == pytest.approx(1)


def test_a_failed_call_within_the_bounds_is_no_silent_schedule(bracket):
    with pytest.warns(cr.ConvergenceWarning, match="gave no value"):
        schedule = cr.member_schedule(bracket(), cr.Interval(["A", "P"], 1, [2, 0.1]))
    assert not schedule.converged


@pytest.mark.parametrize("g", ["3 - q", PORTAL.responses("force")])
def test_it_needs_a_structure(g):
    with pytest.raises(cr.InputError, match="needs a Truss or a Frame"):
        cr.member_schedule(g, INPUTS)
