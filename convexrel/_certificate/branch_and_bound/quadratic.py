"""Prove a quadratic positive on the whole set at once, by Lagrange multipliers (the S-procedure).

On a single ellipsoid this test is exact, in any dimension and for any number of design points.
"""

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._certificate.arithmetic import terms
from convexrel._certificate.arithmetic.functions import Power
from convexrel._certificate.arithmetic.operations import Linear, Product
from convexrel._certificate.arithmetic.program import Program, Term
from convexrel._certificate.arithmetic.ranges import (
    ONE,
    Range,
    column_sums,
    ival,
    matrix_product,
    middle,
)
from convexrel._certificate.branch_and_bound.region import Region
from convexrel._uncertainty.norm import Norm

_MOST_COORDINATES = 200
_DESCENT_STEPS = 300


def is_positive_quadratic(term: Term, region: Region, size: float) -> bool:
    """Whether a term is quadratic and is proved positive on the scaled set.

    The term must have a value throughout. Every set that is not an ellipsoid is replaced by the
    symmetric box that holds it.
    """
    count = region.dimension
    program = Program([_without_root(term, ival.Interval(*region.bounds(size)))])
    if count > _MOST_COORDINATES or _degree(program) != 2:
        return False
    # With y = B v, a block's squared size is vᵀ G v, and both B and G are enclosed.
    basis, gram = ival.Interval(np.eye(count)), ival.Interval(np.eye(count))
    for ball in region.balls:
        images = matrix_product(ball.correlation, ball.inverse_factor.T)
        rows = slice(ball.rows[0], ball.rows[-1] + 1)
        _assign(basis, rows, images)
        _assign(gram, rows, matrix_product(ball.inverse_factor, images))
    quadratic = _homogeneous(program, basis * region.outer_sizes(size))
    if not np.isfinite(quadratic.wid).all():
        return False
    multipliers = _multipliers(middle(quadratic), region.outer)
    # Adding μ (vᵀ G v − 1) for each block cannot raise the quadratic anywhere in the set.
    penalty = ival.Interval(np.zeros((count + 1, count + 1)))
    _assign(penalty, slice(1, None), gram * multipliers[region.outer.block_of])
    _assign(penalty, slice(0, 1), -column_sums(ival.Interval(multipliers[:, None])))
    return _is_positive_definite(quadratic + penalty)


def _without_root(term: Term, box: Range) -> Term:
    """a² − k² q in place of a − k √q, as in von Mises' criterion, if a > 0 throughout a box."""
    if not isinstance(term.operation, Linear):
        return term
    factors = dict(zip(term.operands, term.operation.factors, strict=True))
    for root in factors:
        if isinstance(root.operation, Power) and root.operation.exponent.equal(ONE / 2):
            others = [(factor, each) for each, factor in factors.items() if each is not root]
            rest = terms.linear(others, term.operation.constant)
            if Program([rest]).enclose(box)[0].lo[0] > 0:
                square = terms.product([rest, rest])
                return terms.linear([(ONE, square), (-ival.sqr(factors[root]), root.operands[0])])
            break
    return term


def _degree(program: Program) -> float:
    degrees: dict[Term, float] = {}
    for term in program.terms:
        inner = [degrees[operand] for operand in term.operands]
        match term.operation:
            case None:
                degrees[term] = 1
            case Linear(has_value=True):
                degrees[term] = max(inner, default=0)
            case Product():
                degrees[term] = sum(inner)
            case Power(exponent=exponent) if exponent.equal(2 * ONE):
                degrees[term] = 2 * inner[0]
            case _:
                return np.inf
    return degrees[program.outputs[0]]


def _homogeneous(program: Program, basis: Range) -> Range:
    """M with term(basis v) = (1, v)ᵀ M (1, v), from the gradients at 0 and at the basis."""
    origin = ((0, 0), (1, 0))
    points = ival.Interval(np.pad(basis.lo, origin), np.pad(basis.hi, origin))
    (term,), (ranges, _) = program.outputs, program.ranges(points)
    gradients = matrix_product(_transposed(basis), program.gradient(ranges, term, points.shape))
    linear = gradients[:, :1] / 2
    matrix = ival.Interval(np.zeros((len(basis) + 1, len(basis) + 1)))
    _assign(matrix, slice(0, 1), ranges[term][0])
    _assign(matrix, slice(1, None), gradients[:, 1:] / 2 - linear)
    for ends, values in ((matrix.lo, linear.lo), (matrix.hi, linear.hi)):
        ends[0, 1:] = ends[1:, 0] = values[:, 0]
    return matrix


def _multipliers(matrix: Array, norm: Norm) -> Array:
    """A multiplier for each block: those of a local minimum, times the best common factor."""
    linear, square = matrix[0, 1:], matrix[1:, 1:]
    scale = np.abs(matrix).sum(axis=0).max()
    step = 1 / (np.linalg.norm(square, 2) + 1e-9 * scale)
    nudge = np.linalg.eigh(square).eigenvectors[:, 0] + 1e-3  # to leave a saddle point
    v = norm.extreme(1e-3 * scale * nudge - linear)
    for _ in range(_DESCENT_STEPS):
        v = norm.project(v - step * (linear + square @ v), 1.0)
    local = norm.block_sizes(linear + square @ v) + 1e-12 * scale
    penalty = np.diag(np.r_[-local.sum(), local[norm.block_of]])
    best = scipy.optimize.minimize_scalar(
        lambda factor: -np.linalg.eigvalsh(matrix + factor * penalty)[0],
        bounds=(0, 2),
        options={"xatol": 1e-12},
    )
    return np.asarray(np.fmax(best.x * local, 0.0))


def _is_positive_definite(matrix: Range) -> bool:
    """Prove a matrix positive definite, by diagonal dominance in its rounded eigenvectors."""
    vectors = np.linalg.eigh(middle(matrix)).eigenvectors
    rotated = matrix_product(vectors.T, matrix_product(matrix, vectors))
    beside = ival.Interval(np.where(np.eye(len(vectors), dtype=bool), 0.0, rotated.mag))
    return bool((np.diag(rotated.lo) > column_sums(beside).hi).all())


def _assign(matrix: Range, block: slice, values: Range) -> None:
    matrix.lo[block, block], matrix.hi[block, block] = values.lo, values.hi


def _transposed(matrix: Range) -> Range:
    return ival.Interval(matrix.lo.T, matrix.hi.T)
