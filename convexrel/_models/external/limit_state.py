"""An external program as a limit state."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from convexrel._arrays import Array
from convexrel._errors import FailedCall, InputError
from convexrel._models.base import LimitState, Outcome
from convexrel._models.binding import G, bind
from convexrel._models.external import elementwise
from convexrel._models.external.outputs.reading import Reading
from convexrel._models.external.program import Program
from convexrel._models.external.rounding import InputRounding
from convexrel._models.identity import fingerprint
from convexrel._models.leaves import leaves
from convexrel._models.signature import NamesOnly, Offered
from convexrel._models.systems import Series


class ExternalLimitState(LimitState):
    """Runs the program, and gives g of its outputs."""

    rounds_inputs = True

    def __init__(self, program: Program, g: G | Mapping[str, G], names: tuple[str, ...]) -> None:
        self._program, self._rounding = program, InputRounding(program.fields, names)
        for name in program.readers.keys() & set(names):
            raise InputError(f"{name!r} is the name of both an output and a variable.")
        if isinstance(g, Mapping):
            g = Series(**{str(name): component for name, component in g.items()})
        known = NamesOnly((*program.readers, *names))
        self._g = bind(g, known)
        self._check_use(names, {name for leaf in leaves(self._g) for name in leaf.names_used})
        self.has_components = self._g.has_components or any(
            each.has_labels for each in program.readers.values()
        )

    def evaluate(self, points: Array) -> Outcome:
        return Outcome.join([self._call(point) for point in points])

    def identity(self) -> str:
        return f"program {fingerprint((*self._program.identity(), self._g.identity()))}"

    def setup(self) -> str:
        return self._program.setup()

    def set_ranges(self, nominal: Array, lower: Array, upper: Array) -> None:
        self._rounding.set_ranges(nominal, lower, upper)

    def resolution(self, point: Array) -> Array:
        return self._rounding.resolution(point)

    def as_written(self, points: Array) -> Array:
        return self._rounding.as_written(points)

    def leftover(self, point: Array) -> Array:
        return self._rounding.leftover(point)

    def _check_use(self, names: tuple[str, ...], used_by_g: set[str]) -> None:
        in_deck = {names[column] for field in self._program.fields for column in field.columns}
        self.names_used = in_deck | used_by_g
        allowed = self.names_used | (names.optional if isinstance(names, Offered) else set())
        if unused := [name for name in names if name not in allowed]:
            raise InputError(
                f"No template has a placeholder for {', '.join(unused)}, nor does g use it. "
                f"Write {{{{{unused[0]}}}}} where its value belongs, or leave the variable out."
            )
        if not in_deck:
            raise InputError("No template has a placeholder, so every run would be the same.")
        if used_by_g.isdisjoint(self._program.readers):
            raise InputError(f"g uses none of the outputs: {', '.join(self._program.readers)}.")

    def _call(self, point: Array) -> Outcome:
        try:
            readings = self._program.outputs(point)
        except FailedCall as error:
            return Outcome.failure(error)
        outcome = elementwise.evaluate(self._g, readings, point)
        if outcome.errors:
            return outcome
        rounded = [name for name, each in readings.items() if each.errors.any()]
        # A noise of 0 means "unknown". So a check that the rounding does not affect gets a tiny
        # one.
        least = np.full(outcome.values.shape, np.finfo(float).tiny if rounded else 0.0)
        noise = sum((self._effect(name, readings, point, outcome) for name in rounded), least)
        return replace(outcome, noise=noise)

    def _effect(self, name: str, readings: dict[str, Reading], point: Array, at: Outcome) -> Array:
        """How far the rounding of one output can have moved each check."""
        effect = np.zeros(at.values.shape)
        # Errors of equal sign would cancel in a difference, such as a storey's drift. So errors of
        # alternating sign are tried too.
        for sign in (1, -1) if readings[name].labels else (1,):
            moved = readings | {name: readings[name].moved(sign)}
            outcome = elementwise.evaluate(self._g, moved, point)
            if outcome.has_values and outcome.layout == at.layout:
                with np.errstate(invalid="ignore"):  # a member whose calls fail is -inf in both
                    effect = np.fmax(effect, np.abs(outcome.values - at.values))
        return np.where(np.isfinite(effect), effect, 0.0)
