"""Frequencies and critical load factors against closed forms. EI = 100, ρA = 6 and L = 4."""

import numpy as np
import pytest
import scipy

import convexrel as cr
from convexrel._models.structure.solution import eigensolvers

EI, L, MASS = 100, 4, 6
PUSHED = {"loads": {"b": (-1, 0)}}


def roots(function, guesses):
    return np.array([scipy.optimize.newton(function, guess) for guess in guesses])


@pytest.mark.parametrize("modes", [1, 3, 8])
@pytest.mark.parametrize(
    ("supports", "hinges", "equation", "first"),
    [
        ({"a": "fixed"}, None, lambda t: np.cos(t) + 1 / np.cosh(t), 0.5),
        ({"a": "xy", "b": "xy"}, None, np.sin, 1),
        ({"a": "fixed", "b": "fixed"}, "both", np.sin, 1),
        ({"a": "fixed", "b": "fixed"}, "start", lambda t: np.tan(t) - np.tanh(t), 1.25),
        ({"a": "fixed", "b": "fixed"}, None, lambda t: np.cos(t) - 1 / np.cosh(t), 1.5),
    ],
)
def test_bending_frequencies_of_one_member(beam, supports, hinges, equation, first, modes):
    frame = beam(supports=supports, hinges=hinges, area=3e4, density=2e-4, modes=modes)
    waves = roots(equation, (first + np.arange(modes)) * np.pi)
    expected = (waves / L) ** 2 * np.sqrt(EI / MASS) / (2 * np.pi)
    assert frame.solve().frequencies == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("modes", [1, 3, 8])
def test_buckling_of_a_member_with_fixed_ends(beam, modes):
    symmetric = 2 * np.pi * np.arange(1, 5)
    others = 2 * roots(lambda t: np.sin(t) - t * np.cos(t), np.pi * np.arange(1.45, 5))
    expected = np.sort([*symmetric, *others])[:modes] ** 2 * EI / L**2
    frame = beam(supports={"a": "fixed", "b": "y rz"}, modes=modes, **PUSHED)
    assert frame.solve().critical_load_factors == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("supports", "hinges", "length"),
    [
        ({"a": "fixed"}, None, 2),
        ({"a": "fixed", "b": "y"}, "both", 1),
        ({"a": "fixed", "b": "y"}, "end", np.pi / 4.4934095),
    ],
)
def test_eulers_cases(beam, supports, hinges, length):
    factor = beam(supports=supports, hinges=hinges, **PUSHED).solve().critical_load_factors[0]
    assert factor == pytest.approx(np.pi**2 * EI / (length * L) ** 2, rel=1e-6)


def test_a_column_under_its_own_weight(beam):
    factor = beam(bar_loads={"ab": (-1, 0)}).solve().critical_load_factors[0]
    assert factor == pytest.approx(7.83735 * EI / L**3, rel=1e-5)


def test_nothing_in_compression_cannot_buckle(beam):
    frame = beam(loads={"b": ("P", 0)}, buckling_limit=2)
    assert frame.solve({"P": 1}).critical_load_factors == (np.inf,) * 3
    result = cr.reliability_index(frame, cr.Interval("P", 1, 2))
    assert result.index == pytest.approx((1 + np.pi**2 * EI / (2 * L) ** 2 / 2) / 2, rel=1e-4)


def test_a_member_in_space_bends_both_ways_twists_and_stretches(beam):
    section = {"minor_second_moment": 0.2, "torsion_constant": 0.1, "shear_modulus": 80}
    frame = beam(nodes={"a": (0, 0, 0), "b": (0, 2.4, 3.2)}, density=2, modes=5, **section)
    bending = [
        wave**2 / L**2 * np.sqrt(rigidity / MASS) / (2 * np.pi)
        for wave in (1.8751041, 4.6940911)
        for rigidity in (100, 40)
    ]
    rods = [n / (4 * L) * np.sqrt(ratio / 2) for n in (1, 3, 5) for ratio in (200, 80 * 0.1 / 0.7)]
    assert frame.solve().frequencies == pytest.approx(np.sort([*bending, *rods])[:5], rel=1e-5)


def test_masses_alone_give_as_many_modes_as_they_have_freedoms(beam):
    expected = np.sqrt(np.array([3 * EI / L**3, 600 / L, np.inf]) / 5) / (2 * np.pi)
    assert beam(masses={"b": 5}).solve().frequencies == pytest.approx(expected)


def test_a_truss_vibrates_along_its_bars_and_buckles_as_a_whole_or_in_a_bar():
    def strut(**changes):
        bar = {"nodes": [(0, 0), (0, 4)], "bars": [(0, 1)], "area": 3, "modulus": 200}
        return cr.Truss(**bar, loads={1: (0, -1)}, **changes).solve()

    guided = strut(supports={0: "xy", 1: "x"}, density=2)
    assert guided.frequencies == pytest.approx(np.array([1, 3, 5]) / 16 * 10, rel=1e-4)
    propped = {"supports": {0: "xy"}, "springs": {1: {"x": 7}}}
    assert strut(**propped).critical_load_factors == pytest.approx((28, np.inf, np.inf))
    factors = strut(**propped, second_moment=0.1).critical_load_factors
    assert factors[:2] == pytest.approx((np.pi**2 * 20 / 16, 28))


def posts(count, **changes):
    """Cantilevers side by side, whose modes are all equal at the nominal point."""
    return cr.Frame(
        {(at, top): (at, 4 * top) for at in range(count) for top in (0, 1)},
        [((at, 0), (at, 1)) for at in range(count)],
        area=3,
        modulus=[f"E{at}" for at in range(count)],
        second_moment=0.5,
        supports={(at, 0): "fixed" for at in range(count)},
        loads={(at, 1): (0, -1) for at in range(count)},
        **changes,
    )


@pytest.mark.parametrize("count", [2, 6])
def test_of_equal_modes_the_one_that_falls_fastest_governs(count):
    radii = np.roll(np.linspace(10, 25, count), 1 + count // 2)
    inputs = cr.Interval([f"E{at}" for at in range(count)], 200, radii)
    result = cr.reliability_index(posts(count, buckling_limit=12), inputs)
    assert result.index == pytest.approx((200 - 12 * 64 / np.pi**2 / 0.5) / 25, rel=1e-4)
    assert list(result.components)[:2] == ["buckling mode 1", "buckling mode 2"]


def test_the_lanczos_method_agrees_with_the_dense_one(monkeypatch):
    frame, point = posts(12, density=2), {f"E{at}": 200 + at**2 for at in range(12)}
    dense = frame.solve(point)
    expected = [*dense.frequencies, *dense.critical_load_factors]
    monkeypatch.setattr(eigensolvers, "_MOST_DENSE", 0)
    sparse = frame.solve(point | {"another": 1})
    assert [*sparse.frequencies, *sparse.critical_load_factors] == pytest.approx(expected, rel=1e-9)
    assert expected[3] == pytest.approx(np.pi**2 * EI / 64)


def test_the_index_of_a_frequency_and_its_range(beam):
    frame = beam(masses={"b": "m"}, modulus="E", frequency_limit=0.13)
    inputs = cr.Interval(["m", "E"], [5, 200], [1, 10])
    needed = (2 * np.pi * 0.13) ** 2 * L**3 / 1.5  # of E / m
    assert cr.reliability_index(frame, inputs).index == pytest.approx(
        (200 - 5 * needed) / (10 + needed)
    )
    first = cr.response_bounds(frame.responses("frequency"), inputs).outputs["frequency 1"]
    expected = np.sqrt(1.5 / L**3 * np.array([190 / 6, 210 / 4])) / (2 * np.pi)
    assert [first.lower, first.upper] == pytest.approx(expected)
