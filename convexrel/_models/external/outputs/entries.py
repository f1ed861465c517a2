"""The kinds of entry in a user's ``outputs``."""

import re

from convexrel._errors import InputError
from convexrel._models.external.calculix.output import CalculixOutput
from convexrel._models.external.calculix.reader import CalculixReader
from convexrel._models.external.outputs.function import FunctionReader
from convexrel._models.external.outputs.pattern import PatternReader
from convexrel._models.external.outputs.reading import Reader


def reader_for(name: object, how: object) -> Reader:
    """The reader that an entry describes."""
    if not isinstance(name, str) or not name:
        raise InputError(f"The name of an output must be text, not {name!r}.")
    match how:
        case CalculixOutput():
            return CalculixReader(name, how)
        case (file, str() | re.Pattern() as pattern, *keep) if len(keep) < 2:
            return PatternReader.checked(name, file, pattern, *keep)
        case _ if callable(how):
            return FunctionReader(how)
    raise InputError(
        f"Output {name!r} must be (file, regular expression) or a function, or else a "
        f"CalculixOutput, not {how!r:.200}."
    )
