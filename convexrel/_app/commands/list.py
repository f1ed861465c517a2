"""`convexrel list`."""

import textwrap
from argparse import Namespace
from typing import TextIO

import optimizers
from convexrel import methods, published
from convexrel._analyses.probability import ESTIMATORS
from convexrel._app.study.distributions import DISTRIBUTIONS, SCIPY_PREFIX
from convexrel._app.study.schema import VERBS
from optimizers._libraries import LIBRARIES


def command(arguments: Namespace, out: TextIO) -> bool:
    """Print every name that a study file or a flag can take."""
    groups = {
        "analyses": [*VERBS],
        "index methods": [*methods._BY_NAME],
        "probability methods": [*ESTIMATORS],
        "optimisers": [*optimizers.available(), *(f"{name}:NAME" for name in LIBRARIES)],
        "distributions": [*DISTRIBUTIONS, f"{SCIPY_PREFIX}name"],
        "published problems": published.names(),
        "suite convex": [*published.suite()],
        "sizing problems": [*published.trusses()],
    }
    for label, names in groups.items():
        lines = textwrap.wrap(", ".join(names), 58, break_on_hyphens=False)
        print(f"{label:21}" + f"\n{'':21}".join(lines), file=out)
    return True
