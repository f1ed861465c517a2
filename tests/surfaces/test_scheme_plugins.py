"""Schemes from outside the package, written with public names only."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import convexrel as cr
import optimizers
from convexrel._app.cli import main
from convexrel.methods import Quadratic, Scheme, register

BOX = cr.Interval(["x", "y"], 0, 1)


@pytest.fixture(autouse=True)
def _forget_plugins(monkeypatch):
    monkeypatch.setattr(cr.methods._BY_NAME, "_known", dict(cr.methods._BY_NAME._known))


@dataclass(frozen=True, kw_only=True)
class Radial(Scheme):
    def sample(self, state, center):
        return state.axial(center, 0.5 ** len(state.steps))

    def fit(self, state, design):
        return RBFInterpolator(state.points, state.values, kernel="cubic")


class Plain(Scheme):
    def fit(self, state, design):
        return Quadratic.fit(design.center, design.points, design.values)


def never(x, y):
    raise AssertionError("g was called")


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_an_annotation_may_name_what_only_a_type_checker_imports():
    @register("annotated")
    class Annotated(Plain):
        def __init__(self, kernel: Kernel = None):  # noqa: F821
            super().__init__()

    result = cr.reliability_index("3 - x - y", BOX, method="annotated")
    assert result.index == pytest.approx(1.5, rel=1e-3)


def test_the_defaults_are_the_dynamic_bucher_loop():
    problem = cr.published.get("convex-2")
    ours, theirs = (
        cr.reliability_index(problem.g, problem.inputs, method=each) for each in (Plain(), "bucher")
    )
    assert (ours.method, ours.history) == ("Plain", theirs.history)


@pytest.mark.parametrize("name", ["convex-2", "girder", "weighted-1"])
def test_a_surface_need_not_be_a_quadratic(name):
    problem = cr.published.get(name)
    result = cr.reliability_index(problem.g, problem.inputs, method=Radial())
    assert result.index == pytest.approx(problem.index, rel=1e-3)
    last = result.history[-1]
    nominal = cr.PenaltyObjective(problem.g, problem.inputs).nominal
    assert last.surface(np.zeros(problem.inputs.dimension)) == pytest.approx(nominal)
    assert json.loads(json.dumps(result.to_dict()))["history"][-1]["surface"]["center"]


def test_the_named_optimizer_searches_any_surface():
    problem, de = cr.published.get("convex-2"), optimizers.get("de", iterations=25)
    method = Radial(polish=False, verify=False)
    result = cr.reliability_index(problem.g, problem.inputs, method=method, optimizer=de)
    assert result.optimizer_index == pytest.approx(problem.index, rel=1e-3)


@pytest.mark.parametrize("verify", [True, False])
def test_every_design_point_of_a_surface_is_checked_and_reported(verify):
    class Known(Scheme):
        def sample(self, state, center):
            return [[3.0, 3.0]] if not state.steps else []

        def fit(self, state, design):
            return lambda u: 1 - u[:, 0] ** 2 / 8 - u[:, 1] / 4

    result = cr.reliability_index("8 - x^2 - 2*y", BOX, method=Known(verify=verify))
    found = sorted((point["x"], point["y"]) for point in result.design_points)
    assert np.array(found) == pytest.approx(np.array([(-2, 2), (2, 2)]))


def test_a_scheme_sees_every_point_and_can_put_off_the_stop(recorded):
    states = []

    class Patient(Plain):
        def may_stop(self, state):
            states.append(state)
            return len(state.steps) >= 4

    model, batches = recorded(lambda x, y: 6 - x - 2 * y)
    result = cr.reliability_index(model, BOX, method=Patient(verify=False))
    assert len(result.history) == 4
    assert states[-1].points[0].tolist() == [0, 0]
    assert set(map(tuple, states[-1].points)) == set(map(tuple, np.vstack(batches)))
    assert states[-1].values == pytest.approx(1 - states[-1].points @ [1, 2] / 6)


def test_a_registered_scheme_runs_by_name_and_can_be_replaced():
    for _ in range(2):
        kind = register("mine")(type("Mine", (Plain,), {}))
    assert cr.methods._BY_NAME["mine"] is kind
    assert cr.reliability_index("3 - x", BOX, method="mine").method == "mine"


@dataclass(frozen=True, kw_only=True)
class Demanding(Plain):
    width: float


@pytest.mark.parametrize(
    ("name", "plugin", "cause"),
    [
        ("bucher", Plain, "reserved"),
        (Plain, Plain, "takes a name"),
        ("mine", never, "subclass of cr.methods.Scheme"),
        ("mine", type("Empty", (Scheme,), {}), "must define fit"),
        ("mine", Demanding, "'width' .* needs a default"),
    ],
)
def test_a_bad_plugin_is_refused_when_it_is_registered(name, plugin, cause):
    with pytest.raises(cr.InputError, match=cause):
        register(name)(plugin)


@pytest.mark.parametrize(
    ("hook", "body", "cause"),
    [
        ("next_center", lambda self, state: [0.0], r"next_center .* shape \(2,\)"),
        ("next_center", lambda self, state: None, "next_center"),
        ("sample", lambda self, state, center: center + 1, r"sample .* shape \(m, 2\)"),
        ("sample", lambda self, state, center: [center + np.nan], "sample .* finite"),
        ("sample", lambda self, state: [], "positional argument"),
        ("fit", lambda self, state, design: design.values, "must return a Quadratic or a function"),
        ("fit", lambda self, state, design: lambda u: 1.0, "one value for each row"),
        ("fit", lambda self, state, design: lambda u: u[:, 0] * np.nan, "not finite"),
        ("may_stop", lambda self, state: state.typo, "AttributeError"),
    ],
)
def test_a_faulty_scheme_is_refused_before_any_call(hook, body, cause):
    with pytest.raises(cr.InputError, match=cause):
        cr.reliability_index(never, BOX, method=type("Faulty", (Plain,), {hook: body})())


def test_the_common_options_are_checked_although_a_subclass_forgets_to():
    @dataclass(frozen=True, kw_only=True)
    class Forgetful(Plain):
        def __post_init__(self):
            pass

    with pytest.raises(cr.InputError, match="max_passes"):
        cr.reliability_index(never, BOX, method=Forgetful(max_passes=0))


@pytest.mark.thorough
def test_schemes_of_an_installed_package(tmp_path, monkeypatch, capsys):
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "install", "--quiet"]
    source = Path(__file__).with_name("plugin_package")
    subprocess.run([*pip, "--target", tmp_path / "site", source], check=True)
    monkeypatch.syspath_prepend(tmp_path / "site")
    main(["list"])
    assert "plane" in capsys.readouterr().out
    assert "plane_scheme" not in sys.modules
    with pytest.raises(cr.InputError, match=r"'broken' .* cannot be loaded"):
        cr.reliability_index(never, BOX, method="broken")
    with pytest.raises(cr.InputError, match="did you mean 'plane'"):
        cr.reliability_index(never, BOX, method="plan")
    result = cr.reliability_index("6 - x - 2*y", BOX, method="plane")
    assert (result.method, result.index) == ("plane", pytest.approx(2))
    assert cr.methods._BY_NAME["bucher"] is cr.methods.Bucher
    del sys.modules["plane_scheme"]
