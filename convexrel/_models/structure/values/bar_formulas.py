"""Formulas in a bar's own values, evaluated at once for all the bars that share them."""

import re
from collections.abc import Callable, Collection, Sequence

import numpy as np

from convexrel._arrays import Array, Indices, Mask
from convexrel._errors import InputError
from convexrel._models.structure.values.quantities import Quantity, read_formula


def words_of(quantity: Quantity) -> set[str]:
    """The words of a quantity's formula, each of which may be a name."""
    return set(re.findall(r"\w+", quantity.value)) if isinstance(quantity.value, str) else set()


class BarFormula:
    """One formula, and the quantities that use it, each for its own bar.

    Attributes:
        arguments: For each name and use, the position of its value among all the numbers.
        sections: The responses that it uses, such as "force". On the tape they follow the
            arguments.
    """

    def __init__(
        self,
        uses: Sequence[Quantity],
        names: Sequence[str],
        place: Callable[[str, Indices], Indices],
        sections: Collection[str] = (),
    ) -> None:
        from convexrel._expressions.tape import Tape

        self.label, text, _ = uses[0]
        own = {f"bar_{kind}": kind for kind in sections if f"bar_{kind}" not in names}
        expression = read_formula(self.label, str(text), [*names, *own])
        used = sorted(symbol.name for symbol in expression.free_symbols)
        self.names = [name for name in used if name not in own]
        self.sections = [own[name] for name in used if name in own]
        self.bars = np.array([use.bar for use in uses], dtype=np.intp)
        places = [place(name, self.bars) for name in self.names]
        self.arguments = np.array(places, dtype=np.intp).reshape(-1, len(uses))
        self.tape = Tape([expression], [*self.names, *(name for name in used if name in own)])

    def values(self, numbers: Array) -> Array:
        """Its value for each use, (m, uses), from all the numbers at m points."""
        return self.tape.broadcast([numbers[:, places] for places in self.arguments])

    def slopes(self, numbers: Array) -> Array:
        """The derivatives with respect to its arguments at one point, in their shape."""
        return self.tape.gradients(numbers[self.arguments].T, [0])[:, 0].T

    def refuse_missing(self, is_missing: Mask, bars: Sequence[object]) -> None:
        """Refuse the formula for a bar that lacks one of its arguments."""
        for name, use in np.argwhere(is_missing[self.arguments]):
            raise InputError(
                f"{self.label} uses {self.names[name]}, which is not known for bar "
                f"{bars[self.bars[use]]}. Give that bar a value for it, or give this formula "
                "only to the other bars."
            )
