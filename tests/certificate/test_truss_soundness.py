"""The proof for trusses against exact arithmetic, at all the vertices of small random ones."""

import itertools
import warnings
from fractions import Fraction

import numpy as np
import pytest
from exact_trusses import margins, random_truss
from seeds import seeds

import convexrel as cr
from convexrel._certificate.arithmetic.affine import Boxes
from convexrel._certificate.arithmetic.midrad import MidRad
from convexrel._certificate.arithmetic.program import Program
from convexrel._certificate.branch_and_bound.clauses import Clauses
from convexrel._certificate.branch_and_bound.proof import Proof
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._certificate.enclosures.model import ModelTerms
from convexrel._certificate.enclosures.structure.reference import Reference
from convexrel._models.binding import bind

pytestmark = pytest.mark.usefixtures("quiet")
NAMES = ["a", "b", "c"]
fractions = np.vectorize(Fraction, otypes=[object])


def drawn(seed):
    rng = np.random.default_rng(seed)
    return rng, random_truss(rng, NAMES, axes=3 if seed % 8 == 7 else 2)


def vertices(low, high):
    return list(itertools.product(*zip(fractions(low), fractions(high), strict=True)))


def exact_margins(given, x):
    return margins(given, dict(zip(NAMES, x, strict=True)))


def holds(enclosure, values):
    return (abs(fractions(enclosure.mid) - values) <= fractions(enclosure.rad)).all()


@pytest.mark.parametrize("doubt", [0, 1e-17, 0.1])
def test_midpoint_radius_arithmetic_holds_the_exact_results(doubt):
    rng = np.random.default_rng(0)
    mids = rng.normal(size=(2, 6, 6)) * 10.0 ** rng.integers(-8, 8, (2, 6, 6))
    rads = doubt * np.abs(mids)
    a, b = map(MidRad, mids, rads)
    x, y = fractions(mids) + np.sign(mids).astype(int) * fractions(rads)
    assert holds(a + b, x + y)
    assert holds(a - b, x - y)
    assert holds(a * b, x * y)
    assert holds(a @ b, x @ y)
    assert holds(a.sums([0, 2]), np.array([x[:2].sum(axis=0), x[2:].sum(axis=0)]))


@pytest.mark.parametrize("contrast", [1, 1e4, 1e8, 1e12])
def test_an_ill_conditioned_solution_is_enclosed(contrast):
    # Two springs in a row, the second of them doubled.
    roots = np.array([[[1.0], [contrast / 3], [contrast / 7]]])
    stretch = MidRad.exact(np.array([[1.0, 0], [-1, 1], [-1, 1]]))
    reference = Reference(stretch, MidRad.exact(roots))
    _, p, q = fractions(roots[0, :, 0])
    forces = reference.forces(MidRad.exact(np.array([[0.0], [1.0]])))
    assert reference.is_stable[0]
    assert holds(forces[0, :, 0], [1, p / (p * p + q * q), q / (p * p + q * q)])
    assert holds(reference.self_stress[0], np.outer([0, q, -p], [0, q, -p]) / (p * p + q * q))


def test_a_mechanism_is_not_taken_for_a_structure():
    stretch = MidRad.exact(np.array([[0.1, 0.3], [0.2, 0.6], [-0.4, -1.2]]))
    assert not Reference(stretch, MidRad.exact(np.array([[[1.0], [3], [7]]]))).is_stable[0]


@pytest.mark.parametrize("seed", seeds(quick=1, slow=15))
def test_ranges_planes_and_slopes_hold_at_every_vertex(seed):
    rng, given = drawn(seed)
    model, region = bind(cr.Truss(**given), NAMES), Region(cr.Interval(NAMES, 1, 1))
    names = list(map(model.name_of, model.limits))
    clauses = Clauses(ModelTerms(model, region.variables).term()).open_at(0)
    chosen = rng.choice(len(names), 12, replace=False)
    checks = {names[at]: clauses[at][0] for at in [0, 2, *chosen]}
    center, reach = rng.uniform(-0.2, 0.2, (3, 1)), rng.random((3, 1)) * [1e-15, 1e-3, 0.3]
    boxes = Boxes(center - reach - 1e-16, center + reach)
    program = Program(list(checks.values()))
    sweep = program.relax(boxes)
    slopes = {name: program.gradient(sweep.ranges, term, (3, 3)) for name, term in checks.items()}
    for box in range(3):
        corners = vertices(boxes.range.lo[:, box], boxes.range.hi[:, box])
        truth = {y: exact_margins(given, np.add(y, 1)) for y in corners}
        for (name, term), y in itertools.product(checks.items(), corners):
            form, value = sweep.forms[term], truth[y][name]
            assert sweep.defined[term][box]
            assert form.range.lo[box] <= value <= form.range.hi[box]
            offset = y - fractions(boxes.midpoint[:, box])
            plane = Fraction(form.center[box]) + fractions(form.slopes[:, box]) @ offset
            assert abs(value - plane) <= form.error[box] <= [1e-8, 1e-2, np.inf][box]
            for row in range(3):
                if (other := (*y[:row], corners[0][row], *y[row + 1 :])) != y:
                    quotient = (value - truth[other][name]) / (y[row] - other[row])
                    assert slopes[name].lo[row, box] <= quotient <= slopes[name].hi[row, box]


@pytest.mark.parametrize("seed", seeds(quick=1, slow=15))
def test_a_failure_planted_at_the_worst_vertex_stops_the_proof(seed):
    rng, given = drawn(seed)
    inputs = cr.Interval(NAMES, 1, rng.uniform(0.02, 0.25, 3))
    corners = [1 + np.array(y) for y in vertices(-inputs.radii, inputs.radii)]
    bar = int(rng.integers(len(given["bars"])))
    given |= {"tension_limit": 0}

    def stress(x):
        found, unit = (exact_margins(given | {"tension_limit": limit}, x) for limit in (0, 1))
        labels = [f"{case}: bar {bar} tension" for case in given["load_cases"]]
        return max(-found[label] / (unit[label] - found[label]) for label in labels)

    greatest = max(map(stress, corners))
    unused = "displacement_limits", "compression_limit", "second_moment", "effective_length_factor"
    for excess in -1e-13, 0.1:
        limit = {bar: f"0 + {float(greatest) + excess!r}"}
        truss = cr.Truss(**given | dict.fromkeys(unused) | {"tension_limit": limit})
        region = Region(inputs)
        proof = Proof(region, Clauses(ModelTerms(bind(truss, NAMES), region.variables).term()), 1.0)
        while not proof.ended and proof.steps < 8:
            proof.step()
        assert proof.complete == (excess > 0)


@pytest.mark.parametrize("seed", seeds(quick=1, slow=15))
def test_no_vertex_refutes_the_bracket(seed):
    rng, given = drawn(seed)
    given["tension_limit"] = rng.uniform(1, 3)  # so that some fail at the nominal point
    tolerance = cr.Interval("c", 1, 0.05)
    grown = cr.Interval(["a", "b"], lower=[0.9, 1], upper=rng.uniform(1.02, 1.2, 2), nominal=1)
    inputs = cr.Mixed(grown, cr.Fixed(tolerance) if seed % 2 else tolerance)
    with warnings.catch_warnings(action="ignore", category=cr.ConvergenceWarning):
        proof = cr.certify(cr.Truss(**given), inputs, tol=1e-3, max_seconds=20)

    def least(x):
        return min(exact_margins(given, x).values())

    def worst(x):
        return min(least([*x[:2], c]) for c in np.linspace(0.95, 1.05, 5)) if seed % 2 else least(x)

    sign = 1 if proof.lower > 0 else -1
    near = min(abs(proof.lower), abs(proof.upper), 1e6)
    for x in vertices(1 + near * (inputs.lower - 1), 1 + near * (inputs.upper - 1)):
        assert sign * worst(x) > 0
    if proof.design_point:
        assert sign * worst(list(proof.design_point.values())) <= 0
