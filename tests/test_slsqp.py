import warnings

import numpy as np
import pytest

from convexrel._slsqp import slsqp

CLIPPING = "Values in x were outside bounds during a minimize step, clipping to bounds"


def test_only_the_warning_of_clipping_is_hidden():
    def objective(x):
        warnings.warn(CLIPPING, RuntimeWarning, stacklevel=1)  # as scipy words it
        warnings.warn("the user's own", RuntimeWarning, stacklevel=1)
        return (x[0] - 2) ** 2

    with pytest.warns(RuntimeWarning) as seen:
        found = slsqp(objective, np.zeros(1), bounds=[(-1, 1)])
    assert found.x == pytest.approx([1])
    assert {str(warning.message) for warning in seen} == {"the user's own"}
