"""Validate with pydantic, and reword its errors for the author of a study file."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Self

import pydantic

import optimizers
from convexrel._errors import InputError, unknown_name

_MOST_FAULTS = 10
_EXPECTED = {
    "float_type": "a number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
}


class Table(pydantic.BaseModel):
    """A TOML table, in which nothing is converted or ignored."""

    model_config = pydantic.ConfigDict(extra="forbid", strict=True, frozen=True, defer_build=True)

    @classmethod
    def read(cls, content: object) -> Self:
        """The validated table, or an error that gives the key of each mistake."""
        try:
            return cls.model_validate(content)
        except pydantic.ValidationError as error:
            faults = [_in_words(fault) for fault in error.errors()[:_MOST_FAULTS]]
            raise InputError("\n  ".join(faults)) from None

    def given(self) -> dict[str, Any]:
        """The keys that the file has, with their values."""
        return {key: value for key, value in self if key in self.model_fields_set}

    @pydantic.model_validator(mode="before")
    @classmethod
    def _known_keys(cls, content: object) -> object:
        if isinstance(content, dict) and cls.model_config["extra"] == "forbid":
            for key in content:
                if key not in cls.model_fields:
                    raise unknown_name("key", key, cls.model_fields)
        return content


def described(expected: str) -> pydantic.WrapValidator:
    """Give one message for a value that is none of the types of a union."""

    def validate(value: object, check: Callable[[object], object]) -> object:
        try:
            return check(value)
        except pydantic.ValidationError:
            raise ValueError(f"Expected {expected}, not {value!r:.100}.") from None

    return pydantic.WrapValidator(validate)


def table_with(key: str) -> pydantic.BeforeValidator:
    """Let text stand for a table that has this one key."""
    return pydantic.BeforeValidator(lambda given: {key: given} if isinstance(given, str) else given)


@contextlib.contextmanager
def at(key: str) -> Iterator[None]:
    """Put the key in front of the message of any input error."""
    try:
        yield
    except (InputError, optimizers.OptimizerError) as error:
        raise InputError(f"{key}: {error}") from None


def refuse_others(given: Mapping[str, object], allowed: list[str], subject: str) -> None:
    """Refuse a key that is valid in this table, but not beside the others."""
    for key in given:
        if key not in allowed:
            raise InputError(
                f"{key!r} does not go with {subject}, which takes {', '.join(allowed)}."
            )


def _in_words(fault: Mapping[str, Any]) -> str:
    # Items count from 1. A blank part is the tag of a union, which is not in the file.
    parts = (
        f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in fault["loc"] if str(p).strip()
    )
    key, value = "".join(parts).removeprefix("."), fault["input"]
    if fault["type"] == "missing":
        text = "This key is missing."
    elif fault["type"] == "value_error":
        text = str(fault["ctx"]["error"])
    elif fault["type"] == "list_type" and isinstance(value, dict) and len(fault["loc"]) == 1:
        text = f"Write [[{key}]], with double brackets."
    elif fault["type"] in _EXPECTED:
        text = f"Expected {_EXPECTED[fault['type']]}, not {value!r:.100}."
    else:
        text = f"{fault['msg']}."
    return f"{key}: {text}" if key else text
