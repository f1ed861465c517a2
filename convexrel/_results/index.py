"""The result of a search for the index."""

import math
from dataclasses import dataclass, field

from convexrel._names import acting_loads, is_switch
from convexrel._results.base import Claim, Result, describe_point, with_optimizer
from convexrel._text import LISTED, listed

LEADING = 5  # variables whose sensitivity is printed
CLAIM_IN_WORDS = {Claim.LOCAL: "local", Claim.GLOBAL: "searched globally", Claim.PROVED: "proved"}


@dataclass(frozen=True)
class Sensitivity:
    """How the index responds to the bounds of one variable.

    Attributes:
        center: The derivative of the index with respect to the variable's centre.
        radius: The derivative with respect to its radius.
        share: A radius that is 1% smaller moves the index away from zero by `share` per cent. The
            shares of the variables that are not `Fixed` add up to 1.
        fixed: Whether the variable is in a `Fixed` set. Its `share` is then not part of that sum.
    """

    center: float
    radius: float
    share: float
    fixed: bool = False


@dataclass(frozen=True, kw_only=True)
class Iteration:
    """One step of a search.

    Attributes:
        calls: The calls of g so far, including those from the store.
        index: The estimate of the index.
        design_point: The point that gives it.
        g: The true g at or beside that point.
    """

    calls: int
    index: float
    design_point: dict[str, float]
    g: float


@dataclass(frozen=True, kw_only=True)
class IndexResult(Result):
    """The index η of a convex set, or β of random variables.

    Attributes:
        index: Negative if the nominal point already fails, `inf` if no failure was found, and
            NaN if the search stopped with no point of the limit state known.
        claim: How far to trust it: "local", "global" (searched globally) or "proved".
        method: The name of the method.
        optimizer: The name of the optimiser, if the method used one.
        optimizer_index: The index that the optimiser found by itself in the last step, before a
            local solver refined it. NaN if no optimiser ran, or if it did not reach the limit
            state.
        design_point: The nearest point of the limit state, by name; empty if none is known.
        acting_loads: The pattern loads of a structure that act at the design point. In
            `design_point`, each pattern load is a variable that is 1 if it acts, and 0 if not.
        design_points: All the design points that were found within the method's `margin` of the
            index, nearest first.
        local_indices: The index of each of `design_points`.
        design_points_cut: Whether there were more design points than the method's `max_points`.
        sensitivities: For a convex set, a `Sensitivity` for each variable that is not constant.
        importance_factors: For random variables, each one's share of β², adding up to 1.
        components: The index that each check would have by itself, or NaN if that is not known. The
            governing check comes first, and the others follow in ascending order. A check of a
            nested system has its full path, such as "wind/bar 3", and that system is listed too.
        estimated_components: The checks whose index is only estimated, or not known.
        governing: The check that decides the index.
        modes_seen: How many failure modes the search saw, or `None` if the method does not look for
            them. One check may have several modes.
        history: The steps of the search.
    """

    _kind = "index"

    index: float
    claim: Claim
    method: str
    optimizer: str | None = None
    optimizer_index: float = field(init=False, repr=False)
    design_point: dict[str, float] = field(default_factory=dict)
    acting_loads: tuple[str, ...] = field(init=False, repr=False)
    design_points: tuple[dict[str, float], ...] = field(default=(), repr=False)
    local_indices: tuple[float, ...] = field(default=(), repr=False)
    design_points_cut: bool = field(default=False, repr=False)
    sensitivities: dict[str, Sensitivity] = field(default_factory=dict, repr=False)
    importance_factors: dict[str, float] = field(default_factory=dict, repr=False)
    components: dict[str, float] = field(default_factory=dict, repr=False)
    estimated_components: tuple[str, ...] = field(default=(), repr=False)
    governing: str | None = None
    modes_seen: int | None = field(default=None, repr=False)
    history: tuple[Iteration, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "acting_loads", acting_loads(self.design_point))
        last = self.history[-1] if self.history else None
        object.__setattr__(self, "optimizer_index", getattr(last, "optimizer_index", math.nan))

    def _checks_in_words(self) -> str:
        estimated, groups = set(self.estimated_components), self._groups()
        terms = [
            f"{name} ≈ {index:.3g}" if name in estimated else f"{name} = {index:.6g}"
            for name, index in self.components.items()
            if name not in groups and not math.isnan(index)
        ]
        note = " (≈ marks an estimate)" if any("≈" in term for term in terms[:LISTED]) else ""
        return listed(terms) + note

    def _unknown_checks(self) -> list[str]:
        groups = self._groups()
        return [n for n, index in self.components.items() if math.isnan(index) and n not in groups]

    def _shares(self, *, fixed: bool = False) -> dict[str, float]:
        """The shares of η or of β², largest first; with ``fixed``, those of `Fixed` variables."""
        known = {n: each.share for n, each in self.sensitivities.items() if each.fixed == fixed}
        known = {name: share for name, share in known.items() if not is_switch(name)}
        known = known if fixed else self.importance_factors or known
        finite = (item for item in known.items() if math.isfinite(item[1]))
        return dict(sorted(finite, key=lambda item: -item[1]))

    def _groups(self) -> set[str]:
        """The entries of `components` that are systems, whose own checks are listed too."""
        names = self.components
        return {n[:at] for n in names for at, sign in enumerate(n) if sign == "/"} & names.keys()

    def _answer_rows(self) -> list[tuple[str, str]]:
        shares = [f"{name} {share:.0%}" for name, share in self._shares().items()]
        fixed = [name for name, share in self._shares(fixed=True).items() if share]
        others = len(self.design_points) - 1
        more = "at least " if self.design_points_cut else ""
        alone = f"{self.optimizer_index:.6g}"
        if math.isnan(self.optimizer_index):
            alone = "did not reach the limit state"
        ran = bool(self.history and getattr(self.history[-1], "optimizer_evaluations", 0))
        return [
            ("index", f"{self.index:.6g} ({CLAIM_IN_WORDS[self.claim]})"),
            ("optimiser alone", alone if ran else ""),
            ("design point", describe_point(self.design_point)),
            ("other design points", f"{more}{others}" if others > 0 else ""),
            ("sensitivity", ", ".join(shares[:LEADING])),
            ("fixed ranges that matter", listed(fixed, LEADING)),
            ("governing check", self.governing or ""),
            ("checks by index", self._checks_in_words()),
            ("checks not known", listed(self._unknown_checks())),
            ("failure modes seen", str(self.modes_seen or "")),
            ("method", with_optimizer(self.method, self.optimizer)),
        ]
