"""Find the matrices in a grid of cells, among titles, headers, row labels and index columns."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from operator import itemgetter

from grader.reading.errors import ReadError, excerpt
from grader.reading.formulas.algebra import check_rows
from grader.reading.formulas.literal import parse_cells
from grader.reading.limits import Total, check_shape
from grader.reading.names import is_neutral
from grader.reading.numerals import MISSING, is_meant_as_number, is_plain_number
from grader.reading.printed.annotations import without_annotations
from grader.reading.printed.indices import pattern_of
from grader.reading.printed.labels import tidy_name
from grader.reading.printed.other_readings import with_converted_entries
from grader.reading.printed.written_values import parse_printed
from grader.reading.values import Found, Unreadable, Value, named_value, note, renamed, value_or_unreadable

Grid = list[list[str]]

_FORMULA = re.compile(
    r"^(?:array\()?\[[\[ ]*+[-\d.][-+\d.e]*+[ ,;\]]"
    r"|(?:sin|cos|sqrt) ?\(|[\w)]\*[\w(]|^-[a-zA-Z(]\w*+\)?$|\d[ij]\)?$|^=\w"
    r"|^#?N/?A$|^n/a$|^#[A-Z/0]++[!?]$|^-?\(?-?(?:pi\b|[\d.]++[-+*/][\w(.]++\)?$)"
)
# The symbols of an arm: its lengths, masses and joints, and c1 for cos q1.
_ARM_SYMBOL = re.compile(r"(?:[acdlLmqsθα]|theta|alpha)_?\d++")
_LISTS = ("[", "Matrix(", "array(")
_TIME = re.compile(r"(?:t|time)\b", re.IGNORECASE)
_MOST_BANDS = 30
_MOST_NOTES = 3
_INDEX_HEADERS = ("", "index", "idx", "#", "no", "no.", "n", "i", "id", "row", "step", "solution")
# Names of rows and columns, as against names of answers that are written in one row or column.
_COMPONENT = re.compile(r"(?i).*\d|(?:[vwωp]|omega)?_?[xyz]|alpha|phi")
_AXIS = re.compile(rf"{_COMPONENT.pattern}|[a-z]")


def read_grid(grid: Grid, title: str = "") -> list[Found]:
    """The values in a grid of cell texts, which have no outer spaces. `title` names a table that has no name."""
    entries, notes = [], []
    for band in _bands(without_annotations(grid)):
        is_text, stray_rows = _sort_rows(band)
        notes += [_about_stray_row(number, band[number]) for number in stray_rows[:_MOST_NOTES]]
        for above, rows in _blocks(band, is_text):
            Total.VALUES.spend(1)
            entries += _read_block(above, rows, title)
    named = {found.name: found for found in entries if found.name}
    return [*notes, *named.values(), *(found for found in entries if not found.name)]


def _is_value(cell: str) -> bool:
    return bool(cell) and (is_meant_as_number(cell) or bool(_FORMULA.search(cell)))


def _bands(grid: Grid) -> list[Grid]:
    """Tables that stand side by side: an empty column parts them, and each has a title."""
    used = {column for row in grid for column, cell in enumerate(row) if cell}
    starts = [column for column in sorted(used) if column - 1 not in used]
    if not 1 < len(starts) <= _MOST_BANDS:
        return [grid]
    bands = [[row[start:end] for row in grid] for start, end in pairwise([*starts, None])]
    tops = [[cell for cell in next(filter(any, band)) if cell] for band in bands]
    return bands if all(len(top) == 1 and _is_name(top[0]) for top in tops) else [grid]


def _sort_rows(grid: Grid) -> tuple[list[bool], list[int]]:
    """For each row, whether it is text and not values. Also the rows of text that stand where values should."""
    is_text = [any(row) and not any(map(_is_value, row)) for row in grid]
    for number in _rows_under_name_and_value(grid, is_text):
        is_text[number] = False
    filled = [number for number, row in enumerate(grid) if any(row)]
    stray_rows = []
    has_heading = bool(filled) and is_text[filled[0]]
    for above, number, below in zip(filled, filled[1:], [*filled[2:], None], strict=False):
        if not is_text[number] or is_text[above]:
            continue
        row = grid[number]
        # Where the table above has a heading, a row like it above more values heads the next table.
        may_be_heading = has_heading and below is not None and not is_text[below]
        if _filled_columns(row) != _filled_columns(grid[above]) or (may_be_heading and not _are_symbols(row)):
            has_heading = True
        elif all(map(_ARM_SYMBOL.fullmatch, filter(None, row))):
            is_text[number] = False
        else:
            stray_rows.append(number)
    return is_text, stray_rows


def _rows_under_name_and_value(grid: Grid, is_text: list[bool]) -> list[int]:
    """Under a header such as `name, value`, a row is a named value even if that value is faulty or missing."""
    numbers = []
    is_under_header = False
    for number, (row, below) in enumerate(pairwise([*grid, []])):
        columns = _filled_columns(row) if is_text[number] or not any(row) else None
        if columns == [0, 1] and row[1].isalpha() and len(row[1]) > 2 and is_neutral(row[1]):
            is_under_header = True
        elif columns in ([0], [0, 1]) and is_under_header and (not any(below) or _is_name(below[0])):
            numbers.append(number)
        elif columns is not None and columns != [1]:
            is_under_header = False
    return numbers


def _filled_columns(row: list[str]) -> list[int]:
    return [column for column, cell in enumerate(row) if cell]


def _are_symbols(row: list[str]) -> bool:
    """Whether a row of text holds entries, as `a2, d1` does, and not the names of columns, as `q1, q2` does."""
    cells = list(filter(None, row))
    return all(map(_ARM_SYMBOL.fullmatch, cells)) and len(set(map(pattern_of, cells))) > 1


def _about_stray_row(number: int, row: list[str]) -> Found:
    cells = excerpt(", ".join(filter(None, row)))
    return note(
        f"Row {number + 1} of a table, {cells}, was not read as numbers. If it is part of an answer, correct it."
    )


def _blocks(grid: Grid, is_text_row: list[bool]) -> Iterator[tuple[Grid, Grid]]:
    """Each run of rows with values, and the rows of text above it."""
    above: Grid = []
    for is_text, run in groupby(zip(is_text_row, grid, strict=True), key=itemgetter(0)):
        rows = [row for _, row in run]
        if is_text:
            above += rows
        elif any(map(any, rows)):
            for part in _split_at_gaps(rows):
                yield above, part
                above = []


def _split_at_gaps(rows: Grid) -> list[Grid]:
    """A blank row parts two matrices only if their widths differ or the second has a label of its own."""
    parts: list[Grid] = [[]]
    last: list[str] = []
    after_gap = False
    for row in rows:
        if any(row):
            if last and _starts_another(row, last, after_gap=after_gap):
                parts.append([])
            last = row
        after_gap = not any(row)
        parts[-1].append(row)
    return parts


def _starts_another(row: list[str], last: list[str], *, after_gap: bool) -> bool:
    if _extent(row) != _extent(last):
        return after_gap or _is_name(_first(row))
    # Below a row of formulas, or right below one of numbers, `d1` is an entry and not a label.
    is_symbol = _first(row)[-1].isdigit() and any(map(_FORMULA.search, last))
    is_symbol |= not after_gap and bool(_ARM_SYMBOL.fullmatch(_first(row)))
    return _is_name(_first(row)) and not _is_name(_first(last)) and not is_symbol


def _first(row: list[str]) -> str:
    return next((cell for cell in row if cell), "")


def _is_name(cell: str) -> bool:
    return bool(cell) and not _is_value(cell) and cell not in MISSING


def _extent(row: list[str]) -> int:
    return _filled_columns(row)[-1]


def _read_block(above: Grid, rows: Grid, title: str) -> list[Found]:
    titles = [_first(row) for row in above if sum(map(bool, row)) == 1]
    header = above[-1] if above and sum(map(bool, above[-1])) > 1 else []
    name = tidy_name(titles[-1]) if titles else ""
    try:
        header, rows = _without_empty_columns(header, rows)
    except ReadError as error:
        return [named_value(name or title, Unreadable(str(error)))]
    parts: list[Found] = []
    labels = [row[0] for row in rows if any(row)]
    if len(rows[0]) > 1 and _is_name(labels[0]) and all(_is_name(label) or not label for label in labels):
        header, rows = header[1:], [row[1:] for row in rows]
        if not any(labels[1:]):
            name = tidy_name(labels[0])
        else:
            has_lists = any(cell.startswith(_LISTS) for row in rows for cell in row)
            is_one_table = len(set(labels)) == len(labels) and not has_lists
            # Beside a column called Value, a single letter is a name.
            axis = _COMPONENT if len(header) == 1 and header[0] and is_neutral(header[0]) else _AXIS
            axis_labels = sum(bool(axis.fullmatch(label)) for label in labels)
            if not is_one_table or axis_labels < len(labels):
                parts = _named_rows(labels, [row for row in rows if any(row)])
            if not is_one_table:
                return parts
            if not (title or name or axis_labels):
                return parts + _named_columns(header, rows)
    parts += _named_columns(header, rows)
    tables = _readings(header, rows)
    if len(labels) > 2 and _TIME.match(labels[0]):
        tables.append(tables[0][1:])
    if _are_symbols(header) and len(header) == len(tables[0][0]):
        tables.append([header, *tables[0]])
    other_values = tuple(value_or_unreadable(_parse, table) for table in tables[1:])
    whole = replace(_table_value(name or title, tables[0]), other_values=other_values)
    if title and name:
        return [renamed(whole, title), whole]
    return [*parts, whole] if title else [whole, *parts]


def _named_rows(names: list[str], rows: Grid) -> list[Found]:
    """A value for each name. A name that stands before several rows in turn is that of their matrix."""
    Total.VALUES.spend(len(names))
    values = []
    filled = [(name, cells) for name, cells in zip(names, rows, strict=False) if any(cells)]
    for name, group in groupby(filled, key=itemgetter(0)):
        table = [cells[: _extent(cells) + 1] for _, cells in group]
        values.append(_table_value(tidy_name(name), table))
    return values


def _named_columns(header: list[str], rows: Grid) -> list[Found]:
    """Columns such as g and tau may be answers of their own, where x, y, z or q1, q2 are only a matrix's."""
    if all(_AXIS.fullmatch(name) or not name for name in header):
        return []
    values = []
    for title, cells in zip(header, zip(*filter(any, rows), strict=True), strict=True):
        name = tidy_name(title)
        if is_neutral(name) or name.lower() in _INDEX_HEADERS or _COMPONENT.fullmatch(name):
            continue
        for column in _named_rows([f"column {name}"], [list(cells)]):
            values.append(replace(column, tentative=True, other_names=(name,), is_assembled=True))
    return values


def _without_empty_columns(header: list[str], rows: Grid) -> tuple[list[str], Grid]:
    filled = [row for row in rows if any(row)]
    used = sorted({column for row in filled for column, cell in enumerate(row) if cell})
    check_rows([min(len(row), used[-1] + 1) - used[0] for row in filled])
    check_shape((len(rows), len(used)))
    # An empty line is no row, where a line of bare commas may be a row of NaN.
    kept = [row for row in rows if len(row) > used[-1] and (any(row) or len(row) > 1)]
    header = [header[column] if column < len(header) else "" for column in used] if header else []
    return header, [[row[column] for column in used] for row in kept]


def _counts(cells: list[str]) -> bool:
    """Whether these are 0, 1, 2, … or 1, 2, 3, …."""
    if not all(map(is_plain_number, cells)):
        return False
    return list(map(float, cells)) in (list(range(len(cells))), list(range(1, len(cells) + 1)))


def _readings(header: list[str], rows: Grid) -> list[Grid]:
    """The likeliest reading of a block, then any others that its layout allows."""
    filled = [row for row in rows if any(row)]
    top = filled[0]
    if not header and len(filled) > 1 and _counts(top[not top[0] :]):
        below = rows[rows.index(top) + 1 :]
        has_decimals = any(not cell.isdigit() for row in below for cell in row)
        is_whole = all(map(str.isdigit, top))
        is_header = (
            not top[0] or (len(top) > 2 and is_whole and has_decimals) or (top == ["0", "1"] and len(filled) > 4)
        )
        stripped = _readings(top if not top[0] else ["column"] * len(top), below)
        return stripped + [filled] * bool(top[0]) if is_header else [filled, *stripped]
    readings = [filled, rows] if len(filled) < len(rows) else [filled]
    if len(top) > 1 and header and _TIME.match(header[0]):
        return [*readings, [row[1:] for row in filled]]
    if len(top) > 1 and _counts([row[0] for row in filled]):
        without_index = [row[1:] for row in filled]
        is_index = bool(header) and header[0].lower() in _INDEX_HEADERS
        return [without_index, *readings] if is_index else [*readings, without_index]
    return readings


def _table_value(name: str, rows: Grid) -> Found:
    text = "\n".join(cell for row in rows for cell in row)
    return with_converted_entries(named_value(name, value_or_unreadable(_parse, rows)), text)


def _parse(rows: Grid) -> Value:
    if len(rows) == 1 and len(rows[0]) == 1 and rows[0][0].startswith(_LISTS):
        return parse_printed(rows[0][0])
    return parse_cells(rows)
