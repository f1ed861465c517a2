"""The model as every search sees it: in standard coordinates, with its modes and its slopes."""

from convexrel._search.problem.base import Nearest, Problem, Root

__all__ = ["Nearest", "Problem", "Root"]
