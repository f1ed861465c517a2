"""scipy's SLSQP, for every caller in the library."""

import warnings
from collections.abc import Callable
from typing import Any

import scipy

from convexrel._arrays import Array


def slsqp(objective: Callable[..., Any], start: Array, **arguments: Any) -> Any:
    """`scipy.optimize.minimize` with this method, and the same arguments and result.

    In scipy 1.14 a step may pass a bound by a rounding error. scipy clips it, as it should,
    but with a warning on which the user cannot act.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
        return scipy.optimize.minimize(objective, start, method="SLSQP", **arguments)
