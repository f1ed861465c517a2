"""Read a store back."""

import contextlib
import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from convexrel._arrays import Array, read_only
from convexrel._errors import InputError
from convexrel._evaluation.database import Database, is_database
from convexrel._evaluation.options import StorePath, check_path
from convexrel._evaluation.owner import Owner
from convexrel._models.layout import SINGLE


@dataclass(frozen=True, eq=False)
class Runs:
    """The calls in a store, in the order in which they finished.

    Attributes:
        model: The model's name in the store.
        names: The variables.
        points: One row for each call and one column for each variable.
        g: The value of each call, which is NaN if it failed.
        components: For a system, the values of each component.
        errors: The message of each call that failed, and `None` for the others.
    """

    model: str
    names: tuple[str, ...]
    points: Array
    g: Array
    components: dict[str, Array]
    errors: tuple[str | None, ...] = field(repr=False)

    def __len__(self) -> int:
        return len(self.g)

    def to_csv(self, path: StorePath) -> None:
        """Write the variables, g, the components and the error of each call, with all digits."""
        check_path("path", path)
        if is_database(path):
            raise InputError(f"{path} is a store or another database. Choose another file.")
        header = _distinct([*self.names, "g", *self.components, "error"])
        table = np.column_stack([self.points, self.g, *self.components.values()]).tolist()
        # The byte-order mark tells a spreadsheet that names such as σ are UTF-8.
        with open(path, "w", newline="", encoding="utf-8-sig") as file:
            writer = csv.writer(file)
            writer.writerow(map(_as_text, header))
            for numbers, error in zip(table, self.errors, strict=True):
                cells = ["" if math.isnan(number) else number for number in numbers]
                writer.writerow([*cells, _as_text(error or "")])


def read_store(path: StorePath) -> Runs:
    """Read the calls that a store holds, also while an analysis is writing to it.

    Returns:
        The runs, with the attributes `names`, `points`, `g`, `components`, `errors` and `model`,
        and the method `to_csv(path)`.

    Raises:
        InputError: The file is missing, is not a store, or has a newer format.
    """
    check_path("path", path)
    database = Database(path, writing=False)
    with contextlib.closing(database.connection), database.explained():
        owner = None if database.is_empty() else Owner.read(database)
        query = "SELECT point, result, error FROM runs ORDER BY id"
        rows = database.execute(query).fetchall() if owner else []
    owner = owner or Owner("", (), SINGLE)
    layout = owner.layout
    points = database.table([row[0] for row in rows], len(owner.variables), np.nan)
    columns = read_only(database.table([row[1] for row in rows], layout.width, np.nan))
    parts = zip(layout.parts, layout.part_values(columns).T, strict=False)
    return Runs(
        model=owner.name,
        names=owner.variables,
        points=read_only(points),
        g=read_only(layout.value(columns)),
        components={part.name: values for part, values in parts if part.name},
        errors=tuple(row[2] for row in rows),
    )


def _distinct(labels: list[str]) -> Iterator[str]:
    """Headings made distinct, since a variable may itself be named g."""
    taken = set()
    for label in labels:
        while label in taken:
            label += "_"
        taken.add(label)
        yield label


def _as_text(cell: str) -> str:
    """A cell marked as text, since a spreadsheet would run one that begins like a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
