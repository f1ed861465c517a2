"""`convexrel reproduce`."""

import dataclasses
import itertools
import json
import math
import textwrap
from argparse import Namespace
from typing import Any, TextIO

import numpy as np

import convexrel as cr
import optimizers
from convexrel._analyses.index import choose_method
from convexrel._app.commands import reproduce_weights
from convexrel._arrays import Array
from convexrel._models.binding import G, bind
from convexrel._published_methods.confirm import FixedPointMethod
from convexrel._results.base import FORMAT_VERSION, to_json, with_optimizer
from convexrel._search.method import Method
from convexrel.published import Problem

_TOLERANCE = 0.003
_WIDTH = 80
_LINE = "{:15}{:>8}{:>9}{:>9}{:>6}{:>9}{:>6}{:>8}{:>6} {}"
_LEGEND = (
    "Each problem is solved with {}, and with the default search (auto). Both see the model as a "
    "black box with no gradient. The index is eta for a convex set and beta for random variables."
)
_ALONE = " The column 'alone' has the optimiser's index before a local solver refines it."
_UNAIDED = " With --unaided, 'ours' is not refined, and is not verified on the true g."
# The population and the iterations of `goa` in Li, Wang & Su (2022).
_PAPERS_SWARMS = {
    "convex-1": (30, 1000),
    "convex-2": (30, 1000),
    "ten-bar": (60, 5000),
    "girder": (80, 6000),
}


def command(arguments: Namespace, out: TextIO) -> bool:
    """Solve the published problems, and return whether every answer matches the true one."""
    names = arguments.names or cr.published.names()
    sizing = cr.published.trusses() if set(names) - set(cr.published.names()) else {}
    problems = [cr.published.get(name) for name in names if name not in sizing]
    rows, weights = [], []
    for _, group in itertools.groupby(problems, lambda problem: problem.source):
        for position, problem in enumerate(group):
            rows.append(_solve(problem, arguments))
            if not arguments.json:
                heading = _heading(problem, rows[-1]["method"]) if position == 0 else []
                print(*heading, _line(rows[-1]), sep="\n", file=out, flush=True)
    if rows and not arguments.json:
        print(*_footer(rows, arguments), sep="\n", file=out)
    for position, name in enumerate(name for name in names if name in sizing):
        weights.append(reproduce_weights.solve(sizing[name], arguments))
        if not arguments.json:
            heading = ["", reproduce_weights.HEADING.rstrip()] if position == 0 else []
            print(*heading, reproduce_weights.line(weights[-1]), sep="\n", file=out, flush=True)
    matched = all(row["matched"] for row in rows + weights)
    if arguments.json:
        whole = {"format_version": FORMAT_VERSION, "kind": "reproduction", "matched": matched}
        print(json.dumps(to_json(whole | {"problems": rows + weights}), indent=2), file=out)
    elif weights:
        print(reproduce_weights.footer(weights), file=out)
    return matched


def _solve(problem: Problem, arguments: Namespace) -> dict[str, Any]:
    g, seed = _black_box(problem), arguments.seed or 0
    method, optimizer = _choose(problem, arguments)
    ours = cr.reliability_index(g, problem.inputs, method=method, optimizer=optimizer, seed=seed)
    auto = cr.reliability_index(g, problem.inputs, seed=seed)
    faults = [
        f"{result.method} {'is wrong' if result.converged else 'did not converge'}. "
        f"{result.message}"
        for result in (ours, auto)
        if not (result.converged and abs(result.index - problem.index) <= _TOLERANCE)
    ]
    copied = "name", "source", "printed_index", "printed_calls", "note", "stand_in"
    return {field: getattr(problem, field) for field in copied} | {
        "true_index": problem.index,
        "method": with_optimizer(ours.method, ours.optimizer),
        "index": ours.index,
        "optimizer_index": ours.optimizer_index,
        "unaided": arguments.unaided,
        "calls": ours.calls,
        "auto_index": auto.index,
        "auto_calls": auto.calls,
        "matched": not faults,
        "faults": faults,
    }


def _choose(problem: Problem, arguments: Namespace) -> tuple[Method, optimizers.Optimizer | None]:
    """The paper's method and optimiser, or those of the flags."""
    method, optimizer = choose_method(
        arguments.method or problem.method,
        arguments.optimizer or (None if arguments.method else problem.optimizer),
    )
    if not arguments.unaided:
        return method, optimizer
    if not isinstance(method, FixedPointMethod):
        raise cr.InputError(f"--unaided is for a scheme or 'form', not for {method.name!r}.")
    if optimizer is not None and isinstance(method, cr.methods.Scheme):
        method = dataclasses.replace(method, polish=False)
        if optimizer.name == problem.optimizer:
            population, iterations = _PAPERS_SWARMS[problem.name]
            optimizer = optimizers.get(optimizer, population=population, iterations=iterations)
    return dataclasses.replace(method, verify=False), optimizer


def _black_box(problem: Problem) -> G:
    """g as a plain function, so that its calls count as the paper's do."""
    model = bind(problem.g, problem.inputs.names)

    def g(x: Array) -> float:
        outcome = model.evaluate(np.atleast_2d(x))
        return float(outcome.layout.value(outcome.values[0]))

    return g


def _heading(problem: Problem, method: str) -> list[str]:
    labels = "true", "ours", "alone", "calls", "auto", "calls", "printed", "calls"
    columns = _LINE.format("", *labels, "")
    title = textwrap.wrap(f"{problem.source}; ours is {method}", _WIDTH, break_on_hyphens=False)
    return ["", *title, columns.rstrip()]


def _line(row: dict[str, Any]) -> str:
    def index(key: str) -> str:
        return "-" if row[key] is None or math.isnan(row[key]) else f"{row[key]:.4f}"

    return _LINE.format(
        row["name"] + ("*" if row["stand_in"] else ""),
        *(index("true_index"), index("index"), index("optimizer_index"), row["calls"]),
        *(index("auto_index"), row["auto_calls"]),
        *(index("printed_index"), row["printed_calls"] or "-"),
        "ok" if row["matched"] else "MISS",
    )


def _footer(rows: list[dict[str, Any]], arguments: Namespace) -> list[str]:
    legend = _LEGEND.format(f"{arguments.method or 'the method of its paper'} (ours)")
    paragraphs = [legend + _ALONE + _UNAIDED * arguments.unaided]
    if any(row["stand_in"] for row in rows):
        paragraphs.append("* This is a stand-in: a similar problem, and not the paper's own.")
    paragraphs += [f"{row['name']}: {row['note']}" for row in rows if row["note"]]
    paragraphs += [f"MISS {row['name']}: {fault}" for row in rows for fault in row["faults"]]
    matches = sum(row["matched"] for row in rows)
    paragraphs.append(f"{matches} of {len(rows)} match the true index within {_TOLERANCE}.")
    return ["\n" + textwrap.fill(paragraph, _WIDTH) for paragraph in paragraphs]
