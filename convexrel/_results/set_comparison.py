"""The shapes that were fitted to one table, side by side."""

import dataclasses
from typing import Any

from convexrel._results.base import FORMAT_VERSION, Record, to_json
from convexrel._results.index import IndexResult
from convexrel._results.table import TEXT, Table

_FORMATS = {"shape": TEXT, "volume": ".4g", "outside chance": ".0%", "η": ".4f", "status": TEXT}


@dataclasses.dataclass(frozen=True, kw_only=True)
class FittedShape(Record):
    """One row of a `SetComparison`.

    Attributes:
        shape: The name of the set's class.
        volume: The volume of the fitted set, including any margin.
        outside_chance: An estimate of the chance that one more measurement falls outside it.
        result: The result of `reliability_index` for this set.
    """

    shape: str
    volume: float
    outside_chance: float
    result: IndexResult
    _set: Any = dataclasses.field(repr=False, compare=False)
    _inputs: Any = dataclasses.field(repr=False, compare=False)

    @property
    def set(self) -> Any:
        """The fitted set."""
        return self._set

    @property
    def inputs(self) -> Any:
        """The inputs for which `result` was found: the fitted set, joined with any `others`."""
        return self._inputs


@dataclasses.dataclass(frozen=True, kw_only=True)
class SetComparison(Record):
    """What `compare_sets` found. It prints as a table.

    Attributes:
        rows: One for each shape.
    """

    _kind = "set_comparison"

    rows: tuple[FittedShape, ...]

    def to_dict(self) -> dict[str, Any]:
        """The comparison as valid JSON data."""
        rows = [to_json(row) | {"result": row.result.to_dict()} for row in self.rows]
        return {"format_version": FORMAT_VERSION, "kind": self._kind, "rows": rows}

    def __str__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    def _table(self) -> Table:
        rows = [
            (row.shape, row.volume, row.outside_chance, row.result.index, str(row.result.status))
            for row in self.rows
        ]
        return Table(_FORMATS, rows)
