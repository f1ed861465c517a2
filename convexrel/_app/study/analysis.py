"""The call of the library that a study's [analysis] stands for."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any, Self

import convexrel as cr
import optimizers
from convexrel import methods
from convexrel._analyses.probability import ESTIMATORS
from convexrel._app.study.reader import Study
from convexrel._app.study.requirement import check_requirement
from convexrel._app.study.schema import VERBS, Choice, Settings
from convexrel._app.study.validation import at, refuse_others
from convexrel._errors import InputError, unknown_name, whole_number
from convexrel._results.base import Result

_CONVEX, _RANDOM, _BOTH = "bounded variables", "random variables", "random and bounded variables"
_TAKES = {
    "index": [_CONVEX, _RANDOM],
    "probability": [_RANDOM],
    "bounds": [_CONVEX],
    "certify": [_CONVEX],
    "hybrid": [_BOTH],
    "compare": [_CONVEX, _RANDOM],
    "design": [_CONVEX, _RANDOM],
}
_WITHOUT_INDEX = ("bounds", "compare")


class _ModelReached(Exception):
    """An analysis has accepted its arguments, and has come to its first call."""


def options_of(kind: str) -> list[str]:
    """The keys that an analysis takes: the options of its function."""
    taken = set(inspect.signature(getattr(cr, VERBS[kind])).parameters)
    taken |= {"workers"} if "executor" in taken else set()
    taken |= set() if kind in _WITHOUT_INDEX else {"require"}
    return [key for key in Settings.model_fields if key in taken]


@dataclasses.dataclass(frozen=True)
class Analysis:
    """A function of the library with its options, and the index that the study requires."""

    study: Study
    kind: str
    options: dict[str, Any]
    required: float | None

    @classmethod
    def plan(cls, study: Study, settings: dict[str, Any]) -> Self:
        """Check that the settings suit each other and the variables."""
        options = dict(settings)
        has = _RANDOM if isinstance(study.inputs, cr.Random) else _CONVEX
        has = _BOTH if len(study.parts) == 2 else has
        kind = options.pop("kind", None) or (
            "design" if study.design else _implied_kind(has, options)
        )
        with at("analysis"):
            if kind != "compare" and (kind == "design") != bool(study.design):
                raise InputError(
                    f"A study with a [design] table takes the kind 'design', not {kind!r}."
                    if study.design
                    else "The kind 'design' needs a [design] table."
                )
            if has not in _TAKES[kind]:
                suitable = ", ".join(repr(each) for each in _TAKES if has in _TAKES[each])
                raise InputError(f"A study of {has} takes the kind {suitable}, not {kind!r}.")
            refuse_others(options, options_of(kind), f"the kind {kind!r}")
            required = options.pop("require", None)
            if required is not None:
                check_requirement(required)
                if kind == "certify" and required > 0:
                    options["at_least"] = required
            if "workers" in options:
                options["executor"] = whole_number("workers", options.pop("workers"))
        for key, build in (("method", _method), ("optimizer", _optimizer)):
            with at(f"analysis.{key}"):
                if key in options:
                    options[key] = build(options[key])
                if f"{key}s" in options:
                    options[f"{key}s"] = [build(choice) for choice in options[f"{key}s"]]
        return cls(study, kind, options, required)

    def run(self) -> Result:
        """Do the analysis."""
        return self._call(self.study.g, self.options)

    def rehearse(self) -> None:
        """Run the analysis up to its first call of g, so that it checks its options."""
        options = {k: value for k, value in self.options.items() if k not in ("store", "executor")}
        try:
            with at("analysis"):
                if self.kind == "certify":  # it needs the real g, so a short time limit stops it
                    limit = min(options.get("max_seconds", 1), 1e-3)
                    self._call(self.study.g, options | {"max_seconds": limit})
                else:
                    self._call(_stop, {k: value for k, value in options.items() if k != "prove"})
        except _ModelReached:
            pass

    def _call(self, g: object, options: dict[str, Any]) -> Result:
        verb: Callable[..., Result] = getattr(cr, VERBS[self.kind])
        if self.study.design:
            return verb(g=g, inputs=self.study.inputs, **self.study.design, **options)
        return verb(g, *self.study.parts, **options)


def _implied_kind(has: str, options: dict[str, Any]) -> str:
    """The analysis of a study that names none."""
    if has == _BOTH:
        return "hybrid"
    method = options["method"].name if "method" in options else None
    samples = "target_cov" in options or method in ESTIMATORS.keys() - methods._BY_NAME.keys()
    return "probability" if samples and has == _RANDOM else "index"


def _stop(*point: object) -> float:
    raise _ModelReached


def _method(choice: Choice) -> Any:
    options = choice.model_extra
    if not options:
        return choice.name
    if choice.name not in methods._BY_NAME:
        raise unknown_name("method with options", choice.name, methods._BY_NAME)
    kind = methods._BY_NAME[choice.name]
    known = inspect.signature(kind).parameters
    for key in options.keys() - known.keys():
        raise unknown_name(f"option of {choice.name}", key, known)
    return kind(**options)


def _optimizer(choice: Choice) -> optimizers.Optimizer:
    return optimizers.get(choice.name, **choice.model_extra or {})
