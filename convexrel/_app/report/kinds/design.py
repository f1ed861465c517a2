"""The report of a design: its own tables and plots, and then the tables of its index."""

import math
from collections.abc import Iterator
from functools import partial

from convexrel import plot
from convexrel._app.report.figures import Plot
from convexrel._app.report.kinds.base import Inputs, Presenter, Subject
from convexrel._app.report.kinds.index import IndexPresenter
from convexrel._app.report.tables import Table, number
from convexrel._app.report.wording import CLAIMS, UNVERIFIED, Verdict
from convexrel._design.problem.targets import OTHERS
from convexrel._results.design import DesignResult
from convexrel._search.settings import DEFAULT_TOL
from convexrel.plot._style import symbol


class DesignPresenter(Presenter[DesignResult]):
    """Says whether the design meets its target, and which checks and bounds decide it."""

    def verdict(self, inputs: Inputs, has_checks: bool) -> Verdict:
        result, letter = self.result, symbol(inputs[0])
        target, cost = f"{letter} ≥ {result.target:g}", f"Its cost is {result.cost:.6g}"
        if result.targets:
            target = ", ".join(
                f"{letter} ≥ {each:g} for {_checks_of(key)}" for key, each in result.targets.items()
            )
        if not result.converged:
            misses = _is_below(result.index, result.target) or bool(_missed_targets(result))
            headline = f"The design {'misses' if misses else 'is not established for'} {target}"
            meaning = cost + (
                "." if math.isnan(result.index) else f", and {letter} = {result.index:.5g}."
            )
            return Verdict("bad" if misses else "doubt", headline, meaning, UNVERIFIED)
        caveat = "It is the cheapest that was found, which does not rule out a cheaper one."
        if math.isinf(result.index):
            meaning = f"{result.message} {cost}. {caveat}"
            return Verdict(
                "neutral",
                "The design meets every check",
                meaning,
                "g was evaluated at this design.",
            )
        meaning = f"{cost}, and an independent search gives {letter} = {result.index:.5g}. {caveat}"
        return Verdict("good", f"The design meets {target}", meaning, CLAIMS[result.claim])

    def tables(self, subject: Subject) -> Iterator[Table]:
        result = self.result
        yield from _design_tables(result)
        if result.reliability:
            least, tol = subject.required, 0.0
            if least is None:  # a higher target of only some checks is marked in its own table
                least, tol = min(result.targets.values(), default=result.target), DEFAULT_TOL
            yield from IndexPresenter(result.reliability).tables_against(least, subject, tol)

    def plots(self, subject: Subject) -> Iterator[Plot]:
        result = self.result
        if len(result.history) > 1:
            yield Plot(partial(plot.design_history, result), "Cost and index by iteration.", 3.2)
        if len(result.curve) > 1:
            yield Plot(partial(plot.cost_curve, result), "The cost of each target.", 3.2)

    def design_values(self, inputs: object) -> dict[str, float]:
        return self.result.design

    def design_point(self) -> dict[str, float]:
        return self.result.reliability.design_point if self.result.reliability else {}


def _checks_of(key: str) -> str:
    return "the other checks" if key == OTHERS else key


def _is_below(index: float, target: float) -> bool:
    return index < target * (1 - DEFAULT_TOL)


def _missed_targets(result: DesignResult) -> list[int]:
    """The positions in `indices` of the kinds of check that miss their target."""
    pairs = enumerate(result.indices.items())
    return [at for at, (key, index) in pairs if _is_below(index, result.targets[key])]


def _design_tables(result: DesignResult) -> Iterator[Table]:
    """The design, its active checks and constraints, and the results for each target."""
    rows = [[name, label, ""] for name, label in result.sections.items()]
    for name, value in result.design.items():
        side = result.active_bounds.get(name)
        rows.append([name, f"at its {side} bound" if side else "", number(value)])
    note = "If you round a size, check the rounded design again."
    yield Table("The design", ["variable", "", "value"], rows, note, text_columns=2)
    active = [[name, "check"] for name in result.active_checks]
    active += [[name, "constraint"] for name in result.active_constraints]
    if active:
        yield Table("Active checks and constraints", ["name", "kind"], active, text_columns=2)
    if result.indices:
        rows = [
            [_checks_of(key), number(result.targets[key]), number(index)]
            for key, index in result.indices.items()
        ]
        caption, headings = "The target of each kind of check", ["checks", "target", "index"]
        yield Table(caption, headings, rows, marked=_missed_targets(result))
    if result.curve:
        rows = [
            [number(r.target), "met" if r.converged else "NOT MET", number(r.cost), number(r.index)]
            for r in result.curve
        ]
        yield Table("Each target", ["target", "", "cost", "index"], rows, text_columns=2)
