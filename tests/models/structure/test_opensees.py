"""Every action at once on the redundant 25-bar tower, against OpenSees."""

import os

import numpy as np
import pytest

import convexrel as cr

ops = pytest.importorskip("openseespy.opensees")

TOWER = cr.published.trusses()["25-bar"].arguments
NODES, BARS, FORCES = TOWER["nodes"], TOWER["bars"], TOWER["load_cases"]["LC2"]
AREAS = dict(zip(BARS, np.random.default_rng(0).uniform(0.5, 3, 25).tolist(), strict=True))
HEAT, MISFIT, SETTLEMENT = {2: 60, 14: -35, 22: 80}, {3: 0.02, 19: -0.04}, (0.03, 0, -0.1)
NORMAL, GRAVITY = np.array([0.3, -0.2, 1.0]), np.array([0, 1e-3, -4e-3])


def opensees():
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 3, "-ndf", 3)
    for node, place in NODES.items():
        ops.node(node, *map(float, place))
    ops.uniaxialMaterial("Elastic", 100, 1e4)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for bar, ends in BARS.items():
        length = np.linalg.norm(np.subtract(*(NODES[end] for end in ends)))
        strain = 1.3e-5 * HEAT.get(bar, 0) + MISFIT.get(bar, 0) / length
        ops.uniaxialMaterial("InitStrainMaterial", bar, 100, -strain)
        ops.element("Truss", bar, *ends, AREAS[bar], bar)
        for end in ends:
            ops.load(end, *(0.1 * AREAS[bar] * length / 2 * GRAVITY))
    for node, force in FORCES.items():
        ops.load(node, *map(float, force))
    ops.node(11, *(NODES[10] - NORMAL))  # the roller is a nearly rigid link along its normal
    ops.element("Truss", 26, 10, 11, 1e6, 100)
    for node in (7, 8, 11):
        ops.fix(node, 1, 1, 1)
    for axis, movement in enumerate(SETTLEMENT, 1):
        ops.sp(9, axis, movement)
    ops.constraints("Transformation")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-10, 10)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1)
    ops.analysis("Static")
    assert ops.analyze(1) == 0
    ops.reactions()


def test_displacements_forces_and_reactions():
    changes = {
        "area": AREAS,
        "supports": TOWER["supports"] | {10: NORMAL},
        "gravity": GRAVITY,
        "expansion": 1.3e-5,
        "temperature": HEAT,
        "lack_of_fit": MISFIT,
        "settlements": {9: SETTLEMENT},
    }
    solved = cr.Truss(**TOWER | changes).solve(case="LC2")
    opensees()
    for node in NODES:
        assert solved.displacements[node] == pytest.approx(ops.nodeDisp(node), abs=1e-6)
    assert solved.forces == pytest.approx({bar: ops.basicForce(bar)[0] for bar in BARS}, abs=1e-5)
    for node, theirs in {7: 7, 8: 8, 9: 9, 10: 11}.items():
        assert solved.reactions[node] == pytest.approx(ops.nodeReaction(theirs), abs=1e-5)
