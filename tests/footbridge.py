"""A footbridge under a crowd that may stand anywhere, with each index in closed form."""

import numpy as np

import convexrel as cr

DEAD, CROWD, STRENGTH = (4e3, 200), (10e3, 2500), (275, 20)  # each a centre and a radius
IN_COMPRESSION = 0.6  # of the strength


class Footbridge:
    """Statically determinate, so the influence lines come from the equilibrium of the joints."""

    def __init__(self, bays, reserve=1.0, seed=0):
        self.bays = bays
        heights = {"b": 0, "t": 2000}
        self.nodes = {f"{r}{i}": (2000 * i, y) for r, y in heights.items() for i in range(bays + 1)}
        self.bars = {f"V{i}": (f"b{i}", f"t{i}") for i in range(bays + 1)}
        for i in range(bays):
            start, end = ("t", "b") if i < bays / 2 else ("b", "t")
            self.bars[f"D{i}"] = f"{start}{i}", f"{end}{i + 1}"
            self.bars |= {f"L{i}": (f"b{i}", f"b{i + 1}"), f"U{i}": (f"t{i}", f"t{i + 1}")}
        self.lines = self._influence_lines()
        whole = self.lines.sum(axis=1)
        pulling, pushing = self.lines.clip(min=0).sum(axis=1), self.lines.clip(max=0).sum(axis=1)
        # Tension, then compression: the force of a unit dead load and of the worst unit crowd.
        dead, crowd = np.r_[whole, -whole], np.r_[pulling, -pushing]
        shares = np.repeat([1, IN_COMPRESSION], len(whole))
        needed = (DEAD[0] * dead + sum(CROWD) * crowd) / (shares * (STRENGTH[0] - STRENGTH[1]))
        scatter = np.random.default_rng(seed).uniform(0.92, 1.4, len(whole))
        self.areas = np.maximum(needed.reshape(2, -1).max(axis=0) * scatter * reserve, 20)
        capacity = shares * np.tile(self.areas, 2)
        margin = STRENGTH[0] * capacity - DEAD[0] * dead - CROWD[0] * crowd
        rate = STRENGTH[1] * capacity + DEAD[1] * np.abs(dead) + CROWD[1] * crowd
        names = [f"bar {bar} {kind}" for kind in ("tension", "compression") for bar in self.bars]
        self.indices = dict(zip(names, margin / rate, strict=True))
        self.inputs = cr.Mixed(
            cr.Interval(["G", "q", "fy"], *np.transpose([DEAD, CROWD, STRENGTH])),
            cr.Fixed(cr.Interval([f"s{i}" for i in range(1, bays)], lower=0, upper=1)),
        )

    def truss(self):
        return cr.Truss(
            self.nodes,
            self.bars,
            supports={"b0": "xy", f"b{self.bays}": "y"},
            area=dict(zip(self.bars, self.areas, strict=True)),
            modulus=205e3,
            loads={f"b{i}": (0, f"-G - q*s{i}") for i in range(1, self.bays)},
            tension_limit="fy",
            compression_limit=f"{IN_COMPRESSION}*fy",
        )

    def margins(self, x):
        stresses = self.lines @ (x[0] + x[1] * x[3:]) / self.areas
        values = np.r_[x[2] - stresses, IN_COMPRESSION * x[2] + stresses]
        return dict(zip(self.indices, values.tolist(), strict=True))

    def _influence_lines(self):
        rows = {node: 2 * at for at, node in enumerate(self.nodes)}
        joints = np.zeros((2 * len(rows), len(self.bars) + 3))
        for column, (start, end) in enumerate(self.bars.values()):
            span = np.subtract(self.nodes[end], self.nodes[start])
            joints[rows[start] : rows[start] + 2, column] = span / np.hypot(*span)
            joints[rows[end] : rows[end] + 2, column] = -span / np.hypot(*span)
        joints[[0, 1, 2 * self.bays + 1], [-3, -2, -1]] = 1
        loads = np.eye(len(joints))[:, 2 * np.arange(1, self.bays) + 1]
        return np.linalg.solve(joints, loads)[: len(self.bars)].round(12)
