"""The model to which a store belongs."""

import dataclasses
import hashlib
import json
import uuid
from typing import Any

from convexrel._errors import InputError
from convexrel._evaluation.database import Database
from convexrel._models.base import LimitState
from convexrel._models.layout import Layout
from convexrel._models.leaves import leaves
from convexrel._models.systems import SystemLimitState


@dataclasses.dataclass(frozen=True)
class Owner:
    """The one row of a store's table ``model``, which is written with the first run."""

    name: str
    variables: tuple[str, ...]
    layout: Layout

    @classmethod
    def read(cls, database: Database) -> "Owner | None":
        """The owner of a store, if it has one yet."""
        row = database.execute("SELECT name, variables, layout FROM model").fetchone()
        if row is None:
            return None
        return cls(row[0], tuple(json.loads(row[1])), _layout(json.loads(row[2])))

    def write(self, database: Database) -> None:
        """Record this model as the owner of a store that has none."""
        row = self.name, json.dumps(self.variables), json.dumps(_fields(self.layout))
        database.execute("INSERT INTO model VALUES (?, ?, ?)", row)

    def mismatch(self, name: str, variables: tuple[str, ...], *, is_named: bool) -> str | None:
        """The reason why the stored runs do not belong to this model, or None if they do."""
        # With a name, the user confirms that the model is the same. That allows renamed variables,
        # but not a change of their order.
        in_place = len(variables) == len(self.variables) and all(
            new == old or new not in self.variables
            for old, new in zip(self.variables, variables, strict=True)
        )
        if variables != self.variables and not (in_place and is_named):
            return (
                f"holds the runs of the variables {', '.join(self.variables)}, in that order, "
                f"not of {', '.join(variables)}. Choose another file."
                + (self._override() if in_place else "")
            )
        if name != self.name:
            return (
                "holds the runs of another model: its name, formula, function, template or files "
                f"differ. Choose another file.{self._override()}"
            )
        return None

    def _override(self) -> str:
        return (
            " If the model still gives the same values, say so with "
            f"Model(g, name={self.name!r}) or ExternalModel(..., name={self.name!r})."
        )


def name_of(model: LimitState) -> str:
    """The name that the user gave, or else a digest of all that defines the model."""
    if model.given_name is not None:
        return model.given_name
    if isinstance(model, SystemLimitState):
        # A member's failed_call_is_failure changes the values that the system stores.
        members = model.members.items()
        return _digest(
            model.combine, [(k, name_of(m), m.failed_call_is_failure) for k, m in members]
        )
    try:
        return _digest(model.identity())
    except Exception as error:  # users' objects may be nested too deeply, or refuse inspection
        raise InputError(
            f"A store cannot tell whether this model changes ({type(error).__name__}: {error}). "
            "Give the model a name, with Model(g, name=...)."
        ) from None


def setup_of(model: LimitState) -> str:
    """A digest that must match before a stored failed call or gradient is reused.

    It covers the model and its settings, even if the model has a name.
    """
    try:
        return _digest([(leaf.identity(), leaf.setup()) for leaf in leaves(model)])
    except Exception:  # then they are reused only within this analysis
        return uuid.uuid4().hex


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


def _fields(layout: Layout) -> dict[str, Any]:
    parts = list(map(_fields, layout.parts))
    data = {"name": layout.name, "combine": layout.combine, "parts": parts}
    return data | {"has_points": True} if layout.has_points else data


def _layout(data: dict[str, Any]) -> Layout:
    parts = tuple(map(_layout, data["parts"]))
    return Layout(data["name"], data["combine"], parts, data.get("has_points", False))
