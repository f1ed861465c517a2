"""How the package behaves in a user's process."""

import pickle
import random
import subprocess
import sys
import textwrap

import numpy as np
import pytest

import convexrel as cr

BOX = cr.Interval(["a", "b"], 0, 1)
NORMAL = cr.Random({"a": cr.Normal(mean=0, std=1), "b": cr.Normal(mean=0, std=1)})
HEAVY = {"sympy", "mealpy", "matplotlib", "pandas", "pydantic", "distributed", "loky", "ival"}


def run_script(folder, code):
    script = folder / "study.py"
    script.write_text(textwrap.dedent(code))
    return subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)


def test_only_what_is_used_is_imported_and_nothing_is_printed(tmp_path):
    ran = run_script(
        tmp_path,
        f"""
        import math, sys
        import convexrel as cr
        assert not {HEAVY | {"numpy", "scipy"}} & sys.modules.keys()
        result = cr.reliability_index(lambda x: math.sqrt(x) - 0.5, cr.Interval("x", 4, 1))
        assert result.converged
        assert not (loaded := {HEAVY} & sys.modules.keys()), loaded
        """,
    )
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, "", "")


@pytest.mark.parametrize("own", ["optimizers.py", "optimizers/__init__.py"])
def test_a_users_own_optimizers_is_named_and_not_run(own, tmp_path):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("print('mine')")
    ran = run_script(tmp_path, "import convexrel")
    assert f"ImportError: {tmp_path / own} hides the package 'optimizers'" in ran.stderr
    assert ran.stdout == ""


def test_a_plain_folder_named_optimizers_is_no_clash(tmp_path):
    (tmp_path / "optimizers").mkdir()
    ran = run_script(tmp_path, "import convexrel, optimizers; optimizers.get")
    assert ran.returncode == 0, ran.stderr


@pytest.mark.parametrize("name", cr.__all__)
def test_every_public_name_exists_and_has_a_docstring(name):
    assert getattr(cr, name).__doc__
    assert name in dir(cr)


def test_an_unknown_attribute():
    with pytest.raises(AttributeError, match="no attribute 'Sphere'"):
        cr.Sphere  # noqa: B018


def g(a, b):
    return 2 - a - 0.1 * b**2


ANALYSES = {
    "auto": lambda: cr.reliability_index(g, BOX, seed=3),
    "global": lambda: cr.reliability_index("2 - a - 0.1*b^2", BOX, seed=3),
    "goa": lambda: cr.reliability_index(g, BOX, optimizer="goa", seed=3),
    "sampling": lambda: cr.failure_probability(g, NORMAL, target_cov=0.2, seed=3),
    "bounds": lambda: cr.response_bounds(g, BOX, seed=3),
}


def global_state():
    return pickle.dumps((random.getstate(), np.random.get_state(), np.geterr()))  # noqa: NPY002


@pytest.mark.parametrize("name", ANALYSES)
def test_an_analysis_repeats_in_silence_and_leaves_the_global_state_alone(name, capfd):
    before = global_state()
    assert ANALYSES[name]().to_dict() == ANALYSES[name]().to_dict()
    assert global_state() == before
    assert capfd.readouterr() == ("", "")
