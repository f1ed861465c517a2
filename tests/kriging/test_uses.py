"""The plot, a study file, and the example on CalculiX."""

import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from scipy.stats import norm

import convexrel as cr
from convexrel._app.cli import main

INPUTS = cr.Random({"R": cr.Lognormal(150, 20), "S": cr.Normal(80, 15)})
STUDY = """
[model]
g = "R - S"
[variables]
R = { distribution = "normal", mean = 150, std = 20 }
S = { distribution = "normal", mean = 90, std = 15 }
[analysis]
kind = "probability"
method = "kriging"
"""


def test_the_plot_has_the_learned_limit_state_and_the_calls():
    result = cr.failure_probability(lambda x: x[0] - x[1], INPUTS, method="kriging")
    ax = cr.plot.kriging(result, INPUTS)
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    pyplot.close(ax.figure)
    assert np.ptp(lines["learned limit state"], axis=1).max() < 1  # the line R = S
    assert len(lines["safe calls"]) + len(lines["failing calls"]) == result.calls
    assert "95% band" in ax.get_legend_handles_labels()[1]


def test_the_plot_refuses_a_result_without_a_surrogate():
    with pytest.raises(cr.InputError, match="no surrogate"):
        cr.plot.kriging(cr.failure_probability("R - S", INPUTS, method="form"), INPUTS)


def test_a_study_file(tmp_path, capsys):
    (study := tmp_path / "study.toml").write_text(STUDY)
    assert not main(["run", str(study), "--json"])
    result = json.loads(capsys.readouterr().out)
    assert result["method"] == "kriging"
    assert result["pf"] == pytest.approx(norm.sf(2.4), rel=3.5 * result["cov"])


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_the_plate_on_calculix_agrees_with_kirsch():
    path = Path(__file__).parents[2] / "examples" / "calculix" / "plate_kriging.py"
    script = runpy.run_path(str(path), run_name="__main__")
    infinite = cr.failure_probability("fy - (3*Nx - Ny)/t", script["inputs"], target_cov=0.01)
    assert script["result"].calls < 100
    assert script["result"].beta == pytest.approx(infinite.beta, rel=0.03)
