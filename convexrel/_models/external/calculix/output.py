"""The public description of one result of CalculiX."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, fields

from convexrel._errors import InputError, read_fields, unknown_name, whole_number
from convexrel._models.external.calculix.quantities import QUANTITIES
from convexrel._models.external.folder import inside_folder


@dataclass(frozen=True, repr=False)
class CalculixOutput:
    """A result of CalculiX at the end of each step, as an entry of an `ExternalModel`'s `outputs`.

    Its values have labels such as "step 2/node 5". If you give one number for the step, node,
    element or mode, that part is left out of the labels. If no part remains, the output is a plain
    number.

    Attributes:
        quantity: What to read. For a displacement, "ux", "uy" or "uz", or "u" for its length. For a
            reaction, "fx", "fy" or "fz", or a name such as "total_fx" for the sum over a set. For a
            stress, "sxx", "syy", "szz", "sxy", "sxz", "syz" or "mises". For a mode, "frequency", in
            cycles per unit of time, or "buckling_factor".
        step: The number of a step, or a list of them. By default, every step.
        set: The name of a set that the deck prints. By default, every such set.
        node: One node's number.
        element: One element's number.
        mode: One mode's number, for a frequency or a buckling factor.
        file: The file to read. The job's .dat file has the stresses at the integration points. Its
            .frd file has them at the nodes, and so also on the surface.
    """

    quantity: str
    _: KW_ONLY
    step: int | Sequence[int] | None = None
    set: str | None = None
    node: int | None = None
    element: int | None = None
    mode: int | None = None
    file: str = "job.dat"

    def __post_init__(self) -> None:
        if not isinstance(self.quantity, str) or self.quantity not in QUANTITIES:
            raise unknown_name("quantity", self.quantity, QUANTITIES)
        read_fields(self, inside_folder, "file")
        if not self.file.endswith((".dat", ".frd")):
            raise InputError(f"file must be the job's .dat or .frd file, not {self.file!r}.")
        if self._is_frd and not QUANTITIES[self.quantity].kind.frd_name:
            raise InputError(f"{self.quantity} is read from the .dat file, not from {self.file}.")
        for key in "set", "node", "element", "mode":
            if getattr(self, key) is not None and key not in self._choices:
                raise InputError(
                    f"{self.quantity} in {self.file} is chosen by step and "
                    f"{' and '.join(self._choices)}, not by {key}."
                )
        if self.set is not None and not (isinstance(self.set, str) and self.set.strip()):
            raise InputError(f"set must be the name of a set, not {self.set!r:.200}.")
        numbers = [key for key in ("node", "element", "mode") if getattr(self, key) is not None]
        read_fields(self, whole_number, *numbers)
        if self.step is not None:
            read_fields(self, _steps, "step")

    def __repr__(self) -> str:
        values = ((each, getattr(self, each.name)) for each in fields(self)[1:])
        given = (f", {each.name}={value!r}" for each, value in values if value != each.default)
        return f"CalculixOutput({self.quantity!r}{''.join(given)})"

    @property
    def _is_frd(self) -> bool:
        return self.file.endswith(".frd")

    @property
    def _keys(self) -> tuple[str, ...]:
        """What identifies a row of its tables, such as ("element", "point")."""
        return ("node",) if self._is_frd else QUANTITIES[self.quantity].kind.keys

    @property
    def _choices(self) -> tuple[str, ...]:
        has_sets = not self._is_frd and self._keys != ("mode",)
        return ("set", *self._keys[:1]) if has_sets else self._keys


def _steps(name: str, given: object) -> int | tuple[int, ...]:
    if isinstance(given, Sequence) and not isinstance(given, str) and given:
        return tuple(sorted({whole_number(name, each) for each in given}))
    return whole_number(name, given)
