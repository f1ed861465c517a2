"""The random variables of a study file."""

import inspect
from typing import Any

import numpy as np
import scipy

from convexrel._app.study.schema import Correlation, Variable
from convexrel._app.study.validation import at, refuse_others
from convexrel._errors import InputError, unknown_name
from convexrel._names import read_names
from convexrel._uncertainty import marginals
from convexrel._uncertainty.checks import read_correlation
from convexrel._uncertainty.random import Random

SCIPY_PREFIX = "scipy:"
DISTRIBUTIONS: dict[str, Any] = {
    name.lower(): getattr(marginals, name)
    for name in ("Normal", "Lognormal", "Gumbel", "Weibull", "Gamma", "Uniform", "Exponential")
}


def build_marginal(variable: Variable) -> Any:
    """The distribution of a variable that names one."""
    given = variable.given()
    name = given.pop("distribution")
    if name.startswith(SCIPY_PREFIX):
        refuse_others(given, ["parameters"], "a distribution of scipy")
        return _from_scipy(name.removeprefix(SCIPY_PREFIX), variable.parameters or {})
    if name.lower() not in DISTRIBUTIONS:
        raise unknown_name("distribution", name, [*DISTRIBUTIONS, f"{SCIPY_PREFIX}name"])
    kind = DISTRIBUTIONS[name.lower()]
    parameters = inspect.signature(kind).parameters
    refuse_others(given, list(parameters), f"the {name} distribution")
    for key, parameter in parameters.items():
        if parameter.default is parameter.empty and key not in given:
            raise InputError(f"The {name} distribution needs {key!r}.")
    return kind(**given)


def build_random(distributions: dict[str, Any], correlations: list[Correlation]) -> Random:
    """The variables, correlated as the tables say and independent otherwise."""
    positions = {name: position for position, name in enumerate(distributions)}
    matrix = np.eye(len(positions))
    stated = np.zeros_like(matrix, dtype=bool)
    for number, table in enumerate(correlations, 1):
        with at(f"correlation[{number}]"):
            names = read_names(table.names)
            for name in names:
                if name not in positions:
                    raise unknown_name("random variable", name, positions)
            block = np.ix_(*[[positions[name] for name in names]] * 2)
            if np.triu(stated[block], 1).any():
                raise InputError("An earlier table already correlates two of these variables.")
            matrix[block], stated[block] = read_correlation(table.value, names), True
    return Random(distributions, matrix if correlations else None)


def _from_scipy(name: str, parameters: dict[str, float]) -> Any:
    families = {
        key: family
        for key, family in vars(scipy.stats).items()
        if isinstance(family, scipy.stats.rv_continuous)
    }
    if name not in families:
        raise unknown_name("continuous distribution of scipy.stats", name, families)
    shapes = (families[name].shapes or "").replace(",", " ").split()
    for key in parameters.keys() - {*shapes, "loc", "scale"}:
        raise unknown_name(f"parameter of {name}", key, [*shapes, "loc", "scale"])
    for key in set(shapes) - parameters.keys():
        raise InputError(f"{name} needs the parameter {key!r}.")
    return families[name](**parameters)
