"""Derivatives by the complex-step method (Squire & Trapp, 1998), which are exact to rounding."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from convexrel._arrays import Array, Indices, Mask

_STEP = 1e-100


class Slopes(NamedTuple):
    """The derivatives of many independent items, such as the bars, by their own arguments.

    Attributes:
        keys: The key of each argument. A vector has one for each of its components.
        components: The component of its vector that each argument is.
        outputs: Each output's derivatives, (arguments, items, ...).
    """

    keys: list[str]
    components: list[int]
    outputs: dict[str, Array]

    def positions(self, of_keys: Mapping[str, Indices]) -> Indices:
        """The position of each argument of each item, (arguments, items)."""
        pairs = zip(self.keys, self.components, strict=True)
        rows = [of_keys[key].reshape(len(of_keys[key]), -1)[:, at] for key, at in pairs]
        return np.array(rows, dtype=np.intp)


def slopes(
    function: Callable[[dict[str, Array]], Mapping[str, Array]],
    values: Mapping[str, Array],
    varies: Mapping[str, Mask],
) -> Slopes:
    """The slopes of a function of arrays (items) or (items, k), for the arguments that vary.

    The function gets each array with one more axis in front, of the steps or of length 1.
    """
    arguments = list(_varying(varies))
    count = max(len(arguments), 1)
    stepped: dict[str, Any] = {key: each[None] for key, each in values.items()}
    for key in {key for key, _ in arguments}:
        stepped[key] = np.zeros((count, *values[key].shape), complex)
        stepped[key] += values[key]
    for step, (key, component) in enumerate(arguments):
        stepped[key].reshape(count, len(values[key]), -1)[step, :, component] += 1j * _STEP
    steps = np.full(len(arguments), _STEP)  # an output that depends on none has only one row
    outputs = {name: (each.imag.T / steps).T for name, each in function(stepped).items()}
    return Slopes([key for key, _ in arguments], [at for _, at in arguments], outputs)


def _varying(varies: Mapping[str, Mask]) -> Iterator[tuple[str, int]]:
    for key, mask in varies.items():
        for component in np.flatnonzero(mask.reshape(len(mask), -1).any(axis=0)).tolist():
            yield key, component
