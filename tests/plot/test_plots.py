"""What each plot draws, against closed forms."""

import math
import subprocess
import sys

import numpy as np
import pytest

import convexrel as cr
import optimizers

QUICK = [optimizers.get(name, population=10, iterations=15) for name in ("de", "pso")]
BOX = cr.Interval(["R", "S"], [150, 100], [6, 8])  # R - S has η = 50/14


def drawn(ax, label):
    """The points of the first line or outline whose label begins so."""
    for artist in [*ax.patches, *ax.lines]:
        if artist.get_label().startswith(label):
            return artist.get_xydata() if artist in ax.lines else artist.get_xy()
    raise AssertionError(f"{label!r} is not among {ax.get_legend_handles_labels()[1]}")


def extent(points):
    return np.array([points.min(axis=0), points.max(axis=0)])


def test_the_scaled_set_touches_the_limit_state(ax):
    assert cr.plot.limit_state(cr.reliability_index("R - S", BOX), BOX, "R - S", ax=ax) is ax
    reach = 50 / 14 * BOX.radii
    assert extent(drawn(ax, "the set")) == pytest.approx(np.array([[144, 92], [156, 108]]))
    assert np.ptp(drawn(ax, "the set scaled"), axis=0) == pytest.approx(2 * reach, rel=1e-4)
    assert drawn(ax, "design point")[0] == pytest.approx([150 - reach[0]] * 2, rel=1e-4)
    resistance, load = drawn(ax, "limit state").T
    assert resistance == pytest.approx(load)


def test_the_section_of_a_ball_in_any_two_variables(ax):
    ball = cr.Ellipsoid(["x", "y", "z", "fixed"], 0, [1, 1, 1, 0])
    g = "9 - x - 2*y - 2*z"  # the design point is (1, 2, 2)
    result = cr.reliability_index(g, ball)
    cr.plot.limit_state(result, ball, g, variables=["z", "x"], ax=ax)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("z", "x")
    assert np.hypot(*drawn(ax, "the set scaled").T) == pytest.approx(3, rel=1e-3)
    assert np.hypot(*drawn(ax, "its section").T) == pytest.approx(math.sqrt(5), rel=1e-3)
    assert drawn(ax, "limit state") @ [2, 1] == pytest.approx(5, rel=1e-3)
    assert cr.plot.limit_state(result, ball, ax=ax).get_xlabel() == "y"
    with pytest.raises(cr.InputError, match="Unknown uncertain variable 'fixed'"):
        cr.plot.limit_state(result, ball, variables=["x", "fixed"], ax=ax)


@pytest.mark.parametrize(
    "inputs", [BOX, cr.Random({"R": cr.Lognormal(150, 20), "S": cr.Gumbel(100, 15)}, 0.4)]
)
def test_an_opaque_model_is_called_only_when_allowed(ax, inputs):
    calls = []

    def g(R, S):
        calls.append(R)
        return R - S

    result = cr.reliability_index(g, inputs)
    calls.clear()
    cr.plot.limit_state(result, inputs, g, ax=ax)
    assert not calls
    resistance, load = drawn(ax, "tangent").T
    assert resistance == pytest.approx(load, rel=0.02)
    cr.plot.limit_state(result, inputs, g, max_calls=49, ax=ax)
    assert 0 < len(calls) <= 49
    assert np.diff(drawn(ax, "limit state")) == pytest.approx(0, abs=1e-9)


def test_one_variable_gives_the_curve_of_g(ax):
    inputs, g = cr.Interval("x", 4, 1), "sqrt(x) - 0.5"
    cr.plot.limit_state(cr.reliability_index(g, inputs), inputs, g, ax=ax)
    x, values = drawn(ax, "g")[-50:].T
    assert values == pytest.approx(np.sqrt(x) - 0.5)


def test_an_unconverged_result_is_marked(ax):
    with pytest.warns(cr.ConvergenceWarning):
        result = cr.reliability_index(lambda R, S: R - S, BOX, max_calls=2)
    assert cr.plot.limit_state(result, BOX, ax=ax).get_title("right") == "NOT CONVERGED"


def test_names_are_plain_text(ax):
    inputs = cr.Interval([r"$\nonsense{$", "cost in $"], [5, 1], 1)
    result = cr.reliability_index(lambda x: x[0] - x[1], inputs)
    cr.plot.sensitivities(result, ax=cr.plot.limit_state(result, inputs, ax=ax))
    ax.figure.draw_without_rendering()  # mathtext would raise here
    assert r"\$\nonsense{\$" in [label.get_text() for label in ax.get_yticklabels()]


def test_surfaces_and_convergence_show_every_iteration(ax):
    g = "R - S**3 / 10000"
    result = cr.reliability_index(g, BOX, optimizer=QUICK[0])
    cr.plot.surfaces(result, BOX, ax=ax)
    points = np.array([list(step.design_point.values()) for step in result.history])
    assert drawn(ax, f"iteration {len(points)}")[0] == pytest.approx(points[-1])
    resistance, load = [line for line in ax.lines if len(line.get_xdata()) > 1][-1].get_xydata().T
    assert resistance == pytest.approx(load**3 / 10000, rel=0.03)
    cr.plot.convergence(result, ax=ax)
    assert drawn(ax, "estimate").tolist() == [[step.calls, step.index] for step in result.history]


def test_sensitivities_add_up_the_least(ax):
    inputs = cr.Interval([f"x{at}" for at in range(1, 21)], 0, range(1, 21))
    cr.plot.sensitivities(cr.reliability_index(lambda x: 420 - x.sum(), inputs), ax=ax)
    radii = np.array([*range(20, 6, -1), 21])
    assert [bar.get_width() for bar in ax.patches] == pytest.approx(100 * radii / 210, rel=1e-3)
    assert ax.get_yticklabels()[-1].get_text() == "6 others"


def test_optimisers_compared(ax):
    result = cr.compare("R - S", BOX, optimizers=QUICK, seeds=2)
    cr.plot.optimizers(result, ax=ax)
    labels = [label.partition("(")[0] for label in ax.get_legend_handles_labels()[1]]
    assert labels == ["bucher with de", "bucher with pso"]
    assert (len(ax.lines), len(ax.collections)) == (2, 2)
    assert not ax.get_xticklabels(minor=True)
    assert all((np.diff(line.get_ydata()) <= 0).all() for line in ax.lines)
    ax.clear()
    indices, rows = drawn(cr.plot.comparison(result, ax=ax), "a run that converged").T
    assert (indices, rows.tolist()) == (pytest.approx(50 / 14, rel=1e-3), [0, 0, 1, 1])


@pytest.mark.filterwarnings("ignore:With as few as")
def test_measurements(ax):
    data = {"a (mm)": [1.5, -1.5, 1.5, -1.5, 0.5], "b": [1.5, 1.5, -1.5, -1.5, 0]}
    cr.plot.measurements(cr.Ellipsoid.fit(data, margin=1), ax=ax)
    assert np.hypot(*drawn(ax, "fitted").T) == pytest.approx(3 * math.sqrt(2))
    assert np.hypot(*drawn(ax, "before").T) == pytest.approx(1.5 * math.sqrt(2))
    assert [text.get_text() for text in ax.texts] == ["1", "2", "3", "4"]
    assert ax.get_xlabel() == "a (mm)"
    ax.clear()
    cr.plot.measurements(cr.Interval.fit(data, "b"), ax=ax)
    assert extent(drawn(ax, "fitted"))[:, 0].tolist() == [-1.5, 1.5]


@pytest.mark.parametrize("extra", [(), (0,)], ids=["plane", "space"])
def test_truss(ax, extra):
    # Two bars in line, which share the load on the node between them.
    truss = cr.Truss(
        [(0, 0, *extra), (1, 0, *extra), (2, 0, *extra)],
        {"left": (0, 1), "right": (1, 2)},
        area=["A", "1 / B"],
        modulus=100,
        supports={
            0: "xy" + "z" * len(extra),
            1: "y" + "z" * len(extra),
            2: "xy" + "z" * len(extra),
        },
        loads={1: (1, 0, *extra)},
        displacement_limits={1: {"+x": 0.006}},
    )
    inputs = cr.Interval(["A", "B"], 1, 0.1)
    cr.plot.truss(cr.reliability_index(truss, inputs), inputs, truss, magnify=10, ax=ax)
    x = drawn(ax, "area below nominal")[:, 0]
    along = x[-2] / 2 if extra else 1  # an oblique view shortens it
    assert x[~np.isnan(x)] == pytest.approx(along * np.array([0, 1.06, 1.06, 2]), rel=1e-3)


def test_the_ten_bar_truss_has_one_bar_above_its_nominal_area(ax):
    problem = cr.published.get("ten-bar")
    result = cr.reliability_index(problem.g, problem.inputs)
    cr.plot.truss(result, problem.inputs, problem.g, magnify=0, ax=ax)
    assert result.design_point["A5"] > problem.inputs.center[problem.inputs.names.index("A5")]
    middle = result.design_point["L"]
    assert drawn(ax, "area above nominal")[:-1, 0] == pytest.approx([middle, middle])


def test_wrong_arguments_are_named(ax):
    result = cr.reliability_index("R - S", BOX)
    with pytest.raises(cr.InputError, match="needs Comparison, not IndexResult"):
        cr.plot.comparison(result, ax=ax)
    with pytest.raises(cr.InputError, match="left no response surfaces"):
        cr.plot.surfaces(result, BOX, ax=ax)
    with pytest.raises(cr.InputError, match="other variables"):
        cr.plot.limit_state(result, cr.Interval(["a", "b"], 0, 1), ax=ax)
    with pytest.raises(cr.InputError, match=r"fit\(\)"):
        cr.plot.measurements(BOX, ax=ax)


def test_without_matplotlib_the_error_names_the_extra():
    script = (
        "import sys; sys.modules['matplotlib'] = None; import convexrel as cr\n"
        "cr.plot.measurements(cr.Interval.fit({'a': [0.5, 1.5] * 9}))"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "install convexrel[plot]" in run.stderr


def test_the_robustness_curve_crosses_zero_at_the_index(ax):
    cr.plot.robustness(cr.response_bounds("R - S", BOX, scale=[5, 1, 3]), ax=ax)
    scales = np.array([0, 1, 3, 5])
    assert drawn(ax, "least g") == pytest.approx(np.column_stack([scales, 50 - 14 * scales]))
    assert drawn(ax, "greatest g")[:, 1] == pytest.approx(50 + 14 * scales)
    assert drawn(ax, "η ≈ 3.57")[0] == pytest.approx([50 / 14, 0])
    cr.plot.robustness(cr.response_bounds("S - R", BOX, scale=[1, 5]), ax=ax)
    assert drawn(ax, "|η| ≈")[0] == pytest.approx([50 / 14, 0])
    with pytest.raises(cr.InputError, match="several scales"):
        cr.plot.robustness(cr.response_bounds("R - S", BOX), ax=ax)
