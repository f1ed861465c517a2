"""The proof of limits on frequency and buckling."""

import math

import numpy as np
import pytest
from exact_frames import random_frame

import convexrel as cr
from convexrel._certificate.arithmetic.ranges import ival
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.enclosures.columns import Columns
from convexrel._certificate.enclosures.model import ModelTerms
from convexrel._models.binding import bind

INPUTS = cr.Interval(["P", "E"], [10, 100], [2, 10])


def column(**given):
    """A cantilever of length 2."""
    given = {"supports": {0: "fixed"}, "area": 1e4, "modulus": "E", "second_moment": 1} | given
    return cr.Frame([(0, 0), (0, 2)], [(0, 1)], **given)


CLOSED_FORMS = {
    # ω² = 3 E I / (m L³)
    "a mass on top": (column(masses={1: "P"}, frequency_limit=2.5**0.5 / (2 * math.pi)), 5 / 3.5),
    "Euler": (column(loads={1: (0, "-P")}, buckling_limit=15**-1 * 100 * math.pi**2 / 16), 5 / 3.5),
    "a bar of a truss": (
        cr.Truss(
            [(0, 0), (0, 2)],
            [(0, 1)],
            supports={0: "xy", 1: "x"},
            area=1,
            modulus="E",
            second_moment=1,
            loads={1: (0, "-P")},
            buckling_limit=100 / 15 * math.pi**2 / 4,
        ),
        5 / 3.5,
    ),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_the_bracket_closes_round_the_true_index(name):
    structure, index = CLOSED_FORMS[name]
    proof = cr.certify(structure, INPUTS, tol=1e-3)
    assert proof.lower - 1e-8 <= index <= proof.upper + 1e-8  # which allows for the mesh
    assert "mode 1" in proof.governing


def test_the_frequencies_of_a_beam_with_its_own_mass():
    beam = column(supports={0: "xy", 1: "x"}, density="P/1e4")
    found = cr.response_bounds(beam.responses("frequency"), INPUTS, prove=True)
    for mode in 1, 2, 3:
        own = found.outputs[f"frequency {mode}"]
        lower, upper = (mode**2 * math.pi / 8 * math.sqrt(x) for x in (90 / 12, 110 / 8))
        assert lower * (1 - 1e-3) < own.proved_lower <= lower * (1 + 1e-5)
        assert upper <= own.proved_upper < upper * (1 + 1e-3)


@pytest.mark.slow
def test_a_weak_spot_inside_the_box_is_not_passed():
    weak = column(
        second_moment="1 - 0.9*exp(-1e8*(P - 10.6)^2)", masses={1: 10}, frequency_limit=0.2
    )
    proof = cr.certify(weak, INPUTS, tol=1e-2)
    assert proof.lower <= 0.3 <= 1.001 * proof.upper < 0.31


def tripod(kind):
    given = {"area": ["a", 2, 1], "modulus": "100*b", "density": 0.3, "second_moment": "0.1*c"}
    if kind is cr.Frame:
        given |= {"minor_second_moment": 0.07, "torsion_constant": "0.1*a", "shear_modulus": 40}
        given |= {"hinges": {1: "start"}, "orientation": {0: (1, 2, 0)}}
    return kind(
        [(0, 0, 0), (3, 0, 0), (1, 2, 0), (1, 1, 4)],
        [(0, 3), (1, 3), (2, 3)],
        supports=dict.fromkeys(range(3), "fixed" if kind is cr.Frame else "xyz"),
        masses={3: "2*c"},
        gravity=(0, 0, -1),
        loads={3: ("a", 0, -3)},
        **given,
    )


@pytest.mark.parametrize(
    "build",
    [
        pytest.param(lambda: tripod(cr.Truss), id="truss"),
        pytest.param(lambda: tripod(cr.Frame), id="space", marks=pytest.mark.thorough),
        pytest.param(
            lambda: cr.Frame(**random_frame(np.random.default_rng(0), list("abc"))),
            id="plane",
            marks=pytest.mark.thorough,
        ),
    ],
)
@pytest.mark.usefixtures("quiet")
def test_the_enclosures_hold_the_modes_of_the_same_mesh(build):
    """The floats are those of other code, which is itself tested against OpenSees."""
    responses = build().responses("frequency", "buckling")
    names = ["a", "b", "c", *responses._switches()]
    inputs, model = cr.Interval(names, 0.9, 0.1), bind(responses, tuple(names))
    columns = Columns(ModelTerms(model, Region(inputs).variables))
    points = np.random.default_rng(0).choice([-1.0, 0.3, 1.0], (12, len(names)))
    values = model.evaluate(inputs._physical(points)).values
    at_a_point = columns.ranges(ival.Interval(points[0, :, None]))
    np.testing.assert_allclose(at_a_point, [values[0]] * 2, rtol=1e-6)
    ends = np.ones((len(names), 1))
    least, most = columns.ranges(ival.Interval(-ends, ends))
    assert ((least <= values * (1 + 1e-9)) & (values * (1 - 1e-9) <= most)).all()
