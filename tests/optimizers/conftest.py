import numpy as np
import pytest

from optimizers import _registry


@pytest.fixture(autouse=True)
def _forget_plugins(monkeypatch):
    monkeypatch.setattr(_registry, "_registered", dict(_registry._BUILT_IN))


class Recorder:
    """A function of one point or of many that keeps every point it was given."""

    def __init__(self, f=lambda x: ((x - 0.3) ** 2).sum(axis=-1)):
        self.f = f
        self.batches = []

    def __call__(self, x):
        self.batches.append(np.array(x, ndmin=2))
        return self.f(x)

    @property
    def points(self):
        return np.vstack(self.batches)


@pytest.fixture(scope="session")
def recorded():
    return Recorder
