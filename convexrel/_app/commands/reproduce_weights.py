"""`convexrel reproduce` for the classical sizing trusses."""

from argparse import Namespace
from typing import Any

import convexrel as cr
from convexrel.published import SizingProblem

TOLERANCE = 5e-4
_LINE = "{:17}{:>11}{:>11}{:>11}{:>8} {}"
HEADING = "Least weight with no uncertainty\n" + _LINE.format(
    "", "best known", "ours", "printed", "calls", ""
)


def solve(problem: SizingProblem, arguments: Namespace) -> dict[str, Any]:
    """The row of one truss."""
    if arguments.method or arguments.unaided:
        raise cr.InputError(f"{problem.name} is a sizing problem, and takes only --optimizer.")
    truss, seed = problem.truss, arguments.seed or 0
    result = cr.optimize_design(
        truss.weight, truss, None, problem.design, optimizer=arguments.optimizer, seed=seed
    )
    copied = "name", "source", "best_weight", "printed_weight", "note"
    return {field: getattr(problem, field) for field in copied} | {
        "weight": result.cost,
        "areas": result.design,
        "calls": result.calls,
        "matched": result.converged and result.cost <= problem.best_weight * (1 + TOLERANCE),
    }


def line(row: dict[str, Any]) -> str:
    """A row under the heading."""
    weights = (row[key] for key in ("best_weight", "weight", "printed_weight"))
    texts = ("-" if weight is None else f"{weight:.2f}" for weight in weights)
    return _LINE.format(row["name"], *texts, row["calls"], "ok" if row["matched"] else "MISS")


def footer(rows: list[dict[str, Any]]) -> str:
    """The last line, which says how many weights match."""
    matches = sum(row["matched"] for row in rows)
    return f"\n{matches} of {len(rows)} match the best known weight within {TOLERANCE:.2%}."
