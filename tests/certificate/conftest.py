import numpy as np
import pytest


@pytest.fixture(scope="module")
def quiet():
    """Silence numpy as the proof's callers do, for the tests that call its parts."""
    with np.errstate(all="ignore"):
        yield
