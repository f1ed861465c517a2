"""A graph of operations. A forward sweep encloses values, and a backward one slopes and errors."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from convexrel._arrays import Array, Mask
from convexrel._certificate.arithmetic import clock
from convexrel._certificate.arithmetic.affine import Boxes, Form, Weights, narrowed
from convexrel._certificate.arithmetic.kinks import Where
from convexrel._certificate.arithmetic.operations import Operation
from convexrel._certificate.arithmetic.ranges import ONE, Range, ival, known

_HUGE = 1e100  # stands in for infinity where shares are taken


@dataclass(frozen=True, eq=False)
class Term:
    """An operation on other terms. A term with no operation is the coordinate `row`."""

    operation: Operation | None
    operands: tuple["Term", ...] = ()
    row: int = 0


class Relaxation(NamedTuple):
    """The results of a forward sweep in affine forms, for each term."""

    forms: dict[Term, Form]
    ranges: dict[Term, Range]
    defined: dict[Term, Mask]
    weights: dict[Term, Weights]
    own_errors: dict[Term, Array]


class Program:
    """Some output terms, and all the terms on which they rest, each after its operands."""

    def __init__(self, outputs: Sequence[Term]) -> None:
        self.outputs = tuple(outputs)
        ordered: dict[Term, None] = {}
        pending = list(outputs)
        while pending:  # no recursion, since a long product is a deep graph
            if missing := [term for term in pending[-1].operands if term not in ordered]:
                pending += missing
            else:
                ordered[pending.pop()] = None
        self.terms = list(ordered)
        self.workspace = max((t.operation.workspace for t in ordered if t.operation), default=0)

    def enclose(self, coordinates: Range) -> tuple[Range, Mask]:
        """The range of the first output over each box, and whether it has a value throughout."""
        ranges, defined = self.ranges(coordinates)
        return ranges[self.outputs[0]], defined[self.outputs[0]]

    def ranges(self, coordinates: Range) -> tuple[dict[Term, Range], dict[Term, Mask]]:
        """As `enclose`, for every term."""
        ranges: dict[Term, Range] = {}
        defined: dict[Term, Mask] = {}
        count = coordinates.shape[1]
        for term in _timed(self.terms):
            if term.operation is None:
                ranges[term] = coordinates[term.row]
            else:
                values = known(term.operation.range([ranges[each] for each in term.operands]))
                ranges[term] = values if values.shape else values + np.zeros(count)
            defined[term] = _defined(term, ranges, defined, count)
        return ranges, defined

    def relax(self, boxes: Boxes) -> Relaxation:
        """The affine form of every term."""
        sweep = Relaxation({}, {}, {}, {}, {})
        for term in _timed(self.terms):
            if term.operation is None:
                form = boxes.coordinate(term.row)
            else:
                operands = [sweep.forms[each] for each in term.operands]
                form, weights = term.operation.relax(boxes, operands)
                pairs = zip(weights, operands, strict=True)
                inherited = sum(np.fmax(np.abs(weight) * each.error, 0) for weight, each in pairs)
                sweep.weights[term] = weights
                sweep.own_errors[term] = np.maximum(np.fmin(form.error - inherited, _HUGE), 0)
                values = term.operation.range([each.range for each in operands])
                form = narrowed(form, known(values))
            sweep.forms[term], sweep.ranges[term] = form, form.range
            sweep.defined[term] = _defined(term, sweep.ranges, sweep.defined, len(form.center))
        return sweep

    def gradient(self, ranges: dict[Term, Range], output: Term, shape: tuple[int, ...]) -> Range:
        """An enclosure of an output's slopes over each box in which it has a value throughout."""
        low, high = np.zeros(shape), np.zeros(shape)
        adjoints = {output: ONE}
        for term in _timed(reversed(self.terms)):
            if (adjoint := adjoints.pop(term, None)) is None:
                continue
            if term.operation is None:
                low[term.row], high[term.row] = adjoint.lo, adjoint.hi
                continue
            partials = term.operation.partials([ranges[each] for each in term.operands])
            for operand, partial in zip(term.operands, partials, strict=True):
                share = adjoint * known(partial)
                adjoints[operand] = adjoints[operand] + share if operand in adjoints else share
        return ival.Interval(low, high)

    def branching_scores(
        self, sweep: Relaxation, importance: Sequence[Array], in_doubt: Mask
    ) -> Array:
        """How much each coordinate adds to the outputs' errors. It only guides the splitting.

        In the boxes `in_doubt`, it measures instead how much each coordinate affects the terms that
        may have no value.
        """
        scores = np.zeros_like(sweep.forms[self.outputs[0]].slopes)
        adjoints = dict(zip(self.outputs, importance, strict=True))
        faults: dict[Term, Array] = {}
        any_doubt = in_doubt.any()
        for term in _timed(reversed(self.terms)):
            adjoint, fault = adjoints.pop(term), faults.pop(term, 0.0)
            if term.operation is None:
                scores[term.row] = fault
                continue
            own, weights = sweep.own_errors[term], sweep.weights[term]
            added = np.fmin(np.abs(adjoint) * own, _HUGE)
            if any_doubt:
                begins = ~sweep.defined[term]
                # A `where` counts as a cause itself, because deciding its condition may rule out
                # the branch that has no value.
                for each in () if isinstance(term.operation, Where) else term.operands:
                    begins &= sweep.defined[each]
                own, added = np.where(begins, _HUGE, own), np.where(in_doubt, begins, added)
            widths = [
                np.fmin(sweep.ranges[t].hi - sweep.ranges[t].lo, _HUGE) for t in term.operands
            ]
            shares = [
                (np.abs(weight) * width + own + 1 / _HUGE) * (width > 0)
                for weight, width in zip(weights, widths, strict=True)
            ]
            parts = term.operation.error_shares([sweep.ranges[each] for each in term.operands])
            if parts is not None:
                for each, part in zip(term.operands, parts / parts.sum(axis=0), strict=True):
                    faults[each] = faults.get(each, 0.0) + np.fmax(added * part, 0)
                added = np.where(parts.any(axis=0), 0.0, added)
            per_share = (fault + added) / sum(shares, np.zeros_like(own))
            for each, weight, share in zip(term.operands, weights, shares, strict=True):
                adjoints[each] = adjoints.get(each, 0.0) + adjoint * weight
                faults[each] = faults.get(each, 0.0) + np.fmax(per_share * share, 0)
        return scores


def _timed(terms: Iterable[Term]) -> Iterator[Term]:
    for term in terms:
        clock.check()
        yield term


def _defined(term: Term, ranges: dict[Term, Range], defined: dict[Term, Mask], count: int) -> Mask:
    everywhere = np.ones(count, dtype=bool)
    if term.operation is None:
        return everywhere
    operands = [ranges[each] for each in term.operands]
    return everywhere & term.operation.defined(operands, [defined[each] for each in term.operands])
