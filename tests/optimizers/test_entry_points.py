"""Plugins of a real package, built and installed by pip."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import optimizers
from optimizers import OptimizerError

pytestmark = pytest.mark.thorough  # pip takes some seconds to build the package


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    target = tmp_path_factory.mktemp("site")
    source = Path(__file__).with_name("plugin_package")
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "--quiet", "--target", target, source], check=True)
    return target


@pytest.fixture(autouse=True)
def _installed(site, monkeypatch):
    monkeypatch.syspath_prepend(site)
    yield
    sys.modules.pop("grid_plugin", None)


def test_a_plugin_is_listed_without_being_imported():
    assert {"grid", "middle", "broken"} <= set(optimizers.available())
    assert "grid_plugin" not in sys.modules


def test_a_function_runs_by_name_with_its_options():
    grid = optimizers.get("grid", levels=5)
    result = optimizers.minimize(lambda x: abs(x - 1).sum(), [(0, 4)] * 2, grid)
    assert (result.x.tolist(), result.nfev) == ([1, 1], 25)


def test_a_class_runs_by_name():
    assert optimizers.get("middle").name == "middle"
    assert optimizers.minimize(np.sum, [(0, 4)], "middle").fun == 2


def test_a_broken_plugin_harms_only_itself():
    with pytest.raises(OptimizerError, match=r"'broken' .* cannot be loaded: ModuleNotFoundError"):
        optimizers.get("broken")
    assert optimizers.get("grid").name == "grid"


def test_a_package_cannot_replace_a_built_in_optimizer():
    assert optimizers.get("goa").c_max == 1


def test_a_mistyped_name_suggests_an_installed_plugin():
    with pytest.raises(OptimizerError, match="Did you mean 'grid'"):
        optimizers.get("gird")
