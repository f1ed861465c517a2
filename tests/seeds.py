"""The seeds of a test on random cases, of which only the first few run by default."""

import pytest


def seeds(*, quick=0, thorough=0, slow=0):
    marks = [()] * quick + [pytest.mark.thorough] * thorough + [pytest.mark.slow] * slow
    return [pytest.param(seed, marks=mark) for seed, mark in enumerate(marks)]
