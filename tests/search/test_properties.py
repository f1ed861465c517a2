"""Invariants of the index, and its derivatives."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import convexrel as cr

quick = settings(max_examples=25, derandomize=True, deadline=None)
seeds = st.integers(0, 10**6)
KINDS = [cr.Interval, cr.Ellipsoid, cr.Parallelepiped]


class Blocks:
    """A random mixed set, kept as plain arrays from which it can be built in other forms."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        widths = rng.integers(1, 4, rng.integers(1, 4))
        self.count = widths.sum()
        self.members = np.split(np.arange(self.count), np.cumsum(widths)[:-1])
        self.kinds = rng.choice(KINDS, len(widths))
        self.correlations = [np.corrcoef(rng.normal(size=(w, 8))).reshape(w, w) for w in widths]
        self.center, self.radii = rng.uniform(1, 2, self.count), rng.uniform(0.05, 0.2, self.count)
        self.powers = rng.choice([-1, -0.5, 0.5, 1], self.count)

    def inputs(self, center=None, radii=None, order=1):
        center = self.center if center is None else center
        radii = self.radii if radii is None else radii
        sets = []
        for kind, at, correlation in zip(self.kinds, self.members, self.correlations, strict=True):
            at, extra = at[::order], [] if kind is cr.Interval else [correlation[::order, ::order]]
            sets.append(kind([f"x{i}" for i in at], center[at], radii[at], *extra))
        return cr.Mixed(*sets[::order])

    def g(self, x):
        """A design formula with a single design point."""
        return 1.15 - np.prod((np.abs(x) / self.center) ** self.powers)

    def index(self, **changes):
        return cr.reliability_index(self.g, self.inputs(**changes), tol=1e-7).index


@quick
@given(seeds, st.floats(-50, 50).filter(lambda margin: abs(margin) > 1e-3))
def test_a_linear_g_has_its_closed_form_on_any_mixed_set(seed, margin):
    blocks = Blocks(seed)
    slopes, reach = blocks.rng.normal(size=blocks.count), 0
    for kind, at, matrix in zip(blocks.kinds, blocks.members, blocks.correlations, strict=True):
        scaled = (slopes * blocks.radii)[at]
        reach += {
            cr.Interval: np.abs(scaled).sum(),
            cr.Ellipsoid: np.sqrt(scaled @ matrix @ scaled),
            cr.Parallelepiped: np.abs(scaled @ (matrix / np.abs(matrix).sum(1)[:, None])).sum(),
        }[kind]
    for method in "auto", "local":
        result = cr.reliability_index(
            lambda x: margin + slopes @ (x - blocks.center), blocks.inputs(), method=method
        )
        assert result.index == pytest.approx(margin / reach, rel=1e-6)
    assert result.calls <= 2 * blocks.count + 10


@quick
@given(seeds, st.integers(-12, 12))
def test_units_do_not_matter(seed, power):
    blocks = Blocks(seed)
    units = 10.0 ** blocks.rng.integers(-9, 10, blocks.count)
    inputs = blocks.inputs(blocks.center * units, blocks.radii * units)
    result = cr.reliability_index(lambda x: 10.0**power * blocks.g(x / units), inputs)
    assert result.index == pytest.approx(blocks.index(), rel=2e-4)


@quick
@given(seeds)
def test_the_order_of_the_variables_does_not_matter(seed):
    blocks = Blocks(seed)
    result = cr.reliability_index(lambda x: blocks.g(x[::-1]), blocks.inputs(order=-1))
    assert result.index == pytest.approx(blocks.index(), rel=2e-4)


@quick
@given(seeds)
def test_doubling_every_radius_halves_the_index(seed):
    blocks = Blocks(seed)
    assert blocks.index(radii=2 * blocks.radii) == pytest.approx(blocks.index() / 2, rel=1e-5)


@quick
@given(seeds)
def test_the_same_seed_gives_the_same_result(seed):
    blocks = Blocks(seed)
    first, second = (cr.reliability_index(blocks.g, blocks.inputs(), seed=seed) for _ in range(2))
    assert first.to_dict() == second.to_dict()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seed", range(6))
def test_sensitivities_agree_with_differences(seed, sign):
    blocks, step = Blocks(seed), 1e-3
    found = cr.reliability_index(lambda x: sign * blocks.g(x), blocks.inputs()).sensitivities
    for argument, field in (("center", "center"), ("radii", "radius")):
        base = getattr(blocks, argument)
        expected = [
            (blocks.index(**{argument: base + shift}) - blocks.index(**{argument: base - shift}))
            / (2 * step * sign)
            for shift in step * np.eye(blocks.count)
        ]
        derivatives = [getattr(each, field) for each in found.values()]
        assert derivatives == pytest.approx(expected, abs=0.02 * np.abs(expected).max())
    assert sum(each.share for each in found.values()) == pytest.approx(1)


def test_the_history_holds_the_true_g_beside_each_nearer_root():
    result = cr.reliability_index(lambda x, y: 5 - x**2 - 3 * y, cr.Ellipsoid(["x", "y"], 0.3, 1))
    indices = [step.index for step in result.history]
    assert indices == sorted(indices, reverse=True)
    assert indices[-1] == pytest.approx(result.index, rel=2e-4)
    assert all(abs(step.g) < 0.3 for step in result.history)
    assert any(step.g for step in result.history)
