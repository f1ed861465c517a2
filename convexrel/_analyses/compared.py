"""Read the problems, seeds and budgets of a comparison, in any form that a user may give."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from convexrel import published
from convexrel._analyses.design import read_problem
from convexrel._analyses.setup import require, with_patterns
from convexrel._comparison.cases import Case, DesignCase
from convexrel._comparison.fairness import Terms
from convexrel._errors import InputError, _as_float, flag, unknown_name, whole_number
from convexrel._evaluation.options import Options
from convexrel._models.binding import bind
from convexrel._search.method import Method
from convexrel._uncertainty.base import Uncertainty
from optimizers import Optimizer


def listed(argument: str, value: Any) -> list[Any]:
    """One item or many as a list, which must not be empty."""
    many = isinstance(value, Iterable) and not isinstance(value, str)
    items = list(value) if many else [value]
    if not items:
        raise InputError(f"{argument} is empty, so there is nothing to compare.")
    return items


def read_terms(evaluations: object, warm_start: object) -> Terms:
    """The budget and the kind of start that every optimiser gets in a minimisation."""
    budget = None if evaluations is None else whole_number("evaluations", evaluations)
    return Terms(budget, flag("warm_start", warm_start))


def read_seeds(seeds: Any, common: Options) -> list[Options]:
    """The options of a run with each seed."""
    if not isinstance(seeds, Iterable) or getattr(seeds, "ndim", 1) == 0:
        seeds = range(common.seed, common.seed + whole_number("seeds", seeds))
    return [replace(common, seed=one, progress=False) for one in listed("seeds", seeds)]


def label(configured: Method | Optimizer) -> str:
    """The name of a method or an optimiser, with the options that differ from its defaults."""
    changed = []
    for field in dataclasses.fields(configured):
        factory, value = field.default_factory, repr(getattr(configured, field.name))
        default = field.default if factory is dataclasses.MISSING else factory()
        if field.init and default is not dataclasses.MISSING and value != repr(default):
            changed.append(f"{field.name}={value}")
    return configured.name + (f"({', '.join(changed)})" if changed else "")


def read_cases(g: Any, inputs: object, tol: float | None, reference: object) -> list[Case]:
    """The problems of a comparison. They are checked without calling g."""
    if inputs is not None:
        cases = [_case(None, (g, inputs), tol)]
    elif isinstance(g, Mapping):
        cases = [_case(str(name), g[name], tol) for name in listed("The dict of problems", g)]
    else:
        cases = [_case(None, each, tol) for each in listed("The list of problems", g)]
    names = [case.name for case in cases]
    if len(cases) > 1 and (not all(names) or len(set(names)) < len(names)):
        raise InputError("Each problem needs a name of its own. Give them in a dict, by name.")
    if len(set(map(type, cases))) > 1:
        raise InputError(
            "Design problems and reliability problems cannot be in one comparison. Compare them "
            "separately."
        )
    if reference is None:
        return cases
    if len(cases) > 1:
        raise InputError("reference is the answer of one problem, so leave it out for several.")
    if not math.isfinite(_as_float(reference)):
        raise InputError(f"reference must be a number, not {reference!r:.200}.")
    return [replace(cases[0], reference=_as_float(reference))]


def _case(name: str | None, given: Any, tol: float | None) -> Case:
    if isinstance(given, str):
        try:
            is_convex = given in published.names() or given in published.suite()
            sizing = {} if is_convex else published.trusses()
            given = sizing.get(given) or published.get(given)
        except InputError as error:
            raise InputError(f"{error} If it is a formula, give its inputs too.") from None
    reference = None
    if isinstance(given, published.SizingProblem):
        name, reference, truss = name or given.name, given.best_weight, given.truss
        given = {"cost": truss.weight, "g": truss, "design": given.design}
    if isinstance(given, Mapping):
        return _design_case(name, given, tol, reference)
    if isinstance(given, published.Problem):
        name, reference, given = name or given.name, given.index, (given.g, given.inputs)
    if not (isinstance(given, tuple | list) and len(given) == 2):
        raise InputError(
            f"A problem is g with its inputs, or the name of a published one, not {given!r:.200}."
        )
    g, inputs = given
    require("inputs", inputs, Uncertainty)
    inputs = with_patterns(inputs, g)
    return Case(name, bind(g, inputs.names), inputs, tol, reference)


def _design_case(
    name: str | None, given: Mapping[str, Any], tol: float | None, reference: float | None
) -> DesignCase:
    keys = "cost", "g", "inputs", "design", "target", "start", "constraints"
    for key in given.keys() - set(keys):
        raise unknown_name("argument of a design problem", key, keys)
    arguments: Any = map(given.get, keys)
    model, brief, targets = read_problem(*arguments)
    if len(targets) > 1:
        raise InputError("A design problem in a comparison can have only one target.")
    return DesignCase(name, model, brief.inputs, tol, reference, brief, targets[0])
