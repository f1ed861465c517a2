"""The inputs of g at one design, whose numbers are constants among them."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from convexrel._arrays import Array
from convexrel._results.certificate import Certificate
from convexrel._results.index import IndexResult
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.sets.interval import Interval
from convexrel._uncertainty.sets.mixed import Mixed

_Found = TypeVar("_Found", IndexResult, Certificate)


def with_constants(names: tuple[str, ...], x: Array, inputs: Uncertainty) -> Uncertainty:
    """These constants followed by the inputs, as one set on which any analysis can run."""
    if not isinstance(inputs, ConvexSet):
        return _AfterConstants(names + inputs.names, x, inputs)
    constants = Interval(names, x, 0)
    return Mixed(constants, inputs) if inputs.names else constants


def without_constants(found: _Found, inputs: Uncertainty) -> _Found:
    """A result whose points have the user's inputs alone."""

    def own(point: dict[str, float]) -> dict[str, float]:
        return {name: point[name] for name in inputs.names if point}

    changes: dict[str, Any] = {"design_point": own(found.design_point)}
    if isinstance(found, IndexResult):
        steps = (replace(step, design_point=own(step.design_point)) for step in found.history)
        changes |= {"design_points": tuple(map(own, found.design_points)), "history": tuple(steps)}
    return replace(found, **changes)


class Certain(ConvexSet):
    """No uncertain variable at all."""

    def __init__(self) -> None:
        super().__init__((), np.empty(0), np.empty(0), ())


class _AfterConstants(Uncertainty):
    def __init__(self, names: tuple[str, ...], constants: Array, inner: Uncertainty) -> None:
        super().__init__(names, inner._norm)
        self._constants, self._inner = constants, inner

    def _physical(self, u: Array) -> Array:
        constants = np.broadcast_to(self._constants, (*u.shape[:-1], len(self._constants)))
        return np.concatenate([constants, self._inner._physical(u)], axis=-1)

    def _standard(self, x: Array) -> Array:
        return self._inner._standard(x[..., len(self._constants) :])

    def _jacobian(self, u: Array) -> Array:
        return np.vstack([np.zeros((len(self._constants), len(u))), self._inner._jacobian(u)])

    def _importance(self, u: Array, gradient: Array | None) -> dict[str, float]:
        return self._inner._importance(u, gradient)
