"""scipy's SLSQP, for every caller in the library."""

from collections.abc import Callable
from typing import Any

import scipy

from convexrel._arrays import Array
from optimizers._stdlib import silenced


def slsqp(objective: Callable[..., Any], start: Array, **arguments: Any) -> Any:
    """`scipy.optimize.minimize` with this method, and the same arguments and result.

    A step may pass a bound by a rounding error. scipy clips it, as it should, but with a warning
    on which the user cannot act.
    """
    with silenced("Values in x were outside bounds", RuntimeWarning):
        return scipy.optimize.minimize(objective, start, method="SLSQP", **arguments)
