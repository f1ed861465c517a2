"""Every scheme on the examples of its papers."""

import pytest

import convexrel as cr
import optimizers
from convexrel import methods

OFFSETS = [1, 2, 3, 4, 5]
COMPARED = [
    *(f"weighted-{number}" for number in ("1", "2", "3", "4", "5", "5b")),
    *("aspia-1", "aspia-1b", "cubic", "product", "plane", "cubes"),
]
KNOWN_FAILURE = "aspia with cross terms", 4, "weighted-4"
FAMILIES = {
    "bucher": (methods.Bucher, {}, COMPARED),
    "weighted": (methods.Weighted, {}, COMPARED[:-1]),
    "projection": (methods.Projection, {}, COMPARED[:-1]),
    "hybrid": (methods.WeightedProjection, {}, COMPARED),
    "hybrid without memory": (methods.WeightedProjection, {"memory": False}, COMPARED),
    "aspia": (methods.Aspia, {}, COMPARED),
    "aspia with cross terms": (methods.Aspia, {"cross_terms": True}, COMPARED),
    "shrinking": (methods.Shrinking, {}, [f"shrinking-{number}" for number in range(1, 6)]),
    "cross-terms": (methods.CrossTerms, {}, ["cross-terms-1", "cross-terms-2"]),
}


@pytest.mark.parametrize("offset", OFFSETS)
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.thorough
def test_scheme_finds_the_true_index_by_itself(family, offset):
    kind, options, names = FAMILIES[family]
    for problem in map(cr.published.get, names):
        if (family, offset, problem.name) == KNOWN_FAILURE:
            continue  # it is the xfail below
        method = kind(offset=offset, **options)
        result = cr.reliability_index(problem.g, problem.inputs, method=method)
        assert result.index == pytest.approx(problem.index, abs=0.003), problem.name
        if not result.components:
            assert result.history[-1].index == pytest.approx(problem.index, abs=0.003), problem.name


@pytest.mark.parametrize("offset", OFFSETS)
@pytest.mark.parametrize("kind", [methods.Weighted, methods.Projection])
def test_planes_do_not_settle_on_a_strongly_curved_limit_state(kind, offset):
    problem = cr.published.get("cubes")
    with pytest.warns(cr.ConvergenceWarning, match="had not settled"):
        result = cr.reliability_index(problem.g, problem.inputs, method=kind(offset=offset))
    assert result.index >= problem.index * (1 - 1e-4)


@pytest.mark.xfail(raises=cr.ConvergenceWarning, strict=True, reason="it does not settle")
def test_the_known_failure_of_aspia():
    _, offset, name = KNOWN_FAILURE
    problem, method = cr.published.get(name), methods.Aspia(offset=offset, cross_terms=True)
    result = cr.reliability_index(problem.g, problem.inputs, method=method)
    assert result.index == pytest.approx(problem.index, abs=0.003)


@pytest.mark.parametrize("name", ["convex-2", "girder"])
def test_scheme_runs_on_a_convex_set(scheme, name):
    problem = cr.published.get(name)
    result = cr.reliability_index(problem.g, problem.inputs, method=scheme)
    assert result.index == pytest.approx(problem.index, rel=1e-3)
    assert sum(each.share for each in result.sensitivities.values()) == pytest.approx(1)


def test_scheme_accepts_an_optimizer(scheme):
    problem, goa = cr.published.get("weighted-3"), optimizers.get("goa", iterations=30)
    result = cr.reliability_index(problem.g, problem.inputs, method=scheme, optimizer=goa)
    assert result.index == pytest.approx(problem.index, abs=0.002)
    assert result.history[-1].optimizer_index == pytest.approx(problem.index, abs=0.01)
    assert result.importance_factors["y"] == pytest.approx((2.89807 / 3.349695) ** 2, abs=0.01)
