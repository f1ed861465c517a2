"""Which columns of a table are the variables."""

from collections.abc import Iterable, Mapping

from convexrel._errors import InputError, unknown_name
from convexrel._names import read_names
from convexrel._tables.grid import UNSAVED, Cell
from convexrel._tables.layout import Layout, heading_key
from convexrel._tables.numerals import is_number
from convexrel._tables.words import (
    is_label_heading,
    is_missing,
    is_quantity,
    split_unit,
)

Columns = str | Iterable[str] | Mapping[str, str]
NAME_THEM = "Name the variables with columns=[...]"


def wanted_headings(columns: Columns | None) -> dict[str, str]:
    """The heading to look for under each variable's name; empty if the choice is left open."""
    if columns is None:
        return {}
    if isinstance(columns, Mapping):
        return dict(zip(read_names(list(columns)), read_names(list(columns.values())), strict=True))
    return {name: name for name in read_names(columns)}


def named_columns(layout: Layout, wanted: Mapping[str, str], source: str) -> dict[str, int]:
    """The column of each wanted heading. An exact spelling is preferred to a looser one."""
    spellings = (str.strip, lambda heading: split_unit(heading)[0], heading_key)
    positions: dict[str, int] = {}
    for name, heading in wanted.items():
        for spell in spellings:
            found = [at for at, text in enumerate(layout.headings) if spell(text) == spell(heading)]
            if found:
                break
        else:
            raise InputError(
                f"{source}: {unknown_name('column', heading, filter(None, layout.headings))}"
            )
        unit, written = split_unit(heading)[1], split_unit(layout.headings[found[0]])[1]
        if len(found) > 1:
            raise _repeated(heading, found, source)
        if unit and written and unit.casefold() != written.casefold():
            raise InputError(f"{source} has {layout.headings[found[0]]!r}, not {heading!r}.")
        if found[0] in positions.values():
            raise InputError(f"{source} has one column for both {heading!r} and another name.")
        positions[name] = found[0]
    return positions


def measured_columns(layout: Layout, source: str) -> tuple[dict[str, int], list[str]]:
    """The columns that hold measurements, and a note on each choice that could be wrong.

    One number is enough to make a column count, so that bad cells cannot make it vanish.
    """
    chosen, notes = [], []
    for at, heading in enumerate(layout.headings):
        cells = [row.at(at) for row in layout.body]
        numbers = any(map(is_number, cells))
        title = repr(heading) if heading else f"{at + 1}, which has no heading,"
        if is_label_heading(heading):
            if numbers:
                notes.append(f"Column {title} was left out as labels. {NAME_THEM} to be sure.")
        elif not numbers and UNSAVED in cells:
            notes.append(f"Column {title} was left out, as it holds {UNSAVED}.")
        elif numbers or all(is_quantity(cell) or is_missing(cell) for cell in cells):
            if all(map(is_missing, cells)):
                notes.append(f"Column {title} was left out, as it has no values.")
                continue
            chosen.append(at)
            if _may_be_labels(cells):
                notes.append(
                    f"Column {title} is used as a variable, but may only number or date the "
                    f"specimens. {NAME_THEM} to be sure."
                )
    if not chosen:
        raise InputError(f"{source} has no column of measurements. {NAME_THEM}.")
    return _by_name(layout.headings, chosen, source), notes


def _may_be_labels(cells: list[Cell]) -> bool:
    """Whether they are whole numbers that are in order, or that are distinct with few gaps."""
    texts = [str(cell).removesuffix(".0") for cell in cells]
    if len(texts) < 3 or not all(text.isdecimal() and len(text) < 20 for text in texts):
        return False
    values = list(map(int, texts))
    dense = len(set(values)) == len(values) > (max(values) - min(values)) / 1.5
    return dense or values == sorted(values)


def _by_name(headings: list[str], chosen: list[int], source: str) -> dict[str, int]:
    names = [split_unit(headings[at])[0] for at in chosen]
    if len(set(names)) < len(names):  # the brackets of "E (left)" and "E (right)" are no units
        names = [headings[at] for at in chosen]
    positions: dict[str, int] = {}
    for name, at in zip(names, chosen, strict=True):
        if positions.setdefault(name, at) != at:
            raise _repeated(name, [positions[name], at], source)
    return positions


def _repeated(heading: str, positions: list[int], source: str) -> InputError:
    first, second = positions[0] + 1, positions[1] + 1
    return InputError(f"{source}: columns {first} and {second} are both headed {heading!r}.")
