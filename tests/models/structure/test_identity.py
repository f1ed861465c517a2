"""A store knows a truss by a digest, so that of a released truss must never change."""

import pytest

import convexrel as cr
from convexrel._models.binding import bind

EVERYTHING = {
    "nodes": {"top": (0, "h"), "foot": (0, 0), "tip": (4, 3)},
    "bars": {"tie": ("top", "tip"), "strut": ("foot", "tip"), "post": ("foot", "top")},
    "area": "A*bar_length",
    "modulus": 200,
    "supports": {"top": (2, 1), "foot": "xy"},
    "density": 2,
    "gravity": (0, -1),
    "expansion": 1e-3,
    "load_cases": {
        "snow": {"tip": (0, "-P"), "displacement_limits": {"tip": {"y": 1}}},
        "site": {"temperature": 5, "lack_of_fit": {"tie": 0.1}, "settlements": {"foot": (0, 1)}},
    },
    "tension_limit": 9,
    "compression_limit": {"strut": "P"},
    "second_moment": {"strut": 3, "post": "A"},
    "effective_length_factor": {"post": 2},
}
NAMES = "h", "A", "P"
RELEASED = [
    "truss 8c83ff0f5f2e2f7fb01dff9125",
    "truss responses 441baaf08dc74c7b",
    "truss weight 9bf039282097f7311ca",
]


def identities(truss):
    kinds = "reaction", "force", "stress", "displacement"
    return [bind(g, NAMES).identity() for g in (truss, truss.responses(*kinds), truss.weight)]


def test_those_that_the_last_release_gave():
    assert [text[:32] for text in identities(cr.Truss(**EVERYTHING))] == RELEASED


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"hinges": {"ab": "end"}}, {"hinges": {"ab": "start"}}),
        ({"checks": {"c": "bar_moment"}}, {"checks": {"c": "bar_shear"}}),
        ({"properties": {"W": 1}}, {"properties": {"W": 2}}),
        ({"second_moment": 1}, {"second_moment": 2}),
        ({"springs": {"b": {"y": 1}}}, {"springs": {"b": {"x": 1}}}),
        ({"combinations": {"u": {"live": 1}}}, {"combinations": {"u": {"live": 2}}}),
        ({}, {"load_cases": {"live": {"b": (0, "P"), "pattern": True}}}),
        ({"buckling_limit": 2}, {"buckling_limit": 3}),
    ],
)
def test_any_change_of_a_frame_shows(beam, first, second):
    common = {"load_cases": {"live": {"b": (0, "P")}}, "tension_limit": 1}
    names = "P", "live: load on node b acts"
    before, after = (bind(beam(**common | own), names).identity() for own in (first, second))
    assert before != after
