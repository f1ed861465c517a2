"""The tower, as a script and as a study, against a search of its set's extreme points."""

import itertools
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize

from convexrel._models.binding import bind

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module")
def index():
    script = runpy.run_path(EXAMPLES / "tower.py")
    inputs = script["inputs"]
    model = bind(script["tower"], inputs.names)
    # The wind's corners and the ice's ellipse act in different load cases, so they can be paired.
    angles = np.linspace(-np.pi / 2, np.pi / 2, 24)
    wind = np.tile([[10e3, 3e3], [10e3, -3e3]], (12, 1))
    loads = np.column_stack([wind, 10e3 * np.cos(angles), 4e3 * np.sin(angles)])
    areas = itertools.product(*zip(inputs.lower[4:8], inputs.upper[4:8], strict=True))
    fixed = np.array([(*each, *inputs.lower[8:]) for each in areas])

    def least(scale):
        points = [[*(inputs.center[:4] + scale * load), *rest] for load in loads for rest in fixed]
        return model.evaluate(np.array(points)).values.min()

    return optimize.brentq(least, 0, 3, xtol=1e-7)


@pytest.mark.slow
def test_the_script(index, cli, capsys):
    script = runpy.run_path(EXAMPLES / "tower.py", run_name="__main__")
    assert script["result"].index == pytest.approx(index, rel=1e-3)
    assert script["proof"].lower <= index <= 1.001 * script["proof"].lower
    assert "Load case ice" in Path("tower.html").read_text(encoding="utf-8")


@pytest.mark.thorough
def test_the_study_stops_once_its_requirement_is_proved(index, cli):
    ran = cli("run", EXAMPLES / "studies/tower.toml", "--json")
    assert ran.status == 0
    assert 1 <= ran.json["lower"] <= index


@pytest.mark.thorough
def test_the_study_with_no_requirement_closes_the_bracket(index, cli, tmp_path):
    path = shutil.copytree(EXAMPLES / "studies", tmp_path / "studies") / "tower.toml"
    path.write_text(path.read_text("utf-8").replace("require = 1\n", ""), "utf-8")
    ran = cli("run", path, "--json")
    assert ran.status == 0
    assert ran.json["lower"] <= index <= 1.001 * ran.json["lower"]


def test_a_study_takes_lopsided_and_fixed_variables(cli, study):
    text = """
        [model]
        g = "10 - a - 2*b"
        [variables]
        b = { center = 1, radius = 0.5, fixed = true }
        [[interval]]
        names = "a"
        lower = 2.5
        upper = 5
        nominal = 3
    """
    assert cli("run", study(text), "--json").json["index"] == pytest.approx(2, rel=1e-4)
