"""The example that goes from a table to a proof."""

import runpy
from pathlib import Path

import numpy as np
import pytest

EXAMPLE = Path(__file__).parents[3] / "examples" / "from_measurements.py"


@pytest.mark.filterwarnings("error::UserWarning")
def test_its_index_agrees_with_a_scan_of_the_scaled_set():
    found = runpy.run_path(str(EXAMPLE))
    steel, certificate, index = found["steel"], found["certificate"], found["result"].index
    directions = steel.extreme(np.random.default_rng(0).normal(size=(50_000, 3)))

    def least_g(scale):
        fy, modulus, t = steel.to_physical(scale * directions).T
        return (1.9 * t**2 * np.sqrt(modulus * fy / 1000)).min() - (215 + 10 * scale)

    assert least_g(certificate.lower) > 0 > least_g(1.001 * index)
    assert certificate.converged
    assert certificate.upper == pytest.approx(index, rel=1e-4)
    assert found["name"] == "t"
