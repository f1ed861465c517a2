import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize

import convexrel as cr

EXAMPLES = Path(__file__).parents[2] / "examples"
needs_calculix = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")


@pytest.mark.parametrize(
    "name", ["ten_bar", pytest.param("ten_bar_calculix", marks=needs_calculix)]
)
def test_ten_bar(cli, name):
    ran = cli("run", EXAMPLES / f"studies/{name}.toml", "--json")
    assert ran.status == 0
    assert ran.json["index"] == pytest.approx(1.389049, rel=1e-4)


@needs_calculix
@pytest.mark.thorough
def test_mast(cli):
    def spare_stress(s):  # by beam theory, at the lowest integration points, 70 mm up
        wind, cable, weight = 42e3 + 3e3 * s, 34e3 + 11e3 * s, 120e3 + 20e3 * s
        moment, area = np.hypot(wind / 3, cable) * (4000 - 70), 2 * np.pi * 200 * (6 - 0.2 * s)
        return 355 - 15 * s - (weight + moment / 100) / area

    result = cli("run", EXAMPLES / "studies/mast_calculix.toml", "--json").json
    # The base restrains the wall's contraction, which beam theory leaves out.
    assert abs(spare_stress(result["index"])) < 0.02 * 355
    # The load of step 2 points 74° from the x axis, into the fourth of sixteen elements.
    assert result["governing"] == "step 2/element 4"


@pytest.mark.thorough
def test_frame(cli):
    ran = cli("run", EXAMPLES / "studies/frame.toml", "--json")
    assert ran.status == 0
    assert ran.json["pf"] == pytest.approx(0.004859, rel=3 * 0.02)


@pytest.mark.filterwarnings("ignore:With as few")
def test_plate(cli):
    steel = cr.Ellipsoid.fit(EXAMPLES / "coupons.csv", ["fy", "E", "t"], margin=0.25)
    directions = np.random.default_rng(0).normal(size=(20_000, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)

    def least_margin(scale):
        fy, modulus, t = steel.to_physical(scale * directions).T
        return (1.9 * t**2 * np.sqrt(modulus * fy / 1000)).min() - (235 + 10 * scale)

    ran = cli("run", EXAMPLES / "studies/plate.toml", "--json")
    assert ran.json["index"] == pytest.approx(optimize.brentq(least_margin, 0, 3), rel=1e-3)


def test_robustness(cli):
    result = cli("run", EXAMPLES / "studies/robustness.toml", "--json").json
    scale = np.array(result["scale"])
    least = (235 - 15 * scale) * (1200 - 40 * scale) / 1000 - (180 + 30 * scale)
    assert result["lower"] == pytest.approx(least)


def test_hybrid(cli):
    ran = cli("run", EXAMPLES / "studies/hybrid.toml", "--json")
    areas = 1200 - np.array([150, 0])
    exact = (280 * areas / 1000 - 180) / np.hypot(20 * areas / 1000, 25)
    assert (ran.json["beta_min"], ran.json["beta_max"]) == pytest.approx(exact, rel=1e-4)
    assert ran.status == 0


def test_ten_bar_script(capsys):
    script = runpy.run_path(EXAMPLES / "ten_bar.py")
    assert script["result"].index == pytest.approx(1.389049, rel=1e-4)
    assert capsys.readouterr().out.endswith("except A5.\n")


def test_girder_script(capsys):
    runpy.run_path(EXAMPLES / "girder.py")
    ellipses, intervals, _ = (
        float(line.split("=")[1].split()[0]) for line in capsys.readouterr().out.splitlines()
    )
    # The nominal sag grows with the loads, and falls with the modulus and the area alike.
    exact = optimize.brentq(
        lambda s: 0.0713936 * (1 + s * 7.5 / 49) - 0.15 * (1 - s / 10) ** 2, 0, 9
    )
    assert (ellipses, intervals) == pytest.approx((2.603907, exact), abs=3e-4)


@pytest.mark.thorough
def test_footbridge(cli, tmp_path):
    """The top chord at midspan governs, with the crowd everywhere and the thinnest walls."""
    ran = cli("run", EXAMPLES / "studies/footbridge.toml", "--json", "--schedule", "members.csv")

    def tube(b, t):
        return 4 * t * 0.94 * (b - t * 0.94), (b**4 - (b - 2 * t * 0.94) ** 4) / 12

    (top, inertia), bottom = tube(120, 5), tube(90, 5)[0]
    slenderness = np.sqrt(top * 355 / (np.pi**2 * 210e3 * inertia / 3000**2))
    phi = (1 + 0.21 * (slenderness - 0.2) + slenderness**2) / 2
    resistance = top * 355 / (phi + np.sqrt(phi**2 - slenderness**2))
    # The moment at midspan of each bar's weight, by the distance of its middle from a support.
    slope, middles = np.hypot(3000, 2000), np.array([1500, 4500, 7500, 10500])
    volumes = 3000 * (bottom * middles.sum() + top * middles[1:].sum()) + slope * top * 1500
    volumes += slope * tube(60, 3.2)[0] * middles[1:].sum() + 2000 * tube(55, 3.2)[0] * 24000
    on_each_node = (resistance * 2000 / 1.35 - 7.85e-9 * 9810 * volumes) / 24000
    assert ran.json["index"] == pytest.approx((on_each_node - 24e3) / 5100, rel=1e-4)
    assert len(ran.json["acting_loads"]) == 7
    assert "U3L4,0.62" in (tmp_path / "members.csv").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("script", ["footbridge.py", "office_frame.py"])
def test_a_script_and_its_study_agree(cli, script):
    name = script.removesuffix(".py")
    ran = cli("run", EXAMPLES / f"studies/{name}.toml", "--json")
    result = runpy.run_path(EXAMPLES / script, run_name="__main__")["result"]
    assert (ran.status, ran.json["index"]) == (0, pytest.approx(result.index, rel=1e-4))
    assert "Member schedule" in Path(f"{name}.html").read_text("utf-8")


def test_the_office_frame_is_valid(cli):
    assert "(safe)" in cli("check", EXAMPLES / "studies/office_frame.toml").out
