"""All the numbers of a structure as functions of the variables, with their derivatives."""

import graphlib
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import scipy

from convexrel._arrays import Array, Indices, Mask
from convexrel._errors import InputError
from convexrel._models.structure.description import Given, Structure
from convexrel._models.structure.elements.base import Element
from convexrel._models.structure.property_table import ACTIONS, USERS
from convexrel._models.structure.values.bar_formulas import BarFormula, words_of
from convexrel._models.structure.values.matrices import Entries, cofactors
from convexrel._models.structure.values.quantities import Quantities, Quantity

Values = dict[str, Array]

_DENSE_ENTRIES = 500_000  # below this, sparse matrices cost more to build than they save


def needed(structure: Structure, keys: Collection[str], others: Iterable[Quantity] = ()) -> Given:
    """Those of the wanted properties that the structure has, and all that the formulas use."""
    found, waiting = set(keys), [*others]
    waiting += [quantity for key in keys for quantity in structure.given.get(key, [])]
    while waiting:
        formulas = {each.value: each for each in waiting if each.bar is not None}.values()
        used = {structure.own_names.get(word, "") for each in formulas for word in words_of(each)}
        waiting = [quantity for key in used - found for quantity in structure.given.get(key, [])]
        found |= used
    return {key: each for key, each in structure.given.items() if key in found}


def names_in(quantities: Iterable[Iterable[Quantity]], names: Collection[str]) -> set[str]:
    """The variables that some lists of quantities may use."""
    texts = {each.value: each for own in quantities for each in own if isinstance(each.value, str)}
    words = {word for text, each in texts.items() for word in (text.lstrip("-"), *words_of(each))}
    return words.intersection(names)


class Properties:
    """Some properties of a structure, bound to the variables.

    The *numbers* at a point are one vector: the variables, the given quantities, and what follows
    from those, which is each bar's span and length and the actions of each loading. So any
    partial derivative is a sparse row, and one Jacobian takes it to the variables.

    Attributes:
        positions: Where each value stands among the numbers, in the shape of `values`.
        varies: Which numbers depend on the variables.
        is_missing: Which numbers are not known, because a bar lacks an optional property.
        keeps_shape: The geometry of the members is the same at every point.
        eigenvalues: A cache of eigenvalues. The key is a digest of the numbers on which they
            depend.
    """

    def __init__(self, structure: Structure, given: Given, names: Sequence[str]) -> None:
        self.structure, self._variables = structure, {name: at for at, name in enumerate(names)}
        own = structure.own_names
        for name in own.keys() & names:
            if own[name].startswith(USERS):
                raise InputError(f"{name} is the name of both a variable and a property.")
        self._own = {name: key for name, key in own.items() if name not in self._variables}
        flat = [Quantity(name, name) for name in names]
        self._spans: dict[str, slice] = {}
        self.size = len(flat)
        for key, quantities in given.items():
            self._spans[key] = self._reserve(len(quantities))
            flat += quantities
        given_spans = dict(self._spans)  # a combined action takes the place of its cases
        self._spans["span"] = self._reserve(len(structure.mesh.bars) * len(structure.mesh.axes))
        self._spans["length"] = self._reserve(len(structure.mesh.bars))
        self._products, self._sums = self._combine()
        self.positions: dict[str, Any] = self.values(np.arange(self.size)[None])
        self.is_missing = np.zeros(self.size, dtype=bool)
        self.is_missing[: len(flat)] = [each.is_missing for each in flat]
        self._formulas = self._take_bar_formulas(flat, given_spans)
        self._quantities, self._given = Quantities(flat, names), len(flat)
        self.varies = self._varying()
        shaping: list[Any] = [
            self.positions[key] for key in ("span", "orientation") if key in self._spans
        ]
        self.keeps_shape = not any(self.varies[each].any() for each in shaping)
        self.eigenvalues: dict[bytes, Array] = {}
        self._rows: Array | None = None
        self._constant_jacobian: Any = None

    def formula(self, uses: Sequence[Quantity], sections: Collection[str] = ()) -> BarFormula:
        """A formula in the variables and the bars' own values, and perhaps their forces."""
        return BarFormula(uses, [*self._variables, *self._own], self._place, sections)

    def numbers(self, points: Array) -> Array:
        """All the numbers at each point, (m, size)."""
        numbers = np.empty((len(points), self.size))
        numbers[:, : self._given] = self._quantities.values(points)
        mesh = self.structure.mesh
        coordinates = numbers[:, self._spans["coordinates"]]
        with np.errstate(all="ignore"):
            spans = mesh.across(coordinates.reshape(len(points), len(mesh.nodes), -1))
            numbers[:, self._spans["span"]] = spans.reshape(len(points), -1)
            numbers[:, self._spans["length"]] = np.sqrt(np.einsum("...a,...a", spans, spans))
            for positions, formula in self._formulas:
                numbers[:, positions] = formula.values(numbers)
            if self._sums is not None:
                products = numbers[:, self._products].prod(axis=1)
                numbers[:, self._spans["length"].stop :] = (self._sums @ products.T).T
        return numbers

    def values(self, numbers: Any) -> Values:
        """Views of the numbers by key: (m, ...), or (loadings, m, ...) for an action."""
        values = {}
        for key, span in self._spans.items():
            shape, own = self.structure.shape_of(key), numbers[:, span]
            if key in ACTIONS:
                values[key] = own.reshape(len(numbers), -1, *shape).swapaxes(0, 1)
            else:
                values[key] = own.reshape(len(numbers), *shape)
        return values

    def members(self, values: Mapping[str, Array]) -> Element:
        """The members, with these values."""
        members = self.structure.element(self.structure.mesh, values, self._rows)
        if self._rows is None and self.keeps_shape:
            self._rows = members.rows[:1].copy()
        return members

    def jacobian(self, numbers: Array) -> Any:
        """The derivatives (size, n) of the numbers at one point, dense or sparse."""
        if self._constant_jacobian is not None:
            return self._constant_jacobian
        whole = self._quantities.jacobian(numbers[: len(self._variables)]).copy()
        whole.resize(self.size, whole.shape[1])
        if whole.shape[0] * whole.shape[1] <= _DENSE_ENTRIES:
            whole = whole.toarray()
        if steps := self._partial_derivatives(numbers):
            matrix, term = steps.matrix().tocsr(), whole
            while ((term := matrix @ term) != 0).sum():  # the chain rule, a link at a time
                whole = whole + term
        has_formulas = self._quantities.has_formulas or bool(self._formulas)
        if self.keeps_shape and not has_formulas and (self.varies[self._products].sum(0) < 2).all():
            self._constant_jacobian = whole
        return whole

    def _reserve(self, count: int) -> slice:
        self.size += count
        return slice(self.size - count, self.size)

    def _place(self, name: str, bars: Indices) -> Indices:
        if name in self._variables:
            return np.full(len(bars), self._variables[name])
        return bars + int(self._spans[self._own[name]].start)

    def _combine(self) -> tuple[Indices, Any]:
        """The positions of the three factors of each share, and the matrix that sums the shares."""
        if "factors" not in self._spans:
            return np.empty((3, 0), dtype=np.intp), None
        structure, first, rows = self.structure, self.size, []
        for key in (key for key in ACTIONS if key in self._spans):
            starts = [self._spans[each].start for each in (key, "factors", "switches")]
            count = len(structure.loadings) * math.prod(structure.shape_of(key))
            shares = np.array(list(structure.shares(key)), dtype=np.intp).reshape(-1, 4)
            rows.append(shares + np.array([self.size - first, *starts]))
            self._spans[key] = self._reserve(count)
        targets, *products = np.vstack(rows).T
        entries = np.ones(len(targets)), (targets, np.arange(len(targets)))
        shape = self.size - first, len(targets)
        return np.array(products), scipy.sparse.csc_array(entries, shape)

    def _varying(self) -> Mask:
        varies, mesh = np.zeros(self.size, dtype=bool), self.structure.mesh
        varies[: self._given] = self._quantities.varies
        spans = varies[self.positions["coordinates"][0, mesh.ends]].any(axis=1)
        varies[self._spans["span"]], varies[self._spans["length"]] = spans.ravel(), spans.any(1)
        for positions, formula in self._formulas:
            varies[positions] = varies[formula.arguments].any(axis=0)
        if self._sums is not None:
            varies[self._spans["length"].stop :] = self._sums @ varies[self._products].any(0) > 0
        return varies

    def _partial_derivatives(self, numbers: Array) -> Entries:
        """The partial derivatives of each derived number, by the numbers from which it follows."""
        entries, at = Entries(self.size, self.size), self.positions

        def add(rows: Indices, columns: Indices, slopes: Array) -> None:
            if (varies := self.varies[columns]).any():
                entries.add(rows, columns, np.where(varies, slopes, 0.0))

        spans, lengths = at["span"][0], at["length"][0, :, None]
        ends = at["coordinates"][0, self.structure.mesh.ends]
        add(spans[:, None], ends, np.array([[-1.0], [1.0]]))
        add(lengths, spans, numbers[spans] / numbers[lengths])
        for positions, formula in self._formulas:
            if self.varies[positions].any():
                add(positions, formula.arguments, formula.slopes(numbers))
        if self._sums is not None:
            others = cofactors(numbers[self._products])
            add(self._spans["length"].stop + self._sums.indices, self._products, others)
        return entries

    def _take_bar_formulas(
        self, flat: list[Quantity], spans: dict[str, slice]
    ) -> list[tuple[Indices, BarFormula]]:
        """Take the formulas that use a bar's own values out of ``flat``, leaving zeros there.

        They are returned in an order in which each comes after those that it uses.
        """
        users: dict[tuple[str, object], dict[int, Quantity]] = defaultdict(dict)
        for name, span in spans.items():
            for position, quantity in enumerate(flat[span], span.start):
                if quantity.bar is not None and not self._own.keys().isdisjoint(words_of(quantity)):
                    users[name, quantity.value][position] = quantity
                    flat[position] = quantity._replace(value=0.0)
        formulas = {key: self.formula(list(uses.values())) for key, uses in users.items()}
        owner = {position: key for key, uses in users.items() for position in uses}
        graph = {
            key: {owner[at] for at in formula.arguments.ravel().tolist() if at in owner}
            for key, formula in formulas.items()
        }
        try:
            order = list(graphlib.TopologicalSorter(graph).static_order())
        except graphlib.CycleError as error:
            key, needs = error.args[1][-1], error.args[1][-2]
            used = zip(formulas[key].names, formulas[key].arguments.tolist(), strict=True)
            name = next(name for name, places in used if needs in map(owner.get, places))
            raise InputError(
                f"{formulas[key].label}: Unknown variable {name!r} there, since it would depend on "
                "itself."
            ) from None
        for key in order:
            if not key[0].startswith(USERS):
                formulas[key].refuse_missing(self.is_missing, self.structure.mesh.bars)
            self.is_missing[list(users[key])] = self.is_missing[formulas[key].arguments].any(axis=0)
        return [(np.array(list(users[key])), formulas[key]) for key in order]
