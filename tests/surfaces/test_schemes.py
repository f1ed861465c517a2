"""What is peculiar to each scheme: each test fails for the classical one under another name."""

import numpy as np
import pytest

import convexrel as cr
from convexrel import methods


def exponential(x, y):
    return np.exp(0.2 * x + 1.4) - y


def solve(name, method):
    problem = cr.published.get(name)
    return cr.reliability_index(problem.g, problem.inputs, method=method)


def design_points(result):
    return np.array([list(step.design_point.values()) for step in result.history])


def test_classical_scheme_interpolates_its_centre_and_takes_roots_of_its_offset():
    result = solve("weighted-4", methods.Bucher(offset=4))
    first, second = result.history[:2]
    g0 = first.surface.constant
    assert second.surface.center == pytest.approx(design_points(result)[0] * g0 / (g0 - first.g))
    assert [step.offset for step in result.history[:3]] == pytest.approx([4, 2, 2**0.5])
    moved = solve("weighted-4", methods.Bucher(offset=4, recenter="design-point"))
    assert moved.history[1].surface.center == pytest.approx(design_points(moved)[0])


def test_shrinking_multiplies_its_offset_down_to_a_floor():
    problem, method = cr.published.get("cubes"), methods.Shrinking(reduction=0.05)
    result = cr.reliability_index(problem.g, problem.inputs, method=method)
    offsets = [step.offset for step in result.history]
    assert offsets[:5] == pytest.approx([3, 0.15, 0.0075, 1e-3, 1e-3])


@pytest.mark.parametrize(("name", "traditional"), [("shrinking-1", 2.488), ("shrinking-2", 2.267)])
def test_a_design_that_does_not_shrink_settles_on_a_wrong_index(name, traditional):
    for reduction in (0.05, 0.1, 0.2, 0.5):
        bare = solve(name, methods.Shrinking(reduction=reduction, verify=False))
        assert bare.index == pytest.approx(cr.published.get(name).index, abs=0.003)
    with pytest.warns(cr.ConvergenceWarning):
        result = solve(name, methods.Shrinking(reduction=1, max_passes=40))
    assert result.history[-1].index == pytest.approx(traditional, abs=0.003)


def test_cross_terms_recovers_a_quadratic_exactly():
    result = solve("cross-terms-1", "cross-terms")
    surface = result.history[0].surface
    assert surface.pairs == result.history[-1].surface.pairs == (("x1", "x3"), ("x2", "x3"))
    assert [term[2] for term in surface.cross] == pytest.approx([1, -1])
    assert (surface.constant, *surface.linear) == pytest.approx((10, 0, 1, 0))
    assert surface.quadratic == pytest.approx((-1, 0, 0))
    assert surface([1, 2, 3]) == pytest.approx(8)


def test_cross_terms_pairs_the_modulus_with_each_load_and_no_others():
    surface = solve("cross-terms-2", "cross-terms").history[-1].surface
    assert surface.pairs == (("E", "p1"), ("E", "p2"), ("E", "p3"))


@pytest.mark.parametrize(
    ("declared", "tested"),
    [
        ({}, 3),
        ({"absent": [("y", "x")]}, 2),
        ({"present": [("x", "z")], "absent": [("x", "y")]}, 1),
        ({"present": [("x", "z"), ("z", "y")], "absent": "others"}, 0),
    ],
)
def test_declared_pairs_save_their_calls(declared, tested, recorded, normals):
    model, batches = recorded(lambda x, y, z: 10 + y - x**2 + x * z - y * z)
    result = cr.reliability_index(model, normals("xyz"), method=methods.CrossTerms(**declared))
    assert len(batches[1]) == 6 + tested
    assert result.history[-1].surface.pairs == (("x", "z"), ("y", "z"))
    assert result.index == pytest.approx(2.740969, abs=1e-3)


def test_cross_terms_can_stop_after_the_papers_two_passes():
    assert len(solve("cross-terms-1", methods.CrossTerms(max_passes=2)).history) == 2
    with pytest.warns(cr.ConvergenceWarning, match="after 2 iterations"):
        solve("cross-terms-2", methods.CrossTerms(max_passes=2))


def test_weighted_plane_favours_the_points_near_the_limit_state(normals):
    result = cr.reliability_index("exp(-x) - 0.1", normals("x"), method=methods.Weighted(offset=1))
    x = np.array([0.0, 1.0, -1.0])
    g = np.exp(-x) - 0.1
    slope, constant = np.polyfit(x, g, 1, w=np.sqrt(np.exp(1 - g / g.min())))
    surface = result.history[0].surface
    assert (surface.constant, *surface.linear) == pytest.approx((constant, slope))
    assert surface.quadratic == (0,)


def test_projection_lays_its_points_near_the_last_plane(recorded, normals):
    model, batches = recorded(exponential)
    result = cr.reliability_index(model, normals("xy"), method=methods.Projection(epsilon=0.01))
    first, second = (step.surface for step in result.history[:2])
    center, *arms = batches[3]
    normal = first.linear / np.linalg.norm(first.linear)
    assert np.linalg.norm(arms - center, axis=1) == pytest.approx([2**0.5] * 4)
    assert np.abs((arms - center) @ normal).max() < 0.02
    assert second.constant == pytest.approx(exponential(*center))
    assert second.quadratic == (0, 0)


def test_weighted_projection_follows_the_reference_trace():
    method = methods.WeightedProjection(offset=3, memory=False, verify=False)
    result = solve("weighted-3", method)
    trace = [3.30173, 3.36201, 3.34993, 3.34971, 3.34970]
    assert [step.index for step in result.history] == pytest.approx(trace, abs=1e-5)
    offsets = [step.offset for step in result.history]
    assert offsets == pytest.approx([3, 3, 1.2009, 1.0310, 1.0051], abs=1e-4)
    assert design_points(result)[-1] == pytest.approx([-1.68483, 2.89514], abs=1e-5)
    assert result.calls <= 27


def test_memory_lets_the_double_weights_act(recorded, normals):
    model, batches = recorded(exponential)
    result = cr.reliability_index(model, normals("xy"), method="weighted-projection")
    points = np.vstack(batches[2:6])  # two centres, each with its axial design
    g, latest = exponential(*points.T), design_points(result)[1]
    weights = np.abs(g).min() / np.abs(g) + np.exp(-((points - latest) ** 2).sum(axis=1) / 2)
    terms = np.column_stack([np.ones(10), points, points**2])
    expected = terms @ np.linalg.solve(terms.T * weights @ terms, terms.T * weights @ g)
    assert result.history[2].surface(points) == pytest.approx(expected, abs=1e-9)
    assert np.abs(expected - g).max() > 1e-4


def test_aspia_follows_the_reference_trace_with_one_move(recorded, normals):
    model, batches = recorded(exponential)
    method = methods.Aspia(offset=3, verify=False)
    result = cr.reliability_index(model, normals("xy"), method=method)
    trace = [3.30416, 3.34968, 3.34970]
    assert [step.index for step in result.history] == pytest.approx(trace, abs=1e-5)
    x, y = [-1.6852, -1.7906, -2.6227, -1.1129, -1.5997], [2.8925, 2.7373, 2.2457, 3.2260, 2.9515]
    assert batches[3] == pytest.approx(np.column_stack([x, y]), abs=1e-4)
    assert result.calls <= 18


def test_aspia_points_crowd_together_without_the_mobile_design_point(
    recorded, normals, solve_quietly
):
    widths = []
    for moves in (0, 10):
        model, batches = recorded(exponential)
        solve_quietly(model, normals("xy"), method=methods.Aspia(offset=3, max_moves=moves))
        widths.append(np.ptp(batches[3], axis=0).max())
    assert widths[0] < widths[1] / 5


def test_aspia_with_cross_terms_adds_the_corners_and_escapes_symmetry(recorded, normals):
    model, batches = recorded(lambda x, y: 3 - 0.5 * (x - y) ** 2 - (x + y) / 2**0.5)
    result = cr.reliability_index(model, normals("xy"), method=methods.Aspia(cross_terms=True))
    assert np.abs(batches[1][4:]) == pytest.approx(np.full((4, 2), 2**0.5))
    assert result.history[0].surface.cross == (("x", "y", pytest.approx(1)),)
    assert result.index == pytest.approx(2.75**0.5, abs=1e-4)


@pytest.mark.parametrize(
    ("method", "count", "advice"),
    [(methods.Aspia(cross_terms=True), 11, "cross_terms=False"), ("cross-terms", 46, "present=")],
)
def test_too_large_a_design_is_refused_before_any_call(method, count, advice, recorded, normals):
    model, batches = recorded(lambda *x: 3 - sum(x))
    with pytest.raises(cr.InputError, match=advice):
        cr.reliability_index(model, normals([f"x{i}" for i in range(count)]), method=method)
    assert not batches


def test_an_unknown_name_in_a_pair_is_refused_before_any_call(recorded, normals):
    model, batches = recorded(exponential)
    method = methods.CrossTerms(absent=[("load", "modulos")])
    with pytest.raises(cr.InputError, match="did you mean 'modulus'"):
        cr.reliability_index(model, normals(["load", "modulus"]), method=method)
    assert not batches


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (methods.Bucher, {"offset": 0}),
        (methods.Bucher, {"recenter": "middle"}),
        (methods.Bucher, {"polish": "no"}),
        (methods.Bucher, {"max_passes": 0}),
        (methods.Shrinking, {"reduction": 1.5}),
        (methods.Weighted, {"offset": float("nan")}),
        (methods.Projection, {"epsilon": 0}),
        (methods.WeightedProjection, {"memory": None}),
        (methods.Aspia, {"contraction": 1}),
        (methods.CrossTerms, {"present": ("ab", "cd")}),
        (methods.CrossTerms, {"absent": [("x", "x")]}),
        (methods.CrossTerms, {"present": [("x", "y")], "absent": [("y", "x")]}),
        (methods.Direct, {"penalty": -1}),
        (methods.Form, {"max_iterations": 1.5}),
    ],
)
def test_a_bad_option_is_named(kind, options):
    with pytest.raises(cr.InputError, match=next(iter(options))):
        kind(**options)


def test_cross_terms_settles_on_the_ten_bar_truss_which_is_far_from_quadratic():
    index = cr.published.get("ten-bar").index
    assert solve("ten-bar", "cross-terms").index == pytest.approx(index, rel=1e-3)
