"""A failure mode that the iteration is led away from is found by the samples that follow it."""

import numpy as np
import pytest
from reference_cases import convex_cases, random_cases

import convexrel as cr
from convexrel import methods

UNIT = cr.Interval(list("xyz"), 0, 1)
NORMAL = cr.Random(dict.fromkeys("xyz", cr.Normal(0, 1)))
# The first mode is the lower one near the centre and fails at 5; the second fails sooner.
HIDDEN = {
    "opposite": (lambda x, y, z: min(1 - x / 5, 160 + 40 * x), 4, 4),
    "sideways": (lambda x, y, z: min(1 - x / 5, 160 - 40 * (y + z)), 2, 8**0.5),
    "sharing a variable": (lambda x, y, z: min(1 - x / 5, 60 - 8 * (x + y + z)), 2.5, 7.5 / 3**0.5),
}
WAVY = "RP53"  # it has islands of failure well inside the set, which no sample of its boundary sees


@pytest.mark.parametrize("case", HIDDEN)
def test_a_hidden_mode_is_found(case, scheme, solve_quietly):
    g, eta, beta = HIDDEN[case]
    assert solve_quietly(g, UNIT, method=scheme).index == pytest.approx(eta, rel=1e-3)
    assert solve_quietly(g, NORMAL, method=scheme).index == pytest.approx(beta, rel=1e-3)


@pytest.mark.parametrize("case", HIDDEN)
def test_the_textbook_form_misses_it_and_the_verification_does_not(case):
    g, _, beta = HIDDEN[case]
    textbook = cr.reliability_index(g, NORMAL, method=methods.Form(verify=False))
    assert textbook.index == pytest.approx(5)
    assert cr.reliability_index(g, NORMAL, method="form").index == pytest.approx(beta, rel=1e-3)


def test_a_sample_that_is_low_but_safe_is_followed_downhill(normals):
    # The second mode fails at 4.9 within 12 degrees of a direction that no sample takes.
    def g(x, y):
        return min(1 - x / 5, 2 * (1 - (np.cos(2) * x + np.sin(2) * y) / 4.9))

    result = cr.reliability_index(g, normals("xy"), method="form")
    assert result.index == pytest.approx(4.9, rel=1e-3)


@pytest.mark.parametrize("count", [2, 6, 30])
def test_verifying_a_plane_takes_a_gradient_and_one_round_of_samples(count):
    inputs, slopes = cr.Interval([f"x{i}" for i in range(count)], 0, 1), np.linspace(1, 2, count)
    bare, verified = (
        cr.reliability_index(lambda x: 9 - slopes @ x, inputs, method=methods.Bucher(verify=verify))
        for verify in (False, True)
    )
    assert verified.calls - bare.calls <= 2 * count + 10


def test_a_scheme_that_does_not_settle_still_gives_a_tight_bound():
    problem = cr.published.get("cubes")
    with pytest.warns(cr.ConvergenceWarning, match="had not settled"):
        result = cr.reliability_index(problem.g, problem.inputs, method="weighted")
    assert result.index == pytest.approx(problem.index, rel=1e-3)


def right_if_converged(case, scheme, solve_quietly):
    result = solve_quietly(case.opaque(), case.inputs, method=scheme)
    assert not result.converged or result.index == pytest.approx(case.index, rel=1e-3), case.name
    return result.converged


@pytest.mark.slow
def test_no_wrong_index_is_claimed_on_the_reference_cases(scheme, solve_quietly):
    cases = [*convex_cases(), *random_cases()]
    cases = [c for c in cases if c.inputs.dimension < 46 and not c.name.startswith(WAVY)]
    assert sum(right_if_converged(case, scheme, solve_quietly) for case in cases) >= 42


@pytest.mark.slow
def test_no_wrong_index_is_claimed_among_islands_of_failure(scheme, solve_quietly, request):
    if scheme == "shrinking":
        request.applymarker(pytest.mark.xfail(reason="it misses an island", strict=True))
    for case in [*convex_cases(), *random_cases()]:
        if case.name.startswith(WAVY):
            right_if_converged(case, scheme, solve_quietly)


@pytest.mark.parametrize("method", ["form", "bucher"])
def test_a_sample_at_which_the_model_crashes_withdraws_convergence(method, normals):
    def g(x, y):
        if x < -2:
            raise cr.FailedCall("diverged")
        return 3 - x - 0.1 * y

    with pytest.warns(cr.ConvergenceWarning, match="no value at size 2.9"):
        cr.reliability_index(g, normals("xy"), method=method)


def test_a_point_on_a_plateau_of_zeros_is_not_taken_for_its_edge(scheme, solve_quietly):
    inputs = cr.Interval(["x", "y"], 0, 1)
    result = solve_quietly(lambda x, y: max(3 - x - y, 0), inputs, method=scheme)
    assert result.index == pytest.approx(1.5, rel=1e-3)


def test_the_outer_edge_of_a_step_of_zeros_is_not_claimed(scheme, solve_quietly):
    inputs = cr.Interval(["x", "y"], 0, 1)
    result = solve_quietly(lambda x, y: 3 - np.floor(x + y), inputs, method=scheme)
    # g is 0 for 3 <= x + y < 4, so the inner edge is at 1.5 and the outer one at 2.
    # Round-off decides which schemes converge, but none may return the outer edge.
    assert result.index < 1.99
    assert not result.converged or result.index == pytest.approx(1.5, rel=1e-3)
