import importlib
import runpy
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy

import convexrel as cr
from convexrel._models.binding import bind

EXAMPLES = Path(__file__).parents[3] / "examples"
needs_ccx = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not on the PATH")


def example(name):
    namespace = runpy.run_path(EXAMPLES / name)
    return namespace["model"], namespace["inputs"]


@needs_ccx
@pytest.mark.thorough
def test_the_ten_bar_truss_through_calculix():
    model, inputs = example("calculix/ten_bar.py")
    truss = bind(cr.published.get("ten-bar").g, inputs.names)
    exact = cr.reliability_index(lambda x: truss.evaluate(x[None]).values[0, 0], inputs)
    result = cr.reliability_index(model, inputs, store="runs.db")
    assert result.index == pytest.approx(1.389049, abs=1e-3)
    assert result.calls <= 1.5 * exact.calls
    with ThreadPoolExecutor(2) as pool:
        assert cr.reliability_index(model, inputs, executor=pool).to_dict() == result.to_dict()
    again = cr.reliability_index(model, inputs, store="runs.db")
    assert (again.index, again.design_point, again.calls) == (result.index, result.design_point, 0)


@needs_ccx
def test_calculix_reads_a_number_that_python_would_print_too_long(evaluator):
    model, inputs = example("calculix/ten_bar.py")
    point = np.array([1.0000000000000002e-03] * 10 + [1e11, 8e5, 1e5, 1e5, 1])
    with evaluator(model, inputs.names) as calls:
        assert calls.nominal(point) == pytest.approx(0.06 - 0.02913418, abs=1e-8)
        assert calls.column_noise().item() == pytest.approx(5e-9)


@needs_ccx
@pytest.mark.thorough
def test_the_plate_with_a_hole_agrees_with_kirsch():
    # (355 - 10 η) (2 - 0.05 η) = 3 (200 + 20 η) - (50 - 10 η); the mesh is worth 0.3% in stress.
    kirsch = np.roots([0.5, -107.75, 160]).min()
    assert cr.reliability_index(*example("calculix/plate.py")).index == pytest.approx(
        kirsch, abs=0.02
    )


@needs_ccx
def test_one_run_gives_every_bar_and_the_result_names_the_governing_one():
    def spare_stress(s):  # of the last diagonal, which carries the right support's reaction
        reaction = (120e3 + 10e3 * s + 2 * (100e3 + 40e3 * s)) / 3
        force = reaction * np.hypot(2, 2.5 - 0.02 * s) / (2.5 - 0.02 * s)
        return 0.6 * (355e6 - 20e6 * s) - force / (1e-3 - 5e-5 * s)

    result = cr.reliability_index(*example("calculix/bridge.py"))
    assert result.index == pytest.approx(scipy.optimize.brentq(spare_stress, 0, 5), rel=1e-4)
    assert result.governing == "compression/step 1/element 11"


@pytest.mark.parametrize("name", ["plate", "mast"])
def test_the_mesh_is_the_one_that_its_script_writes(name):
    mesh = runpy.run_path(EXAMPLES / f"calculix/{name}_mesh.py")["mesh"]()
    assert mesh == (EXAMPLES / f"calculix/{name}_mesh.inp").read_text()


def test_the_snap_through_truss_in_opensees():
    try:
        importlib.import_module("openseespy.opensees")
    except (ImportError, RuntimeError) as error:  # the latter if the system has no BLAS
        pytest.skip(f"OpenSeesPy cannot be loaded: {error}")

    def spare_load(scale):
        stiffness = (210e9 - 10e9 * scale) * (1e-3 - 5e-5 * scale)
        rise = 0.2 - 0.005 * scale
        before, after = np.hypot(2, rise), np.hypot(2, rise - 0.06)
        carried = 2 * stiffness * (before - after) / before * (rise - 0.06) / after
        return carried - (45e3 + 7e3 * scale)

    result = cr.reliability_index(*example("opensees_truss.py"))
    assert result.index == pytest.approx(scipy.optimize.brentq(spare_load, 0, 5), rel=2e-4)
    assert result.failed_calls > 0
    assert "no convergence" in result.first_failure
