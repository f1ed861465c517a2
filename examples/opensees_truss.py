"""Snap-through of a shallow two-bar truss, with OpenSeesPy as a Python function.

The load is raised in steps. Beyond the limit load there is no equilibrium nearby, and the analysis
fails to converge. Here that means collapse, so the model has failed_call_is_failure=True. The data
are synthetic.
"""

import os

import openseespy.opensees as ops

import convexrel as cr

HALF_SPAN, ALLOWED_DEFLECTION, STEPS = 2.0, 0.06, 10  # m


def margin(P, E, A, rise):
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    for node, (x, y) in enumerate([(-HALF_SPAN, 0.0), (0.0, rise), (HALF_SPAN, 0.0)], 1):
        ops.node(node, x, y)
    ops.fix(1, 1, 1)
    ops.fix(3, 1, 1)
    ops.uniaxialMaterial("Elastic", 1, E)
    ops.element("corotTruss", 1, 1, 2, A, 1)
    ops.element("corotTruss", 2, 2, 3, A, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(2, 0.0, -P)
    ops.system("BandGeneral")
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-12, 10)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1 / STEPS)
    ops.analysis("Static")
    if ops.analyze(STEPS) != 0:
        raise cr.FailedCall(f"no convergence beyond {ops.getTime():.0%} of the load")
    return ALLOWED_DEFLECTION + ops.nodeDisp(2, 2)


inputs = cr.Interval(
    ["P", "E", "A", "rise"], center=[45e3, 210e9, 1e-3, 0.2], radius=[7e3, 10e9, 5e-5, 0.005]
)
model = cr.Model(margin, failed_call_is_failure=True)

if __name__ == "__main__":
    print(cr.reliability_index(model, inputs))
