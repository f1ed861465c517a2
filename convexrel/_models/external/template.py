"""Text with placeholders for the variables."""

import codecs
import math
import re
from pathlib import Path

from convexrel._arrays import Array
from convexrel._errors import InputError
from convexrel._models.external.field import Field, Place

_PLACEHOLDER = re.compile(r"\{\{([^{}\n]*)\}\}")
_COMMENT_MARKS = ("**", "$", "#", "!", "%", "//")
_AFTER = re.compile(r"(?P<exponent>(?:[eEdD][-+]?\d+)?) *(?P<comma>,?)")


class Template:
    """A text whose placeholders are checked on construction. The rest is copied byte for byte.

    `limit` is the most characters that the program reads of a number.
    """

    def __init__(
        self, text: str, names: tuple[str, ...], source: str, limit: float = math.inf
    ) -> None:
        self.text = text
        self._literals = _PLACEHOLDER.split(text)[::2]
        self._slots: list[Field] = []
        fields: dict[tuple[str, Place], Field] = {}
        for match in _PLACEHOLDER.finditer(text):
            key = match[1], _place(match, limit)
            try:
                if key not in fields:
                    fields[key] = Field(match[1], names, source, key[1])
            except InputError as error:
                line = text.count("\n", 0, match.start()) + 1
                raise InputError(f"{source}, line {line}, {match[0]:.80}: {error}") from None
            self._slots.append(fields[key])
        self.fields = list(fields.values())

    @classmethod
    def read(cls, path: Path, names: tuple[str, ...], limit: float = math.inf) -> "Template":
        """From a file in UTF-8, or in any code page that extends ASCII."""
        try:
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"The template cannot be read: {error}") from None
        if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise InputError(f"The template {path.name} is in UTF-16. Save it as UTF-8.")
        return cls(content.decode("utf-8-sig", "surrogateescape"), names, path.name, limit)

    def render(self, point: Array) -> str:
        """The text for one point."""
        texts = {field: field.text(point) for field in self.fields}
        filled = [*(texts[field] for field in self._slots), ""]
        return "".join(a + b for a, b in zip(self._literals, filled, strict=True))


def _place(placeholder: re.Match[str], limit: float) -> Place:
    text, start = placeholder.string, placeholder.start()
    before = text[text.rfind("\n", 0, start) + 1 : start].strip()
    after = _AFTER.match(text, placeholder.end())
    assert after is not None
    # A sign or an exponent typed beside the placeholder is part of the number.
    typed = before.endswith(("-", "+")) + len(after["exponent"])
    has_comma = bool(after["comma"]) or before.rstrip("-+ ").endswith(",")
    return Place(limit - typed, has_comma, before.startswith(_COMMENT_MARKS))
