"""The other ways to read a printed value, for the answer's shape to choose from."""

import re
from dataclasses import replace

import numpy as np

from grader.reading.numerals import may_be_thousands, respelled, unit_of_each_number
from grader.reading.page_numbers import page_number_in
from grader.reading.printed.written_values import other_readings
from grader.reading.units import asked_for
from grader.reading.values import Formula, Found, Numbers, Unreadable, rearranged

# After a single number, "deg" is a degree sign.
_FINAL_UNIT = re.compile(r"(?:(?<=[\d\])']) ?[(\[]?([cm]?m|rad)|(?<=[\])']) ?[(\[]?deg(?:rees)?)[)\]]?\s*+$")
_NUMPY_DIGITS = re.compile(r"\.\d{8}")
_SIGNED_LINES = re.compile(r".++(?:\n *+[-+] .++)++")
_LARGEST_TYPESET_TABLE = 400


def with_readings(found: Found, text: str) -> Found:
    """The value with its other readings. `text` is what it was read from."""
    value = found.value
    if isinstance(value, Unreadable):
        return found
    unit = _FINAL_UNIT.search(text[-20:])
    if unit and isinstance(value, Numbers):
        factor, asked = asked_for().conversion(unit[1] or "deg")
        if factor != 1:
            return _in_other_unit(found, Numbers(value.array * factor), asked)
    found = with_converted_entries(found, text)
    if len(value.shape) == 3 and value.shape[2] == 1 and min(value.shape[:2]) > 1 and "atrix" in text:
        return _list_of_columns(found, value)
    if may_be_thousands(text.strip()):
        whole = Numbers(np.array(float(text.replace(",", ""))))
        found = replace(found, rivals=(replace(found, name=f"{found.name} (with a thousands mark)", value=whole),))
    others = other_readings(text, value)
    if _may_be_wrapped_list(value, text):
        others.append(rearranged(value, np.ravel))
    elif isinstance(value, Numbers) and len(value.shape) == 2 and "[" not in text:
        others = others or _without_counters(value, text)
    elif isinstance(value, Formula) and value.shape[1:] == (1,) and _SIGNED_LINES.fullmatch(text.strip()):
        others.append(_sum_of_entries(value))
    elif isinstance(value, Formula) and _has_row_names(value):
        others += _without_row_names(value)
    return replace(found, other_values=tuple(others)) if others else found


def _sum_of_entries(column: Formula) -> Formula:
    """Lines that each start with a sign may be the entries of a column, or the terms of one formula."""
    steps = list(column.steps)
    total, *terms = column.entries.ravel().tolist()
    for term in terms:
        steps.append(("add", total, term))
        total = len(steps) - 1
    return replace(column, steps=tuple(steps), entries=np.array(total))


def _may_be_wrapped_list(value: Numbers | Formula, text: str) -> bool:
    """Python's list of six that wraps after three looks like MATLAB's matrix of two rows."""
    is_table = len(value.shape) == 2 and min(value.shape) > 1
    if not is_table or text.count("[") != 1 or ";" in text:
        return False
    return text.count(",\n") == value.shape[0] - 1 or bool(_NUMPY_DIGITS.search(text))


def with_converted_entries(found: Found, text: str) -> Found:
    """If some entries are in another unit than the task's, add a converted rival, so that the student is asked."""
    if not isinstance(found.value, Numbers) or not ("m" in text or "rad" in text):
        return found
    units = unit_of_each_number(respelled(text).replace("*1e", "e"))
    conversions = {unit: asked_for().conversion(unit) for unit in units if unit}
    foreign = [conversion for conversion in conversions.values() if conversion[0] != 1]
    if not foreign:
        return found
    # Where the numbers in the text are not the entries one for one, as with fractions, one unit holds for all.
    factor, asked = foreign[0]
    factors = np.array(factor)
    if len(units) == found.value.array.size:
        factors = np.reshape([conversions[unit][0] if unit else 1 for unit in units], found.value.shape)
    converted = replace(found, name=f"{found.name} (in {asked})", value=Numbers(found.value.array * factors))
    return replace(found, rivals=(*found.rivals, converted))


def _in_other_unit(found: Found, converted: Numbers, unit: str) -> Found:
    """The task may want either unit, so the student is asked. A value of the same name with no such unit goes first."""
    return replace(found, tentative=True, rivals=(replace(found, name=f"{found.name} (in {unit})", value=converted),))


def _list_of_columns(found: Found, value: Numbers | Formula) -> Found:
    """sympy gives a basis as a list of columns, and a list of solutions looks the same."""
    as_rows = rearranged(value, lambda entries: entries[:, :, 0])
    as_columns = rearranged(as_rows, np.transpose)
    return replace(found, value=as_columns, rivals=(replace(found, name=f"{found.name} (as rows)", value=as_rows),))


def _without_counters(value: Numbers, text: str) -> list[Numbers | Formula]:
    """A loop may print its counter or the time before each row, and a page's number may fall into a column."""
    rows, columns = value.shape
    if rows < 2:
        return []
    if columns > 1:
        first, second = value.array[:2, 0].real.tolist()
        may_count = first in (0, 1) and first < second < np.inf and (second == first + 1 or rows > 2)
        if may_count and np.allclose(value.array[:, 0], first + (second - first) * np.arange(rows), atol=0.01):
            return [Numbers(value.array[:, 1:])]
        return []
    entries = text.split()
    whole = [row for row, entry in enumerate(entries) if "." not in entry and entry != "0"]
    if len(entries) == rows > 2 and len(whole) == 1 and page_number_in(entries[whole[0]]) and "." in text:
        return [Numbers(np.delete(value.array, whole[0], axis=0))]
    return []


def _has_row_names(table: Formula) -> bool:
    """Whether a symbol starts each row and the rest are numbers, as in a typeset table with no frame."""
    if len(table.shape) != 2 or min(table.shape) < 2 or table.entries.size > _LARGEST_TYPESET_TABLE:
        return False
    kinds = np.array([table.steps[position][0] for position in table.entries.flat]).reshape(table.shape)
    return bool((kinds[:, 0] == "symbol").all() and (kinds[:, 1:] == "number").all())


def _without_row_names(table: Formula) -> list[Numbers | Formula]:
    """The table's numbers, and those again without a first row of times."""
    numbers = np.array([[table.steps[position][1] for position in row[1:]] for row in table.entries])
    has_times = table.steps[table.entries[0, 0]][1] == "t"
    return [Numbers(numbers), Numbers(numbers[1:])] if has_times else [Numbers(numbers)]
