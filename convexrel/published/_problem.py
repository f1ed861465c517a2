"""One published example, of reliability or of sizing."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from convexrel._models.binding import G
    from convexrel._models.structure.truss import Truss
    from convexrel._uncertainty.base import Uncertainty


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A limit state and its inputs, ready for any analysis, with the known answers.

    Attributes:
        name: Its name in `names()` or in `suite()`.
        title: What it is, in a few words.
        source: The paper.
        method: The name of the method that the paper proposes; otherwise "bucher".
        optimizer: The optimiser that the paper runs it with, if it names one.
        g: A formula, a `Truss` or a `Series`. It takes any inputs with the same names.
        inputs: A convex set or a `Random`.
        index: The true η, or the true first-order β.
        pf: For random inputs, the true probability of failure.
        printed_index: The index in the paper, if it gives one.
        printed_pf: The probability that the paper's method gives, if that is its answer.
        printed_calls: The calls of g that the paper reports.
        note: Why the paper's figure differs, and what had to be assumed.
        stand_in: It is not the paper's own problem, whose data could not be recovered.
        tags: For a problem of the suite, what makes it hard, such as "kinks".
    """

    name: str
    title: str
    source: str
    method: str
    optimizer: str | None = None
    g: "G"
    inputs: "Uncertainty" = field(repr=False)
    index: float
    pf: float | None = None
    printed_index: float | None = None
    printed_pf: float | None = None
    printed_calls: int | None = None
    note: str = ""
    stand_in: bool = False
    tags: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SizingProblem:
    """A truss under certain loads, whose least weight is known. Nodes and bars count from 1.

    Attributes:
        name: Its name in `trusses()`.
        source: A publication that states the problem.
        units: Those of length, force, stress and weight.
        truss: Its areas are the variables A1, A2, ..., one for each group of bars.
        arguments: Those of that `Truss`, from which to build a variant.
        design: The least and greatest value of each area.
        best_weight: The least weight known, computed by SLSQP from many starts.
        best_areas: The areas of that design, whose greatest utilisation is 1.
        printed_weight: The least weight in the literature, where there is one to compare.
        note: How far the data and that figure have been verified.
    """

    name: str
    source: str
    units: str
    truss: "Truss"
    arguments: dict[str, Any] = field(repr=False)
    design: dict[str, tuple[float, float]] = field(repr=False)
    best_weight: float
    best_areas: dict[str, float] = field(repr=False)
    printed_weight: float | None
    note: str
