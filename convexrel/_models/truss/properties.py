"""All the numbers of a truss as functions of the variables, with their derivatives."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from convexrel._arrays import Array
from convexrel._models.truss.frame import Frame
from convexrel._models.truss.quantities import Quantities, Quantity, read_formula

# Each property that a truss has, flattened: as it was given, as numbers, and as derivatives.
Given = dict[str, list[Quantity]]
Values = dict[str, Array]
Jacobians = dict[str, Any]

OWN = ("bar_length", "bar_area")
_DENSE_ENTRIES = 200_000  # below this, sparse matrices cost more to build than they save


class Properties:
    """The properties of a truss, bound to the variables.

    For m points their values have these shapes. An action has its load cases first.

        coordinates                               (m, nodes, axes)
        normals                                   (m, inclined, axes, axes)
        loads, settlements                        (cases, m, nodes, axes)
        gravity                                   (cases, m, axes)
        temperature, lack_of_fit                  (cases, m, bars)
        area, modulus, density, expansion, ...    (m, bars)
        limits                                    (m, limits)
    """

    def __init__(self, frame: Frame, given: Given, names: Sequence[str]) -> None:
        self._frame = frame
        stops = np.cumsum([len(each) for each in given.values()]).tolist()
        self._spans = {
            key: slice(stop - len(given[key]), stop) for key, stop in zip(given, stops, strict=True)
        }
        flat = [quantity for each in given.values() for quantity in each]
        self._formulas = _take_bar_formulas(flat, self._spans["area"], names)
        self._quantities = Quantities(flat, names)
        self.moves_nodes = bool(self._quantities.varies[self._spans["coordinates"]].any())

    def values(self, points: Array) -> Values:
        """Each property at each point."""
        flat = self._quantities.values(points)
        nodes, axes = self._frame.fixed.shape
        values = {key: flat[:, span] for key, span in self._spans.items()}  # views of flat
        coordinates = values["coordinates"].reshape(len(points), nodes, axes)
        if self._formulas:
            with np.errstate(all="ignore"):
                lengths = self._frame.measure(coordinates)[0]
            for formula in self._formulas:
                found = formula.tape.values(formula.arguments(points, lengths, values["area"]))
                flat[:, formula.positions] = found.reshape(len(points), -1)
        values["coordinates"] = coordinates
        if "normals" in values:
            values["normals"] = values["normals"].reshape(len(points), -1, axes, axes)
        bars = len(self._frame.bars)
        of_a_case = {"loads": (nodes, axes), "settlements": (nodes, axes), "gravity": (axes,)}
        for key, shape in (of_a_case | {"temperature": (bars,), "lack_of_fit": (bars,)}).items():
            if key in values:
                values[key] = values[key].reshape(len(points), -1, *shape).swapaxes(0, 1)
        return values

    def jacobians(self, point: Array, values: Values) -> Jacobians:
        """The derivatives (flattened property, n) at one point, and those of the bars' "length".

        They are all dense, or all sparse.
        """
        whole = self._quantities.jacobian(point)
        lengths, directions = self._frame.measure(values["coordinates"])
        if dense := whole.shape[0] * whole.shape[1] <= _DENSE_ENTRIES:
            whole = whole.toarray()
        of_lengths = self._frame.along(directions[0]) @ whole[self._spans["coordinates"]]
        if self._formulas:
            partial = self._partial_derivatives(point, lengths, values["area"], whole.shape[0])
            cuts = len(point), len(point) + len(self._frame.bars)
            whole = whole + partial[:, : cuts[0]] + partial[:, cuts[0] : cuts[1]] @ of_lengths
            whole = whole + partial[:, cuts[1] :] @ whole[self._spans["area"]]
            whole = whole if dense else whole.tocsr()
        return {key: whole[span] for key, span in self._spans.items()} | {"length": of_lengths}

    def _partial_derivatives(self, point: Array, lengths: Array, areas: Array, count: int) -> Any:
        """Those of the bars' formulas with respect to the variables, the lengths and the areas."""
        entries, rows, columns, bars = [], [], [], len(self._frame.bars)
        for each in self._formulas:
            slopes = each.tape.gradients(each.arguments(point[None], lengths, areas), [0])[:, 0]
            own = len(point) + each.bars[:, None] + [0, bars]
            entries.append(slopes.ravel())
            rows.append(np.repeat(each.positions, slopes.shape[1]))
            columns.append(np.hstack([np.tile(each.columns, (len(own), 1)), own]).ravel())
        places = np.concatenate(rows), np.concatenate(columns)
        shape = count, len(point) + 2 * bars
        return scipy.sparse.csr_array((np.concatenate(entries), places), shape)


class _BarFormula:
    """A formula in a bar's own length or area, evaluated for all the bars that share it at once."""

    def __init__(self, users: dict[int, Quantity], names: Sequence[str], *, is_area: bool) -> None:
        from convexrel._expressions.tape import Tape

        label, text, _ = next(iter(users.values()))
        own = [name for name in OWN[: 1 if is_area else 2] if name not in names]
        expression = read_formula(label, str(text), [*names, *own])
        used = sorted({symbol.name for symbol in expression.free_symbols} - set(own))
        self.positions = np.array(list(users))
        self.bars = np.array([quantity.bar for quantity in users.values()])
        self.columns = np.array([names.index(name) for name in used], dtype=np.intp)
        self.tape = Tape([expression], [*used, *(name if name in own else "" for name in OWN)])

    def arguments(self, points: Array, lengths: Array, areas: Array) -> Array:
        """A row for each point and bar: the variables, then the length and the area."""
        variables = np.repeat(points[:, self.columns], len(self.bars), axis=0)
        own = lengths[:, self.bars].ravel(), areas[:, self.bars].ravel()
        return np.column_stack([variables, *own])


def _take_bar_formulas(
    flat: list[Quantity], areas: slice, names: Sequence[str]
) -> list[_BarFormula]:
    """Replace these in ``flat`` by zero. The areas come first, since the others may use them."""
    own = set(OWN).difference(names)
    users: dict[tuple[bool, str], dict[int, Quantity]] = defaultdict(dict)
    for position, quantity in enumerate(flat):
        text = quantity.value
        if isinstance(text, str) and quantity.bar is not None and own & {*re.findall(r"\w+", text)}:
            users[areas.start <= position < areas.stop, text][position] = quantity
            flat[position] = quantity._replace(value=0.0)
    return [_BarFormula(users[key], names, is_area=key[0]) for key in sorted(users, reverse=True)]
