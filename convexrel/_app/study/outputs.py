"""The keys of an external program's outputs in a study file."""

from typing import Annotated

from pydantic import Discriminator, Tag

from convexrel._app.study.validation import Table, described


class CalculixTable(Table):
    """The arguments of `CalculixOutput`, with its quantity under the key `calculix`."""

    calculix: str
    step: Annotated[int | list[int], described("a step's number or a list of them")] | None = None
    set: str | None = None
    node: int | None = None
    element: int | None = None
    mode: int | None = None
    file: str | None = None


_FORMS = described('[file, pattern] or "file.py:function", or a table with the key calculix')
Output = Annotated[
    Annotated[CalculixTable, Tag("")] | Annotated[str | list[str], _FORMS, Tag(" ")],
    Discriminator(lambda given: "" if isinstance(given, dict) else " "),
]
