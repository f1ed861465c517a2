import numpy as np
import pytest

import convexrel as cr


@pytest.fixture
def bracket():
    """A level tie of 4 and a strut of 5 from a wall, with a load down at the tip."""

    def build(**changes):
        description = {
            "nodes": {"top": (0, 3), "foot": (0, 0), "tip": (4, 3)},
            "bars": {"tie": ("top", "tip"), "strut": ("foot", "tip")},
            "area": "A",
            "modulus": 200.0,
            "supports": {"top": "xy", "foot": "xy"},
            "loads": {"tip": (0, "-P")},
            "displacement_limits": {"tip": {"-y": 1.0}},
        }
        return cr.Truss(**description | changes)

    return build


@pytest.fixture
def cantilever():
    """Square bays of side 1, statically determinate, with a unit load down at the lower tip."""

    def build(bays, *, without=None, angle=0.0, **changes):
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        nodes = np.array([(node // 2, node % 2) for node in range(2 * bays + 2)]) @ turn
        bars = {}
        for bay in range(bays):
            low, high = 2 * bay, 2 * bay + 1
            bars[f"bottom{bay}"], bars[f"top{bay}"] = (low, low + 2), (high, high + 2)
            bars[f"brace{bay}"], bars[f"post{bay}"] = (high, low + 2), (low + 2, high + 2)
        bars.pop(without, None)
        description = {
            "area": 1.0,
            "modulus": 1.0,
            "supports": {0: "xy", 1: "xy"},
            "loads": {2 * bays: -turn[1]},
        }
        return cr.Truss(nodes, bars, **description | changes)

    return build


@pytest.fixture
def beam():
    """One level member of length 4 with E = 200, A = 3 and I = 0.5, fixed at its start."""

    def build(**changes):
        description = {
            "nodes": {"a": (0, 0), "b": (4, 0)},
            "bars": {"ab": ("a", "b")},
            "area": 3,
            "modulus": 200,
            "second_moment": 0.5,
            "supports": {"a": "fixed"},
        }
        return cr.Frame(**description | changes)

    return build
