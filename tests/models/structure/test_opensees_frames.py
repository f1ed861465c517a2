"""Every action at once on irregular frames, against OpenSees with each member cut into pieces."""

import os

import numpy as np
import pytest
import scipy

import convexrel as cr

ops = pytest.importorskip("openseespy.opensees")

PIECES, E, G, DENSITY = 24, 2e4, 8e3, 0.02
HINGES = {1: "end", 4: "both", 5: "start"}


def arguments(dimension, seed):
    rng = np.random.default_rng(seed)
    corners = np.array([(0, 0, 0), (0, 4, 0), (5, 4, 1), (5, 0, 0), (9, 5, 3), (9, 0, 4)])
    nodes = (corners + rng.uniform(-0.4, 0.4, corners.shape))[:, :dimension]
    bars, freedoms = [(0, 1), (1, 2), (3, 2), (2, 4), (0, 2), (5, 4)], 3 * dimension - 3
    given = {"nodes": nodes, "bars": bars, "hinges": HINGES, "modulus": E, "density": DENSITY}
    given |= {key: rng.uniform(0.5, 2, 6) for key in ("area", "second_moment")}
    given["second_moment"] /= 20
    if dimension == 3:
        given |= {key: rng.uniform(0.01, 0.03, 6) for key in ("minor_second_moment",)}
        given |= {"shear_modulus": G, "orientation": dict(enumerate(rng.normal(size=(6, 3))))}
        # OpenSees takes J for the polar moment of a member's mass too.
        given["torsion_constant"] = given["second_moment"] + given["minor_second_moment"]
    return given | {
        "supports": {0: "fixed", 3: "pinned", 5: "fixed"},
        "springs": {3: {"rz": 300}, 4: {"x": 40}},
        "masses": {1: 0.3},
        "loads": {
            1: rng.normal(size=freedoms),
            4: rng.normal(size=freedoms) - 9 * np.eye(freedoms)[1],
        },
        "bar_loads": dict(enumerate(rng.normal(size=(6, dimension)) - 2 * np.eye(dimension)[1])),
        "gravity": -9 * np.eye(dimension)[1],
        "settlements": {5: 0.01 * rng.normal(size=freedoms)},
    }


def build(given, transformation="Linear", pieces=PIECES):
    """The pieces of bar b are numbered from 100 (b + 1), and so are their inner nodes."""
    nodes, dimension = given["nodes"], given["nodes"].shape[1]
    freedoms = 3 * dimension - 3
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", dimension, "-ndf", freedoms)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, place in enumerate(nodes):
        ops.node(node, *place)
    for bar, (start, end) in enumerate(given["bars"]):
        tags = [start, *range(100 * bar + 101, 100 * bar + 100 + pieces), end]
        for tag, place in list(
            zip(tags, np.linspace(nodes[start], nodes[end], pieces + 1), strict=True)
        )[1:-1]:
            ops.node(tag, *place)
        along = (nodes[end] - nodes[start]) / np.linalg.norm(nodes[end] - nodes[start])
        area, inertia = given["area"][bar], given["second_moment"][bar]
        if dimension == 2:
            axes, section, releases = (
                [[-along[1], along[0]], along],
                [area, E, inertia],
                ["-release"],
            )
            ops.geomTransf(transformation, bar)
        else:
            normal = np.cross(along, given["orientation"][bar])
            normal /= np.linalg.norm(normal)
            axes, releases = [np.cross(normal, along), normal, along], ["-releasez", "-releasey"]
            section = [
                area,
                E,
                G,
                given["torsion_constant"][bar],
                given["minor_second_moment"][bar],
                inertia,
            ]
            ops.geomTransf(transformation, bar, *normal)
        load = np.array(axes) @ (given["bar_loads"][bar] + DENSITY * area * given["gravity"])
        for piece in range(pieces):
            code = (piece == 0 and HINGES.get(bar) in ("start", "both")) + 2 * (
                piece == pieces - 1 and HINGES.get(bar) in ("end", "both")
            )
            options = [
                "-mass",
                DENSITY * area,
                "-cMass",
                *(x for each in releases for x in (each, int(code))),
            ]
            tag = 100 * bar + 100 + piece
            ops.element("elasticBeamColumn", tag, *tags[piece : piece + 2], *section, bar, *options)
            ops.eleLoad("-ele", tag, "-type", "-beamUniform", *load)
    for tag, (node, direction, stiffness) in enumerate([(3, freedoms, 300), (4, 1, 40)], 10):
        ops.node(tag, *nodes[node])
        ops.fix(tag, *[1] * freedoms)
        ops.uniaxialMaterial("Elastic", tag, float(stiffness))
        ops.element("zeroLength", tag, tag, node, "-mat", tag, "-dir", 6 if direction > 1 else 1)
    ops.fix(0, *[1] * freedoms)
    ops.fix(3, *[1] * dimension, *[0] * (freedoms - dimension))
    ops.mass(1, *[0.3] * dimension, *[0.0] * (freedoms - dimension))
    for node, load in given["loads"].items():
        ops.load(node, *load)
    for freedom, movement in enumerate(given["settlements"][5], 1):
        ops.sp(5, freedom, movement)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-10, 20)
    ops.algorithm("Newton")
    ops.analysis("Static")


def apply(share):
    ops.integrator("LoadControl", share)
    assert ops.analyze(1) == 0
    matrix = np.array(ops.printA("-ret"))
    return matrix.reshape(round(len(matrix) ** 0.5), -1)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("dimension", [2, 3])
def test_displacements_reactions_forces_and_frequencies(dimension, seed):
    given = arguments(dimension, seed)
    solved = cr.Frame(**given).solve()
    build(given)
    apply(1.0)
    ops.reactions()
    for node in range(6):
        assert solved.displacements[node] == pytest.approx(ops.nodeDisp(node), abs=1e-8)
    for node in (0, 5):
        assert solved.reactions[node] == pytest.approx(ops.nodeReaction(node), abs=1e-6)
    signs = {"force": -1, "shear": 1, "moment": -1}
    if dimension == 3:
        signs = {
            "force": -1,
            "shear": 1,
            "minor_shear": 1,
            "torque": -1,
            "minor_moment": 1,
            "moment": -1,
        }
    for bar in range(6):
        theirs = np.array(
            [ops.eleResponse(100 * bar + 100 + at, "localForce") for at in range(PIECES)]
        )
        for column, (kind, sign) in enumerate(signs.items()):
            ours = solved.along(kind, bar, np.arange(PIECES) / PIECES)
            assert ours == pytest.approx(sign * theirs[:, column], abs=1e-6), (bar, kind)
    assert solved.frequencies == pytest.approx(np.sqrt(ops.eigen(3)) / (2 * np.pi), rel=1e-3)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.thorough
def test_critical_load_factors(dimension):
    """Their P-Δ stiffness errs with the length of a piece, which is extrapolated away."""
    given, found = arguments(dimension, 2), []
    for pieces in (8, 16, 32):
        build(given, "PDelta", pieces)
        elastic = apply(0.0)
        softening = (elastic - apply(1e-3)) / 1e-3
        found.append(
            scipy.linalg.eigh(softening + softening.T, 2 * elastic, eigvals_only=True)[:-4:-1]
        )
    theirs = 3 / np.dot([1, -6, 8], found)
    assert cr.Frame(**given).solve().critical_load_factors == pytest.approx(theirs, rel=1e-3)
