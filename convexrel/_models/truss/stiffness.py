"""The stiffness matrices of a batch of trusses, and their linear systems."""

import numpy as np

from convexrel._arrays import Array
from convexrel._models.truss.factors import Solver
from convexrel._models.truss.frame import Frame

_NUMBERS_IN_A_BATCH = 300_000
# A spring at rounding level on every node lets a mechanism be solved too, which shows its mode.
_SPRING = 1e-15
_ACCURACY = 1e-11
LEAST_RIGIDITY = 100 * _SPRING


def batch_size(frame: Frame, cases: int) -> int:
    """How many trusses one `Stiffness` may hold."""
    numbers = frame.pattern[0].storage + 9 * cases * len(frame.bars)
    return max(1, int(_NUMBERS_IN_A_BATCH / numbers))


class Stiffness:
    """K = Σ k b bᵀ for m trusses, from their bars' directions and axial stiffnesses k.

    ``turns`` holds the axes of each inclined roller as columns, (m, inclined, axes, axes).

    Attributes:
        softest: A movement near each truss's softest mode, (m, nodes, axes).
        rigidity: That mode's strain energy, relative to moving each node by itself as far. It is
            0 for a mechanism, and about the inverse of the condition number otherwise. Unlike
            a pivot, it tells a mechanism from a long and slender truss.
    """

    def __init__(self, frame: Frame, directions: Array, axial: Array, turns: Array | None) -> None:
        self._frame, self._directions, self._axial, self._turns = frame, directions, axial, turns
        at_nodes = frame.gather(axial[:, :, None], signed=False)[:, :, 0]
        weights = at_nodes.take(frame.free // len(frame.axes), axis=1)
        self._solve_once = self._factorise(_SPRING * weights)
        pattern = np.cos(np.arange(1, len(frame.free) + 1) ** 2)  # has a share of every mode
        mode = self._solve_once(np.sqrt(weights) * pattern)
        self.softest = self._expand(mode)
        energy = (axial * self.elongations(self.softest) ** 2).sum(axis=1)
        self.rigidity = energy / (weights * mode**2).sum(axis=1)

    def elongations(self, movements: Array) -> Array:
        """Of each bar, (..., m, bars), when the nodes move by (..., m, nodes, axes)."""
        return np.asarray(np.einsum("...a,...a", self._directions, self._frame.across(movements)))

    def balanced(self, tensions: Array) -> Array:
        """The forces on the nodes that the bars' tensions (..., m, bars) balance."""
        return self._frame.gather(tensions[..., None] * self._directions)

    def solve(self, forces: Array) -> Array:
        """The movements (..., m, nodes, axes) under such forces, with the supports at rest."""
        movements = self._expand(self._solve_once(self._restrict(forces)))
        # Rounding costs a slender truss digits, which refinement on the bars' forces wins back.
        loss = error = _SPRING / self.rigidity[self.rigidity >= LEAST_RIGIDITY].min(initial=1)
        while error > _ACCURACY:
            unbalanced = forces - self.balanced(self._axial * self.elongations(movements))
            movements += self._expand(self._solve_once(self._restrict(unbalanced)))
            error *= loss
        return movements

    def _restrict(self, at_nodes: Array) -> Array:
        """The free directions, (..., m, free), of (..., m, nodes, axes)."""
        frame = self._frame
        if self._turns is not None:
            at_nodes, turned = at_nodes.copy(), at_nodes[..., frame.inclined, :]
            at_nodes[..., frame.inclined, :] = np.einsum("...ab,...a", self._turns, turned)
        free = at_nodes.reshape(-1, frame.fixed.size).take(frame.free, axis=1)
        return free.reshape(*at_nodes.shape[:-2], -1)

    def _expand(self, at_free: Array) -> Array:
        """The transpose of `_restrict`."""
        frame = self._frame
        at_nodes = np.zeros((*at_free.shape[:-1], frame.fixed.size))
        at_nodes[..., frame.free] = at_free
        at_nodes = at_nodes.reshape(*at_free.shape[:-1], *frame.fixed.shape)
        if self._turns is not None:
            turned = at_nodes[..., frame.inclined, :]
            at_nodes[..., frame.inclined, :] = np.einsum("...ab,...b", self._turns, turned)
        return at_nodes

    def _factorise(self, springs: Array) -> Solver:
        frame, directions = self._frame, self._directions
        pattern, assembly = frame.pattern
        if self._turns is not None:  # each end sees the bar in the axes of its own node
            turns = np.tile(np.eye(len(frame.axes)), (len(springs), len(frame.nodes), 1, 1))
            turns[:, frame.inclined] = self._turns
            directions = np.einsum("mkeab,mka->mkeb", turns[:, frame.ends], directions)
            directions = directions.reshape(*self._axial.shape, -1)
        directions = np.ascontiguousarray(directions.transpose(1, 2, 0))
        blocks = (self._axial.T[:, None] * directions)[:, :, None] * directions[:, None]
        entries = assembly @ blocks.reshape(-1, len(springs))
        entries[pattern.diagonal] += springs.T
        return pattern.factorise(entries.T)
