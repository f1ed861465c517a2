"""The examples of the papers behind the methods, with their true and their printed answers."""

import functools as _functools

from convexrel._errors import InputError as _InputError
from convexrel._errors import unknown_name as _unknown_name
from convexrel.published._problem import Problem, SizingProblem

__all__ = ["Problem", "SizingProblem", "get", "names", "trusses"]


def names() -> list[str]:
    """The names of all the problems, paper by paper."""
    return list(_problems())


def get(name: str) -> Problem:
    """The problem of this name, such as "ten-bar" or "girder"."""
    if not isinstance(name, str) or name not in _problems():
        if isinstance(name, str) and name in trusses():
            raise _InputError(f"{name} is a sizing problem: use cr.published.trusses()[{name!r}].")
        raise _unknown_name("published problem", name, _problems())
    return _problems()[name]


def trusses() -> dict[str, SizingProblem]:
    """The classical 10, 18, 25, 72 and 200-bar problems of least weight, by name."""
    from convexrel.published._sizing import read_problems

    return read_problems()


@_functools.cache
def _problems() -> dict[str, Problem]:
    from convexrel.published import _convex, _cross_terms, _shrinking, _weighted

    papers = _convex, _shrinking, _cross_terms, _weighted
    return {problem.name: problem for paper in papers for problem in paper.PROBLEMS}
