"""The example of the steel tie."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

EXAMPLE = Path(__file__).parents[2] / "examples" / "failure_probability.py"


@pytest.mark.slow
def test_every_method_agrees_with_quadrature_over_all_but_the_live_load():
    results = runpy.run_path(str(EXAMPLE))["results"]
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    a, b, c = np.meshgrid(nodes, nodes, nodes)
    sy, su = np.sqrt(np.log1p(np.square([0.07, 0.06])))
    rho = np.log1p(0.7 * 0.07 * 0.06) / (sy * su)
    fy = 300 * np.exp(sy * a - sy**2 / 2)
    fu = 430 * np.exp(su * (rho * a + np.sqrt(1 - rho**2) * b) - su**2 / 2)
    scale = 16e3 * np.sqrt(6) / np.pi
    live = stats.gumbel_r(80e3 - np.euler_gamma * scale, scale)
    failing = live.sf(np.minimum(1000 * fy, 690 * fu) - 100e3 - 10e3 * c)
    pf = np.average(failing, weights=np.einsum("i,j,k", weights, weights, weights))
    assert results.pop("form").pf == pytest.approx(pf, rel=0.1)
    assert results.pop("sorm").pf == pytest.approx(pf, rel=0.03)
    for result in results.values():
        assert result.pf == pytest.approx(pf, rel=3.5 * result.cov)
