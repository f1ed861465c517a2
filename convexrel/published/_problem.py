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
        source: The paper or the collection from which it comes.
        method: The name of the method that the paper proposes; otherwise "bucher".
        optimizer: The optimiser that the paper runs it with, if it names one.
        g: A formula, a `Truss` or a `Series`. It also works with other inputs of the same names.
        inputs: A convex set or a `Random`.
        index: The true η, or the true first-order β.
        pf: For random inputs, the true probability of failure.
        printed_index: The index in the paper, if it gives one.
        printed_pf: The probability that the paper's method gives, if that is its answer.
        printed_calls: The calls of g that the paper reports.
        note: Why the paper's figure differs, and what had to be assumed.
        stand_in: Whether it replaces a problem of the paper whose data were not available.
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
    """A truss with no uncertainty, whose least weight is known. Nodes and bars count from 1.

    Attributes:
        name: Its name in `trusses()`.
        source: A publication that states the problem.
        units: The units of length, force, stress and weight.
        truss: The model. Its areas are the variables A1, A2, ..., one for each group of bars.
        arguments: The arguments of that `Truss`, from which you can build a variant.
        design: The least and greatest value of each area.
        best_weight: The least weight known, computed by SLSQP from many starts.
        best_areas: The areas of that design, whose greatest utilisation is 1.
        printed_weight: The least weight in the literature, where there is one to compare.
        note: How far the data and the printed weight have been verified.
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
