"""The examples of the papers behind the methods, and a standard suite, with their true answers."""

import functools as _functools

from convexrel._errors import InputError as _InputError
from convexrel._errors import unknown_name as _unknown_name
from convexrel.published._problem import Problem, SizingProblem

__all__ = ["Problem", "SizingProblem", "get", "names", "suite", "trusses"]


def names() -> list[str]:
    """The names of the papers' examples, paper by paper."""
    return list(_problems())


def get(name: str) -> Problem:
    """The problem of this name, such as "ten-bar", or "RP53/interval" from the suite."""
    if isinstance(name, str) and name in _problems():
        return _problems()[name]
    if isinstance(name, str) and name in _convex_suite():
        return _convex_suite()[name]
    if isinstance(name, str) and name in trusses():
        raise _InputError(f"{name} is a sizing problem: use cr.published.trusses()[{name!r}].")
    raise _unknown_name("published problem", name, _problems() | _convex_suite())


def suite(name: str = "convex") -> dict[str, Problem]:
    """The problems of a standard suite, by name. `certify` has proved the index of each."""
    if not isinstance(name, str) or name != "convex":
        raise _unknown_name("suite", name, ["convex"])
    return dict(_convex_suite())


def trusses() -> dict[str, SizingProblem]:
    """The classical 10, 18, 25, 72 and 200-bar problems of least weight, by name."""
    from convexrel.published._sizing import read_problems

    return read_problems()


@_functools.cache
def _problems() -> dict[str, Problem]:
    from convexrel.published import _convex, _cross_terms, _shrinking, _weighted

    papers = _convex, _shrinking, _cross_terms, _weighted
    return {problem.name: problem for paper in papers for problem in paper.PROBLEMS}


@_functools.cache
def _convex_suite() -> dict[str, Problem]:
    from convexrel.published._suite import convex_suite

    return convex_suite()
