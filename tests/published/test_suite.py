"""The standard suite holds what it promises, and its indices are right."""

import collections
import math

import numpy as np
import pytest

import convexrel as cr

SUITE = cr.published.suite()
TAGS = {"several design points", "kinks", "flat start", "vertex", "many checks", "plain"}


def test_its_range():
    dimensions = [problem.inputs.dimension for problem in SUITE.values()]
    assert len(SUITE) >= 40
    assert (min(dimensions), max(dimensions)) == (2, 100)
    assert {type(problem.inputs).__name__ for problem in SUITE.values()} == {
        *("Interval", "Ellipsoid", "Parallelepiped", "Superellipsoid"),
        *("Polytope", "Intersection", "Mixed"),
    }
    tags = collections.Counter(tag for problem in SUITE.values() for tag in problem.tags)
    assert tags.keys() == TAGS
    assert min(tags.values()) >= 4


def test_each_problem_has_a_name_a_source_and_tags():
    for name, problem in SUITE.items():
        assert cr.published.get(name) is problem
        assert (problem.name, bool(problem.source and problem.tags)) == (name, True)
        assert "plain" not in problem.tags or len(problem.tags) == 1
    assert cr.published.suite("convex") == SUITE


def test_unknown_names():
    with pytest.raises(cr.InputError, match="did you mean 'convex'"):
        cr.published.suite("convexx")
    with pytest.raises(cr.InputError, match="did you mean 'RP53/interval'"):
        cr.published.get("RP53/intervall")


@pytest.mark.parametrize(
    ("name", "index"),
    [
        ("springs-20/interval", (1 - 20 / 25) / 0.1),
        ("pairs-12/interval", math.sqrt(42 / 21)),
        ("pairs-12/ball", math.sqrt(42 / 3)),  # all of the radius goes to the heaviest pair
        ("misfits-16/interval", 36 / 16 - 0.25),
        ("links-30/interval", 4 / 2),
        ("links-30/ball", 4 / math.sqrt(2)),
        ("plane-50/interval", 2550 / np.arange(1, 51).sum()),
        ("plane-50/budget", 2550 / np.arange(26, 51).sum()),
        ("plane-100/ball", 30 / math.sqrt(100)),
        ("plane-100/mixed", 30 / (50 + math.sqrt(50))),
        ("RP8/budget", 270 / (50 + 40 + 24)),
        ("RP8/lopsided", 270 / (72 / 2 + 90)),
        ("RP75/diamond", 2 * math.sqrt(3)),
        ("RP107/superellipsoid", 5 * math.sqrt(10) / 10**0.75),
    ],
)
def test_closed_forms(name, index):
    assert SUITE[name].index == pytest.approx(index, abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("name", SUITE)
def test_certify_proves_the_index(name):
    problem = SUITE[name]
    proof = cr.certify(problem.g, problem.inputs, max_seconds=600)
    assert proof.claim == "proved"
    assert proof.lower <= problem.index + 1e-6  # it has at least six decimals
    assert problem.index - 1e-6 <= proof.upper <= proof.lower + 1.0001e-4 * abs(problem.index)
