"""The variables of any saved file, as a tree, and the named values in such a tree."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Number
from typing import Any, TypeAlias

import numpy as np

from grader.reading.decoding import normalise
from grader.reading.errors import NoResultsError, ReadError, damaged
from grader.reading.formulas.algebra import check_rows
from grader.reading.formulas.literal import parse_cells
from grader.reading.limits import Total, check_nesting, check_shape
from grader.reading.places import Place
from grader.reading.printed.other_readings import with_converted_entries
from grader.reading.printed.text import value_of_text
from grader.reading.values import Array, Formula, Found, Numbers, Unreadable, named_value, numbers, value_or_unreadable


@dataclass(frozen=True)
class Opaque:
    """An object that only its own program can open."""

    kind: str

    def explain(self, name: str) -> str:
        if self.kind.startswith("sym"):
            return f"{name} is a sym object, which only MATLAB can open. Save char({name}) or double({name}) instead."
        convert = "table2array" if self.kind == "table" else "double"
        return f"{name} is a {self.kind[:40]} object, which cannot be read. Save {convert}({name}) instead."


# A dict is a struct, and nested lists are a cell array or a struct array, row by row.
Stored: TypeAlias = "Array | float | str | Opaque | Unreadable | dict[str, Stored] | list[Stored] | None"


def arrange(items: Sequence[Stored], shape: Sequence[int]) -> Stored:
    """A cell or struct array as nested lists, from its items in MATLAB's column order."""
    if len(items) != check_shape(shape) or not shape:
        raise damaged("variable")
    if len(items) == 1:
        return items[0]
    return [list(items[row :: shape[0]]) for row in range(shape[0])] if items else []


def characters(codes: Array) -> str:
    """A char array, one line for each row."""
    rows = np.atleast_2d(codes).astype("<u2")
    return "\n".join(row.tobytes().decode("utf-16-le", "replace") for row in rows)


def variables_in(stored: Stored) -> list[Found]:
    """The named values of a saved file. Raises ReadError if it has none."""
    variables = list(flatten(stored))
    if not variables:
        raise NoResultsError("The file is empty: it holds no variables. Compute the answers, then save them again.")
    return variables


def flatten(stored: Stored, name: str = "", depth: int = 0) -> Iterator[Found]:
    """The values in a tree, each named by its path, as in `results.J` or `poses(2)`."""
    try:
        check_nesting(depth)
        stored = _as_array_if_plain(stored, depth)
        is_container = isinstance(stored, list) and _holds_separate_values(stored, depth)
    except ReadError as error:
        stored, is_container = Unreadable(str(error)), False
    if isinstance(stored, dict):
        Total.VALUES.spend(len(stored))
        for field, item in stored.items():
            yield from flatten(item, f"{name[-200:]}.{field}" if name else field, depth + 1)
    elif isinstance(stored, list) and is_container:
        items = _items(stored)
        Total.VALUES.spend(len(items))
        for number, item in enumerate(items, 1):
            yield from flatten(item, f"{name[-200:]}({number})" if len(items) > 1 else name, depth + 1)
    elif isinstance(stored, Opaque):
        # `syms g` leaves such an object in a workspace that may also hold the answer G.
        yield named_value(name, Unreadable(stored.explain(name.rpartition(".")[2])), tentative=True)
    elif isinstance(stored, Unreadable):
        yield named_value(name, stored)
    else:
        text = _text_in(stored)
        found = Found(name, "", value_or_unreadable(_value, stored), text=text.replace("\n", ", "))
        found = replace(found, place=Place(variable=name))
        yield with_converted_entries(found, text)


def _as_array_if_plain(stored: Stored, depth: int) -> Stored:
    """Nested lists of floats, which is most of what JSON holds, become an array without a look at each entry."""
    first = stored
    while isinstance(first, list) and first:
        check_nesting(depth)
        first, depth = first[0], depth + 1
    if first is stored or not isinstance(first, float):
        return stored
    array = _floats_or_none(stored)
    return stored if array is None else array


def _floats_or_none(rows: Any) -> Array | None:
    """Nested lists as an array, or None if their rows differ in length or some entry is no plain number."""
    try:
        with np.errstate(all="ignore"):
            return np.array(rows, float)
    except (ValueError, TypeError):
        return None


def _text_in(stored: Stored) -> str:
    """The entries of a value that holds text, which may have units in it."""
    items = _items(stored) if isinstance(stored, list) else [stored]
    return normalise("\n".join(map(str, items))) if str in map(type, items) else ""


def _items(rows: list[Any]) -> list[Any]:
    return [item for row in rows for item in (row if isinstance(row, list) else [row])]


def _holds_separate_values(rows: list[Any], depth: int) -> bool:
    """Whether this is a collection, and not one matrix written entry by entry or row by row."""
    items = rows
    kinds = set(map(type, items))
    while list in kinds and dict not in kinds:
        depth += 1
        check_nesting(depth)
        items = _items(items)
        kinds = set(map(type, items))
    if kinds & {dict, Opaque, Unreadable}:
        return True
    if np.ndarray not in kinds:
        return False
    shapes = {item.squeeze().shape if isinstance(item, np.ndarray) else () for item in items}
    return len(shapes) > 1 or len(shapes.pop()) > 1


def _value(stored: Any) -> Numbers | Formula:
    if isinstance(stored, str):
        return value_of_text(stored)
    if isinstance(stored, list):
        return _matrix(stored)
    if not isinstance(stored, np.ndarray | Number | None):
        raise ReadError("This is not a number, a matrix or a formula. Store the plain values.")
    value = numbers(math.nan if stored is None else stored)
    Total.NUMBERS.spend(check_shape(value.shape))
    return value


def _matrix(rows: list[Any]) -> Numbers | Formula:
    items = _items(rows)
    if items and all(isinstance(item, np.ndarray) and item.size > 1 for item in items):
        return _value(np.stack([item.ravel() for item in items]))
    array = None if items and isinstance(items[0], np.ndarray) else _floats_or_none(rows)
    if array is not None:
        return _value(array)
    if not any(isinstance(row, list) for row in rows):
        return _vector(rows)
    # A lone null stands for a row that has no values.
    width = max(len(row) for row in rows if isinstance(row, list))
    check_shape((len(rows), width))
    table = [row if isinstance(row, list) else [row] * (width if row is None else 1) for row in rows]
    check_rows([len(row) for row in table])
    return parse_cells([[_entry_text(item) for item in row] for row in table])


def _vector(items: list[Any]) -> Numbers | Formula:
    value = parse_cells([[_entry_text(item) for item in items]])
    if isinstance(value, Numbers):
        return Numbers(value.array[0])
    return Formula(value.steps, value.entries[0], value.symbols)


def _entry_text(item: Any) -> str:
    if isinstance(item, list):
        raise ReadError("The lists are not all nested in the same way. Give one list of entries for each row.")
    if isinstance(item, str):
        Total.TEXT.spend(len(item))
        if not item.strip():
            raise ReadError("The matrix has an empty entry. Write 0 where you mean zero.")
        return normalise(item)
    return repr(item.item() if isinstance(item, np.ndarray) else item)
