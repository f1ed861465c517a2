"""Structural reliability when the inputs are known only by their bounds."""

import importlib as _importlib
import typing as _typing

from convexrel._installation import check_optimizers as _check_optimizers

if _typing.TYPE_CHECKING:
    from convexrel import methods, plot, published
    from convexrel._analyses.bounds import response_bounds
    from convexrel._analyses.certify import certify
    from convexrel._analyses.compare import compare
    from convexrel._analyses.compare_sets import compare_sets
    from convexrel._analyses.compare_suite import compare_suite
    from convexrel._analyses.design import optimize_design
    from convexrel._analyses.hybrid import hybrid_reliability
    from convexrel._analyses.index import reliability_index
    from convexrel._analyses.penalty import PenaltyObjective
    from convexrel._analyses.probability import failure_probability
    from convexrel._analyses.schedule import member_schedule
    from convexrel._app.report import write_report
    from convexrel._design.problem.choice import Choice
    from convexrel._errors import ConvergenceWarning, FailedCall, InputError
    from convexrel._evaluation.runs import read_store
    from convexrel._models.external.calculix.output import CalculixOutput
    from convexrel._models.external.model import ExternalModel
    from convexrel._models.function import Model
    from convexrel._models.structure.frame import Frame
    from convexrel._models.structure.truss import Truss
    from convexrel._models.systems import Parallel, Series
    from convexrel._results.bounds import BoundsResult
    from convexrel._results.certificate import Certificate
    from convexrel._results.comparison import Comparison
    from convexrel._results.design import DesignResult
    from convexrel._results.hybrid import HybridResult
    from convexrel._results.index import IndexResult
    from convexrel._results.probability import ProbabilityResult
    from convexrel._results.schedule import MemberSchedule
    from convexrel._results.set_comparison import SetComparison
    from convexrel._results.suite import SuiteComparison
    from convexrel._uncertainty.marginals import (
        Exponential,
        Gamma,
        Gumbel,
        Lognormal,
        Normal,
        Uniform,
        Weibull,
    )
    from convexrel._uncertainty.random import Random
    from convexrel._uncertainty.sets.correlated import Ellipsoid, Parallelepiped
    from convexrel._uncertainty.sets.custom import CustomSet
    from convexrel._uncertainty.sets.field import Field
    from convexrel._uncertainty.sets.intersection import Intersection
    from convexrel._uncertainty.sets.interval import Interval
    from convexrel._uncertainty.sets.mixed import Fixed, Mixed
    from convexrel._uncertainty.sets.polytope import Polytope
    from convexrel._uncertainty.sets.superellipsoid import Superellipsoid

__all__ = [
    "BoundsResult",
    "CalculixOutput",
    "Certificate",
    "Choice",
    "Comparison",
    "ConvergenceWarning",
    "CustomSet",
    "DesignResult",
    "Ellipsoid",
    "Exponential",
    "ExternalModel",
    "FailedCall",
    "Field",
    "Fixed",
    "Frame",
    "Gamma",
    "Gumbel",
    "HybridResult",
    "IndexResult",
    "InputError",
    "Intersection",
    "Interval",
    "Lognormal",
    "MemberSchedule",
    "Mixed",
    "Model",
    "Normal",
    "Parallel",
    "Parallelepiped",
    "PenaltyObjective",
    "Polytope",
    "ProbabilityResult",
    "Random",
    "Series",
    "SetComparison",
    "SuiteComparison",
    "Superellipsoid",
    "Truss",
    "Uniform",
    "Weibull",
    "certify",
    "compare",
    "compare_sets",
    "compare_suite",
    "failure_probability",
    "hybrid_reliability",
    "member_schedule",
    "methods",
    "optimize_design",
    "plot",
    "published",
    "read_store",
    "reliability_index",
    "response_bounds",
    "write_report",
]

# Each name is imported when it is first used, so that the command line starts at once.
_MODULES = {
    "_analyses.bounds": ["response_bounds"],
    "_analyses.certify": ["certify"],
    "_analyses.compare": ["compare"],
    "_analyses.compare_sets": ["compare_sets"],
    "_analyses.compare_suite": ["compare_suite"],
    "_analyses.design": ["optimize_design"],
    "_analyses.hybrid": ["hybrid_reliability"],
    "_analyses.index": ["reliability_index"],
    "_analyses.penalty": ["PenaltyObjective"],
    "_analyses.probability": ["failure_probability"],
    "_analyses.schedule": ["member_schedule"],
    "_app.report": ["write_report"],
    "_design.problem.choice": ["Choice"],
    "_errors": ["ConvergenceWarning", "FailedCall", "InputError"],
    "_evaluation.runs": ["read_store"],
    "_models.external.calculix.output": ["CalculixOutput"],
    "_models.external.model": ["ExternalModel"],
    "_models.function": ["Model"],
    "_models.systems": ["Parallel", "Series"],
    "_models.structure.frame": ["Frame"],
    "_models.structure.truss": ["Truss"],
    "_results.bounds": ["BoundsResult"],
    "_results.certificate": ["Certificate"],
    "_results.comparison": ["Comparison"],
    "_results.design": ["DesignResult"],
    "_results.hybrid": ["HybridResult"],
    "_results.index": ["IndexResult"],
    "_results.probability": ["ProbabilityResult"],
    "_results.schedule": ["MemberSchedule"],
    "_results.set_comparison": ["SetComparison"],
    "_results.suite": ["SuiteComparison"],
    "_uncertainty.marginals": [
        "Exponential",
        "Gamma",
        "Gumbel",
        "Lognormal",
        "Normal",
        "Uniform",
        "Weibull",
    ],
    "_uncertainty.random": ["Random"],
    "_uncertainty.sets.correlated": ["Ellipsoid", "Parallelepiped"],
    "_uncertainty.sets.custom": ["CustomSet"],
    "_uncertainty.sets.field": ["Field"],
    "_uncertainty.sets.intersection": ["Intersection"],
    "_uncertainty.sets.interval": ["Interval"],
    "_uncertainty.sets.mixed": ["Fixed", "Mixed"],
    "_uncertainty.sets.polytope": ["Polytope"],
    "_uncertainty.sets.superellipsoid": ["Superellipsoid"],
}

_check_optimizers()


def __getattr__(name: str) -> _typing.Any:
    if name == "__version__":
        return _importlib.import_module("importlib.metadata").version(__name__)
    for module, names in _MODULES.items():
        if name in names:
            return getattr(_importlib.import_module(f"{__name__}.{module}"), name)
    if name in __all__:
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
