"""The example scripts run and give their true values."""

import runpy
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def example(readers_folder):
    return lambda name: runpy.run_path(f"examples/{name}", run_name="__main__")


def test_first_study(example):
    # (355 − 35 η) (1 − 0.05 η) = 250 + 40 η
    index = np.roots([1.75, -92.75, 105]).min()
    script = example("first_study.py")
    assert script["result"].index == pytest.approx(index, rel=1e-4)
    assert f"{index:.6f}" in script["__doc__"]


def test_ten_bar(example, capsys):
    assert example("ten_bar.py")["result"].index == pytest.approx(1.389049, rel=1e-4)
    printed = capsys.readouterr().out
    assert "sags by 0.0600 m" in printed
    assert "except A5." in printed


def test_swap_optimizers(example):
    result = example("swap_optimizers.py")["result"]
    assert (result.optimizer, result.index) == ("pso", pytest.approx(3.277526, abs=1e-3))


def test_write_a_plugin(example):
    script = example("write_a_plugin.py")
    assert script["alone"].x == pytest.approx([3, 2], abs=1e-3)
    assert script["result"].optimizer == "shrinking-cloud"
    assert script["result"].index == pytest.approx(3.277526, abs=1e-3)


def test_write_a_scheme(example):
    assert example("write_a_scheme.py")["result"].index == pytest.approx(2.584188, abs=1e-3)


def test_some_test_names_every_example():
    tests = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/*.py"))
    scripts = [path.name for path in ROOT.glob("examples/*.py")]
    assert [name for name in scripts if f'{name}"' not in tests] == []


def test_five_shapes(example):
    script = example("five_shapes.py")
    box, *_, hull = script["comparison"].rows
    # The box first fails at its lowest corner: (fy − η Δfy) (t − η Δt) = 1460.
    (fy, t), (spread, play) = box.set.center, box.set.radii
    index = np.roots([spread * play, -fy * play - t * spread, fy * t - 1460]).min()
    assert box.result.index == pytest.approx(index, rel=1e-4)
    for row in box, hull:
        share = np.mean(row.set.sample(200_000).prod(axis=1) < 1460)
        assert 1 - script["safe_shares"][row.shape] == pytest.approx(share, rel=0.3)
    assert Path("five_shapes.png").stat().st_size > 10_000
