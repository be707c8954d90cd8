"""Find the matrices in a grid of cells, among titles, headers, row labels and index columns."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from operator import itemgetter

from grader.reading.errors import ReadError, excerpt
from grader.reading.formulas.algebra import check_rows
from grader.reading.formulas.literal import parse_cells
from grader.reading.formulas.notation import NUMBER
from grader.reading.limits import Total, check_shape
from grader.reading.names import is_neutral
from grader.reading.printed.annotations import without_annotations
from grader.reading.printed.labels import tidy_name
from grader.reading.printed.written import parse_printed
from grader.reading.values import Found, Unreadable, Value, attempt, entry

Grid = list[list[str]]

_IS_NUMBER = re.compile(NUMBER).fullmatch
_IS_VALUE = re.compile(
    rf"(?:{NUMBER}|[-+]?[\d.,' ]++(?<=\d)(?:[eE][-+]?\d++)?[ij%]?|#?N/?A)$|-?\(?-?(?:pi\b|[\d.]++[-+*/][\w(.]++\)?$)"
).match
_FORMULA = re.compile(
    r"^(?:array\()?\[[\[ ]*+[-\d.][-+\d.e]*+[ ,;\]]"
    r"|(?:sin|cos|sqrt) ?\(|[\w)]\*[\w(]|^-[a-zA-Z(]\w*+\)?$|\d[ij]\)?$|^=\w"
)
_DECIMAL_COMMA = re.compile(r"[+-]?\d*+,\d++(?:[eE][+-]?\d++)?").fullmatch
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([,.' ])\d{3})(?:\1\d{3})*+(?:(?!\1)[.,]\d++)?").fullmatch
_ACCOUNTING = re.compile(r"\(\d*+[.,]\d++\)|[\d.,]++-").fullmatch
_LISTS = ("[", "Matrix(", "array(")
_TIME = re.compile(r"(?:t|time)\b", re.IGNORECASE)
_MOST_BANDS = 30
_MISSING = ("", "NA", "N/A", "n/a", "#N/A", "None", "null", "<NA>")
_INDEX_HEADERS = ("", "index", "idx", "#", "no", "no.", "n", "i", "id", "row", "step", "solution")
# Names of rows and columns, as against names of answers that are written in one row or column.
_COMPONENT = re.compile(r"(?i).*\d|(?:[vwωp]|omega)?_?[xyz]|alpha|phi")
_AXIS = re.compile(rf"{_COMPONENT.pattern}|[a-z]")


def read_grid(grid: Grid, title: str = "") -> list[Found]:
    """`grid` holds the text of each cell, without outer spaces. `title` names a table that has no name in it."""
    entries = []
    for band in _bands(without_annotations(grid)):
        for above, rows in _blocks(band):
            Total.VALUES.spend(1)
            entries += _read_block(above, rows, title)
    named = {found.name: found for found in entries if found.name}
    return [*named.values(), *(found for found in entries if not found.name)]


def _is_value(cell: str) -> bool:
    return bool(cell) and bool(_IS_VALUE(cell) or _FORMULA.search(cell) or _ACCOUNTING(cell))


def _bands(grid: Grid) -> list[Grid]:
    """Tables that stand side by side: an empty column parts them, and each has a title."""
    used = {column for row in grid for column, cell in enumerate(row) if cell}
    starts = [column for column in sorted(used) if column - 1 not in used]
    if not 1 < len(starts) <= _MOST_BANDS:
        return [grid]
    bands = [[row[start:end] for row in grid] for start, end in pairwise([*starts, None])]
    tops = [[cell for cell in next(filter(any, band)) if cell] for band in bands]
    return bands if all(len(top) == 1 and _is_name(top[0]) for top in tops) else [grid]


def _blocks(grid: Grid) -> Iterator[tuple[Grid, Grid]]:
    """Each run of rows with values, and the rows of text above it."""
    above: Grid = []
    for is_text, run in groupby(grid, key=lambda row: any(row) and not any(map(_is_value, row))):
        rows = list(run)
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
    # Below a row of formulas, `d1` is an entry and not a label.
    is_symbol = _first(row)[-1].isdigit() and any(map(_FORMULA.search, last))
    return _is_name(_first(row)) and not _is_name(_first(last)) and not is_symbol


def _first(row: list[str]) -> str:
    return next((cell for cell in row if cell), "")


def _is_name(cell: str) -> bool:
    return bool(cell) and not _is_value(cell) and cell not in _MISSING


def _extent(row: list[str]) -> int:
    return max(column for column, cell in enumerate(row) if cell)


def _read_block(above: Grid, rows: Grid, title: str) -> list[Found]:
    titles = [_first(row) for row in above if sum(map(bool, row)) == 1]
    header = above[-1] if above and sum(map(bool, above[-1])) > 1 else []
    name = tidy_name(titles[-1]) if titles else ""
    try:
        header, rows = _without_empty_columns(header, rows)
    except ReadError as error:
        return [entry(name or title, Unreadable(str(error)))]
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
    readings = [attempt(_parse, table) for table in tables]
    whole = replace(entry(name or title, readings[0]), other_values=tuple(readings[1:]))
    if title and name:
        return [replace(whole, name=title), whole]
    return [*parts, whole] if title else [whole, *parts]


def _named_rows(names: list[str], rows: Grid) -> list[Found]:
    """A value for each name. A name that stands before several rows in turn is that of their matrix."""
    Total.VALUES.spend(len(names))
    values = []
    filled = [(name, cells) for name, cells in zip(names, rows, strict=False) if any(cells)]
    for name, group in groupby(filled, key=itemgetter(0)):
        table = [cells[: _extent(cells) + 1] for _, cells in group]
        values.append(entry(tidy_name(name), attempt(_parse, table)))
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
    if not all(map(_IS_NUMBER, cells)):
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


def _parse(rows: Grid) -> Value:
    cells = [cell for row in rows for cell in row]
    if all(map(_IS_NUMBER, cells)):
        return parse_cells(rows)
    if len(cells) == 1 and cells[0].startswith(_LISTS):
        return parse_printed(cells[0])
    has_points = any("." in cell and _IS_NUMBER(cell) and not _GROUPED(cell) for cell in cells)
    has_commas = any(_DECIMAL_COMMA(cell) and not (has_points and _GROUPED(cell)) for cell in cells)
    return parse_cells(
        [[_number_text(cell, row, has_commas=has_commas) for cell in cells] for row, cells in enumerate(rows, 1)]
    )


def _number_text(cell: str, row: int, *, has_commas: bool) -> str:
    if cell in _MISSING:
        return "NaN"
    grouped = _GROUPED(cell)
    if has_commas and _DECIMAL_COMMA(cell):
        return cell.replace(",", ".")
    if has_commas and grouped and _IS_NUMBER(cell):
        raise ReadError(
            f"In row {row}, {excerpt(cell)} could have a decimal point or a thousands mark, since other cells have "
            "decimal commas. Save the numbers without thousands marks."
        )
    if grouped and not _IS_NUMBER(cell):
        return cell.replace(grouped[1], "").replace(",", ".")
    if _ACCOUNTING(cell):
        raise ReadError(f"In row {row}, {excerpt(cell)} may mean a negative number. Write it with a minus sign.")
    if cell.startswith("="):
        raise ReadError(f"In row {row}, {excerpt(cell)} has no stored value. Open the file in Excel and save it again.")
    if cell.startswith("#") or cell.endswith("%") or re.fullmatch(r"\d++([-/.])\d++\1\d++.*", cell):
        raise ReadError(f"In row {row}, {excerpt(cell)} is not a number. Put the plain value in that cell.")
    return cell
