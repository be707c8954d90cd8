"""Take the units and the notes out of a table, where they would pass for symbols."""

import re

from grader.reading.numerals import UNIT, is_plain_number

_HEADS_UNITS = re.compile(r"units?", re.IGNORECASE).fullmatch
_HEADS_NOTES = re.compile(r"notes?|remarks?|comments?|description|meaning|shape", re.IGNORECASE).fullmatch
_IS_UNIT = re.compile(rf"(?:{UNIT}|-)?").fullmatch
# Degrees stay, since the number means something else without them.
_LIST_WITH_UNIT = re.compile(rf"(\[.*\]) (?!deg){UNIT}").fullmatch


def without_annotations(grid: list[list[str]]) -> list[list[str]]:
    """The grid without columns such as Unit, and without units after lists."""
    rows = []
    notes: set[int] = set()
    after_gap = False
    for row in grid:
        if any(row) and (not notes or _starts_another_table(row, notes, after_gap=after_gap)):
            notes = _note_columns(row)
        after_gap = not any(row)
        kept = [cell for column, cell in enumerate(row) if column not in notes] if notes else row
        rows.append([_without_unit(cell) if " " in cell else cell for cell in kept])
    return rows


def _note_columns(row: list[str]) -> set[int]:
    """The columns that this row heads as notes. A first column called Description has the names."""
    if len(row) < 2 or is_plain_number(row[-1]):
        return set()
    return {column for column, cell in enumerate(row) if _HEADS_UNITS(cell) or (column and _HEADS_NOTES(cell))}


def _starts_another_table(row: list[str], notes: set[int], *, after_gap: bool) -> bool:
    if after_gap and not all(_IS_UNIT(row[column]) for column in notes if column < len(row)):
        return True
    return all(map(is_plain_number, filter(None, row)))


def _without_unit(cell: str) -> str:
    value = _LIST_WITH_UNIT(cell)
    return value[1] if value else cell
