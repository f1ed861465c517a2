import json
import math
import runpy
import shutil
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import convexrel as cr
from convexrel._app.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
TRUSS = cr.Truss(
    nodes={"left": (-1, 0), "right": (1, 0), "top": (0, "H")},
    bars=[("left", "top"), ("right", "top")],
    area="A",
    modulus=1e5,
    density=1,
    supports={"left": "xy", "right": "xy"},
    loads={"top": (0, "-P")},
    compression_limit=10,
)
LOAD = cr.Interval("P", 100, 20)
STUDY = """
[model]
g = "10*A*n - P"
[variables]
P = { center = 100, radius = 20 }
[design]
cost = "n*(A + 1)"
target = 1
constraints = ["5 - A"]
[design.variables]
A = { lower = 1, upper = 20, start = 2 }
n = { choice = [1, 2, 3, 4] }
"""


@pytest.fixture(scope="module")
def sized():
    design = {"A": (1, 50), "H": (0.2, 4)}
    return cr.optimize_design(TRUSS.weight, TRUSS, LOAD, design, target=[1, 2], prove=True)


@pytest.mark.thorough
def test_a_node_moves_to_the_lightest_shape(sized):
    # The weight is P (1 + H²) / (10 H), which is least at 45°.
    assert [each.cost for each in sized.curve] == pytest.approx([24, 28], rel=1e-4)
    assert sized.design["H"] == pytest.approx(1, rel=1e-2)
    assert (sized.converged, sized.claim, len(sized.active)) == (True, "proved", 2)
    assert json.loads(json.dumps(sized.to_dict(), allow_nan=False))["kind"] == "design"


@pytest.mark.thorough
def test_plots(sized):
    history = cr.plot.design_history(sized, ax=Figure().subplots()).lines[0]
    assert history.get_ydata()[-1] == sized.cost
    curve = cr.plot.cost_curve(sized, ax=Figure().subplots()).lines[0]
    assert curve.get_xydata().ravel() == pytest.approx([1, 24, 2, 28], rel=1e-4)
    drawn = cr.plot.sized_truss(sized, LOAD, TRUSS, ax=Figure().subplots())
    assert drawn.get_title("left") == "At the design point"
    with pytest.raises(cr.InputError, match="list of targets"):
        cr.plot.cost_curve(sized.curve[0])


@pytest.mark.thorough
def test_report(sized, tmp_path):
    cr.write_report(tmp_path / "design.html", sized, g=TRUSS, inputs=LOAD)
    page = (tmp_path / "design.html").read_text("utf-8")
    for text in "The design meets η ≥ 2", "Active checks", "Each target", "Forces and stresses":
        assert text in page


@pytest.mark.thorough
def test_a_study_file(tmp_path, capsys):
    (study := tmp_path / "study.toml").write_text(STUDY)
    assert main(["run", str(study), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["design"] == pytest.approx({"A": 4, "n": 3}, 1e-3)
    assert main(["check", str(study)]) == 0
    assert "A = 2, n = 3, P = 100" in capsys.readouterr().out
    assert main(["compare", str(study), "--optimizers", "de", "--evaluations", "400"]) == 0
    study.write_text(STUDY.replace("target = 1", "target = 9"))
    assert main(["run", str(study), "--report", str(tmp_path / "missed.html")]) == 1
    assert "The design misses η ≥ 9" in (tmp_path / "missed.html").read_text("utf-8")
    study.write_text(STUDY.replace("upper = 20, ", ""))
    assert main(["run", str(study)]) == 2
    assert "design.variables.A" in capsys.readouterr().err


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[] if name == "18-bar" else pytest.mark.slow)
        for name in cr.published.trusses()
    ],
)
def test_reproduce_gives_the_best_known_weight(name, capsys):
    assert main(["reproduce", name, "--json"]) == 0
    (row,) = json.loads(capsys.readouterr().out)["problems"]
    assert row["weight"] == pytest.approx(row["best_weight"], rel=5e-4)


@pytest.mark.slow
def test_the_example_study(capsys):
    assert main(["run", str(EXAMPLES / "studies" / "tower_design.toml"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["index"] == pytest.approx(1.2, rel=1e-3)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
def test_calculix_sizes_the_bridge():
    script = runpy.run_path(str(EXAMPLES / "calculix" / "size_bridge.py"), run_name="__main__")
    # The truss is determinate. At the worst vertex, compression governs both kinds of bar.
    reaction, height, limit = (135e3 + 2 * 160e3) / 3, 2.47, 0.6 * 325e6
    forces = {"Ac": reaction * 4 / height, "Ad": reaction * math.hypot(2, height) / height}
    assert script["result"].converged
    assert script["result"].design == pytest.approx({k: f / limit for k, f in forces.items()}, 1e-3)
