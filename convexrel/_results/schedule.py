"""The member schedule: the greatest utilisation of each member."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from convexrel._names import acting_loads, is_switch
from convexrel._results.base import Record, Result
from convexrel._results.table import TEXT, FilePath, Table, written

_COLUMNS = {"member": TEXT, "utilisation": ".3f", "check": TEXT, "combination": TEXT}
_COLUMNS |= {"nominal": ".3f"}


@dataclass(frozen=True, kw_only=True)
class Utilisation(Record):
    """The greatest utilisation of one member or limit, over the bounds and all combinations.

    Attributes:
        utilisation: Demand over capacity, which fails at 1. It is NaN for a member with no check.
        check: The check that gives it, such as "buckling".
        combination: The combination or load case that gives it, if the structure has any.
        nominal: The utilisation of that check at the nominal values, with every pattern load
            acting.
        point: The values of the variables that give it.
        acting_loads: The loads of pattern cases that act there.
        proved: With `prove=True`, a proved upper bound of the utilisation; otherwise NaN.
    """

    utilisation: float
    check: str | None = None
    combination: str | None = None
    nominal: float
    point: dict[str, float] = field(default_factory=dict, repr=False)
    acting_loads: tuple[str, ...] = field(init=False, repr=False)
    proved: float = math.nan

    def __post_init__(self) -> None:
        object.__setattr__(self, "acting_loads", acting_loads(self.point))

    @property
    def _shown_bound(self) -> float:
        """`proved`, rounded up to three decimals, so that what is shown is still a bound."""
        return float(np.ceil(self.proved * 1000) / 1000)


@dataclass(frozen=True, kw_only=True)
class MemberSchedule(Result):
    """The greatest utilisations that a search found. The true ones are never less.

    Attributes:
        scale: The factor by which the set was scaled about its centre.
        members: A `Utilisation` for each member, by its name as text.
        others: A `Utilisation` for each limit that belongs to no member: each limited displacement,
            "frequency", "buckling" of the whole structure, and "mechanism".
    """

    _kind = "schedule"

    scale: float
    members: dict[str, Utilisation]
    others: dict[str, Utilisation]

    def to_csv(self, path: FilePath = None) -> str:
        """The members and then the others as CSV, which is also written to a path if one is given.

        A name that a spreadsheet would read as a formula gets an apostrophe in front.
        """
        return written(self._table().csv(), path)

    def to_dataframe(self) -> Any:
        """The table of `to_csv` as a pandas DataFrame."""
        return self._table().dataframe()

    def __str__(self) -> str:
        return f"{self._table().text()}\n\n{super().__str__()}"

    def _repr_html_(self) -> str:
        return self._table().html() + super()._repr_html_()

    def _besides(self, names: Collection[str]) -> dict[str, float]:
        """The values of the design variables, which are all that are not in ``names``."""
        points = (each.point for each in (*self.members.values(), *self.others.values()))
        point = next(filter(None, points), {})
        return {name: x for name, x in point.items() if name not in names and not is_switch(name)}

    def _table(self) -> Table:
        every = *self.members.items(), *self.others.items()
        rows = [[name, r.utilisation, r.check, r.combination, r.nominal] for name, r in every]
        if all(math.isnan(each.proved) for _, each in every):
            return Table(_COLUMNS, rows)
        rows = [[*row, each._shown_bound] for row, (_, each) in zip(rows, every, strict=True)]
        return Table(_COLUMNS | {"proved": ".3f"}, rows)
