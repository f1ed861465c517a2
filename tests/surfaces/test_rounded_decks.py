"""Surfaces are fitted to the inputs as a solver's deck has them."""

import shutil

import pytest

import convexrel as cr
from convexrel import methods

pytestmark = pytest.mark.skipif(not shutil.which("awk"), reason="awk is the solver")


@pytest.mark.parametrize("kind", [methods.Bucher, methods.Shrinking, methods.CrossTerms])
def test_a_plane_is_found_exactly_through_a_coarse_format(kind):
    program = 'BEGIN { printf "%.14e", 30 - 3 * {{x:.2f}} - 7 * {{y:.2f}} }'
    model = cr.ExternalModel(["awk", program], outputs={"m": ("solver.log", r"(\S+)")}, g="m")
    inputs = cr.Interval(["x", "y"], center=[1, 2], radius=[0.337, 0.413])
    result = cr.reliability_index(model, inputs, method=kind(verify=False))
    assert result.index == pytest.approx(13 / (3 * 0.337 + 7 * 0.413), rel=1e-8)
