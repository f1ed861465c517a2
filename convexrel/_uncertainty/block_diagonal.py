"""A block-diagonal matrix of which most is the identity, as it is for many intervals."""

from collections.abc import Callable, Sequence

import numpy as np

from convexrel._arrays import Array


class BlockDiagonal:
    """Each block is a matrix, which need not be square, or the order of an identity."""

    def __init__(self, blocks: Sequence[Array | int]) -> None:
        self._blocks: list[Array | int] = []
        for block in blocks:
            if isinstance(block, int) and self._blocks and isinstance(self._blocks[-1], int):
                self._blocks[-1] += block
            else:
                self._blocks.append(block)

    def each(self, function: Callable[[Array], Array]) -> "BlockDiagonal":
        """The matrix with a function applied to each block that is not an identity."""
        return BlockDiagonal([b if isinstance(b, int) else function(b) for b in self._blocks])

    def after(self, rows: Array) -> Array:
        """rows @ the matrix."""
        if all(isinstance(block, int) for block in self._blocks):
            return rows
        products, start = [], 0
        for block in self._blocks:
            stop = start + (block if isinstance(block, int) else len(block))
            own, start = rows[..., start:stop], stop
            products.append(own if isinstance(block, int) else own @ block)
        return np.concatenate(products, axis=-1)
