"""Try many clauses on the whole set in one sweep, so that they share their common terms."""

from collections.abc import Sequence

import numpy as np

from convexrel._arrays import Array
from convexrel._certificate.arithmetic.affine import Boxes
from convexrel._certificate.arithmetic.program import Program
from convexrel._certificate.branch_and_bound.clauses import Clause
from convexrel._certificate.branch_and_bound.narrowing import cut_by_form
from convexrel._certificate.branch_and_bound.region import Region


def screen(
    region: Region, size: float, clauses: Sequence[Clause]
) -> tuple[dict[Clause, Clause], Array]:
    """The clauses that may be met, and points that are likely to meet them.

    Each clause is mapped to those of its terms that are not <= 0 throughout the set.
    """
    low, high = region.bounds(size)
    if sum(map(len, clauses)) == 1:  # there is nothing to share
        return {clauses[0]: clauses[0]}, low[:, :0]
    boxes = Boxes(low, high)
    sweep = Program([term for clause in clauses for term in clause]).relax(boxes)
    remaining, suspects = {}, [low[:, :0]]
    for clause in clauses:
        in_doubt = [term for term in clause if not sweep.defined[term][0]]
        if not in_doubt and any(sweep.ranges[term].lo[0] > 0 for term in clause):
            continue
        essential = [t for t in clause if t in in_doubt or not sweep.ranges[t].hi[0] <= 0]
        if len(clause) == 1 and not in_doubt:
            form = sweep.forms[clause[0]]
            least, most, lowest = cut_by_form(region, size, low, high, form, boxes.midpoint)
            if (least > most).any():
                continue
            suspects.append(lowest)
        remaining[clause] = tuple(essential or clause[:1])
    return remaining, np.hstack(suspects)
