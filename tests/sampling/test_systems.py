"""Series and parallel systems of planes, whose probabilities are known exactly."""

import numpy as np
import pytest
from sampling.awkward_domains import either, standard_normals, tail
from scipy import integrate, stats

import convexrel as cr

INPUTS = standard_normals(3)


def both(first, second, correlation):
    """The probability that two correlated standard normal variables exceed these levels."""
    spread = np.sqrt(1 - correlation**2)

    def density(z):
        return stats.norm.pdf(z) * tail((second - correlation * z) / spread)

    return integrate.quad(density, first, np.inf, epsabs=0)[0]


SYSTEMS = {
    "series": (
        lambda g: cr.Series(g("3 - x1"), g("3.2 - 0.8*x1 - 0.6*x2")),
        tail(3) + tail(3.2) - both(3, 3.2, 0.8),
    ),
    "series in unlike units": (
        lambda g: cr.Series(stress=g("1e8*(3 - x1)"), sway=g("1e-3*(3.2 + x2)")),
        either(tail(3), tail(3.2)),
    ),
    "parallel": (lambda g: cr.Parallel(g("2.5 - x1"), g("2 - 0.6*x1 - 0.8*x2")), both(2.5, 2, 0.6)),
    "parallel with a failed member": (
        lambda g: cr.Parallel(g("3 - x1"), g("-0.5 - x2")),
        tail(3) * tail(-0.5),
    ),
    "nested": (
        lambda g: cr.Series(cr.Parallel(g("2 - x1"), g("2 - x2")), g("3.3 - x3")),
        either(tail(2) ** 2, tail(3.3)),
    ),
}


@pytest.mark.parametrize("name", SYSTEMS)
@pytest.mark.parametrize("method", ["form", "sorm"])
def test_the_approximations_are_exact_for_planes(name, method, model):
    build, pf = SYSTEMS[name]
    system = build(lambda formula: model(formula, INPUTS))
    assert cr.failure_probability(system, INPUTS, method=method).pf == pytest.approx(pf, rel=4e-3)


@pytest.mark.parametrize("name", SYSTEMS)
@pytest.mark.parametrize("method", ["auto", "importance", "subset", "mc"])
def test_sampling(name, method):
    build, pf = SYSTEMS[name]
    result = cr.failure_probability(build(str), INPUTS, method=method)
    assert result.pf == pytest.approx(pf, rel=3.5 * result.cov)


def test_one_run_of_a_solver_may_give_all_the_components():
    system = cr.Series(lambda x1, x2, x3: {"yield": 3.5 - x1, "buckling": 40 * (3.6 - x3)})
    result = cr.failure_probability(system, INPUTS)
    assert result.pf == pytest.approx(either(tail(3.5), tail(3.6)), rel=3.5 * result.cov)
    assert result.local_indices == pytest.approx([3.5, 3.6], rel=1e-2)
    assert result.calls < 3000
