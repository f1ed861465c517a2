"""What can be read, and how it follows from the printed columns."""

from dataclasses import dataclass

import numpy as np

from convexrel._arrays import Array


@dataclass(frozen=True, eq=False)
class Kind:
    """One kind of printed table.

    Attributes:
        title: How its heading begins in the .dat file.
        keys: What the leading columns of that file identify, such as the element and the point.
        width: The number of columns with values, which follow those.
        request: The keywords with which a deck prints the table to the .dat file.
        frd_name: The table's name in the .frd file, or "" if that file never has it.
        frd_request: The keywords with which a deck writes the table to the .frd file.
    """

    title: str
    keys: tuple[str, ...]
    width: int
    request: str
    frd_name: str = ""
    frd_request: str = ""


DISPLACEMENTS = Kind("displacements", ("node",), 3, "*NODE PRINT of U", "DISP", "*NODE FILE of U")
FORCES = Kind("forces", ("node",), 3, "*NODE PRINT of RF", "FORC", "*NODE FILE of RF")
TOTALS = Kind("total force", (), 3, "*NODE PRINT of RF with TOTALS=YES")
STRESSES = Kind("stresses", ("element", "point"), 6, "*EL PRINT of S", "STRESS", "*EL FILE of S")
FREQUENCIES = Kind("frequencies", ("mode",), 4, "a *FREQUENCY step")
BUCKLING = Kind("buckling factors", ("mode",), 1, "a *BUCKLE step")


@dataclass(frozen=True, eq=False)
class Quantity:
    """One column of a table, or the length of `matrix` times a row of it."""

    kind: Kind
    column: int = 0
    matrix: Array | None = None

    def of(self, values: Array, errors: Array) -> tuple[Array, Array]:
        """The value in each row and a bound on its rounding error, from the printed numbers."""
        if self.matrix is None:
            return values[:, self.column], errors[:, self.column]
        return (
            np.linalg.norm(values @ self.matrix.T, axis=1),
            np.linalg.norm(errors @ np.abs(self.matrix.T), axis=1),
        )


# The differences of the normal stresses, and the three shear stresses in any order.
_MISES = np.zeros((6, 6))
_MISES[:3, :3] = (np.eye(3) - np.roll(np.eye(3), 1, axis=1)) / np.sqrt(2)
_MISES[3:, 3:] = np.sqrt(3) * np.eye(3)


def _columns(kind: Kind, *names: str) -> dict[str, Quantity]:
    return {name: Quantity(kind, column) for column, name in enumerate(names)}


QUANTITIES = {
    **_columns(DISPLACEMENTS, "ux", "uy", "uz"),
    "u": Quantity(DISPLACEMENTS, matrix=np.eye(3)),
    **_columns(FORCES, "fx", "fy", "fz"),
    **_columns(TOTALS, "total_fx", "total_fy", "total_fz"),
    **_columns(STRESSES, "sxx", "syy", "szz", "sxy", "sxz", "syz"),
    "mises": Quantity(STRESSES, matrix=_MISES),
    "frequency": Quantity(FREQUENCIES, 2),  # after the eigenvalue and the angular frequency
    "buckling_factor": Quantity(BUCKLING),
}
