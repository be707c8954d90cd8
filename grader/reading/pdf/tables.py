"""Read tables: one of Denavit-Hartenberg parameters, known by its heads, or a matrix with no brackets."""

import re
from itertools import takewhile

from grader.reading.pdf import doubts
from grader.reading.pdf.boxes import Box, BoxRole, enclose, split_at_gaps, text_of
from grader.reading.pdf.equations import is_typeset
from grader.reading.pdf.lines import Line
from grader.reading.pdf.matrices import matrix_latex
from grader.reading.pdf.prose import EQUALS, stretches_of

_HEAD = re.compile(r"(θ|theta|alpha|α|d|a|r)_?\{?(?:[ijkn](-1)?)?\}?(?:[(\[](\w+|°)[)\]])?", re.IGNORECASE)
_SPELLINGS = {"θ": "theta", "α": "alpha", "r": "a"}
_STANDARD_ORDER = ("theta", "d", "a", "alpha")
_COLUMN_GAP = 0.7
_MOST_ROWS = 12


def read_table(lines: list[Line], start: int) -> tuple[str, int] | None:
    """The table that starts with `lines[start]`, as an equation, and how many lines it takes."""
    return _dh_table(lines, start) or _bare_matrix(lines, start)


def _bare_matrix(lines: list[Line], start: int) -> tuple[str, int] | None:
    """Rows of entries, some of them typeset. Rows of plain numbers are left to the reader of printouts."""
    first = lines[start]
    cells = split_at_gaps(first.boxes, _COLUMN_GAP * first.size)
    if len(cells) < 2 or first.is_monospaced:
        return None
    table = list(takewhile(_is_row, lines[start : start + _MOST_ROWS]))
    rows = _rows(table, cells)
    has_mathematics = any(is_typeset(line) or any(map(line.is_script, line.boxes)) for line in table[: len(rows)])
    if len(rows) < 2 or not has_mathematics:
        return None
    latex, doubt = matrix_latex(rows, first.size)
    doubt = doubt or _doubt_about_end(lines, start + len(rows))
    return doubts.doubt_mark(doubt) if doubt else f"${latex}$", len(rows)


def _doubt_about_end(lines: list[Line], end: int) -> str:
    """A row with an empty or a crowded cell must not pass for the end of the table."""
    if end == len(lines) or lines[end].is_monospaced or not _is_row(lines[end]):
        return ""
    return doubts.UNCLEAR_GRID if len(split_at_gaps(lines[end].boxes, _COLUMN_GAP * lines[end].size)) > 1 else ""


def _is_row(line: Line) -> bool:
    has_name = any(box.text in EQUALS or box.role is BoxRole.MATRIX for box in line.boxes)
    return not has_name and not any(stretch.is_prose for stretch in stretches_of(line))


def _dh_table(lines: list[Line], start: int) -> tuple[str, int] | None:
    head = lines[start]
    cells = split_at_gaps(head.boxes, _COLUMN_GAP * head.size)
    if not 4 <= len(cells) <= 7 or head.is_monospaced:
        return None
    heads = {index: match for index, cell in enumerate(cells) if (match := _HEAD.fullmatch(text_of(cell)))}
    columns = {_SPELLINGS.get(match[1].lower(), match[1].lower()): index for index, match in heads.items()}
    rows = _rows(lines[start + 1 : start + 1 + _MOST_ROWS], cells)
    if len(heads) != 4 or len(columns) != 4 or len(rows) < 2:
        return None
    # A modified table, whose heads have i-1, has no one standard order.
    is_modified = any(match[2] for match in heads.values())
    order = list(heads) if is_modified else [columns[name] for name in _STANDARD_ORDER]
    units = {index: (match[3] or "").lower() for index, match in heads.items()}
    grid = [[_in_radians(row[index], units[index]) for index in order] for row in rows]
    latex, doubt = matrix_latex(grid, head.size)
    doubt = doubt or _doubt_about_end(lines, start + 1 + len(rows))
    length_units = {"mm", "cm", "in"} & set(units.values())
    if "in" in length_units or len(length_units) > 1:
        doubt = doubts.OTHER_UNIT
    # A star marks the entry that the joint moves.
    latex = latex.replace("^{*}", "")
    if length_units and not doubt:
        return doubts.in_unit(length_units.pop(), "DH", latex), len(rows) + 1
    return f"DH = {doubts.doubt_mark(doubt)}" if doubt else f"$DH = {latex}$", len(rows) + 1


def _rows(lines: list[Line], heads: list[list[Box]]) -> list[list[list[Box]]]:
    """The lines that have an entry under each head."""
    rows = []
    for line in lines:
        cells = split_at_gaps(line.boxes, _COLUMN_GAP * line.size)
        if len(cells) != len(heads) or abs(enclose(cells[-1]).x - enclose(heads[-1]).x) > 6 * line.size:
            break
        rows.append(cells)
    return rows


def _in_radians(cell: list[Box], unit: str) -> list[Box]:
    """Put a degree sign after a number that ends an entry, if the column's head says degrees."""
    last = cell[-1]
    is_number = last.text.isdigit() and last.size >= max(box.size for box in cell)
    if not is_number or not (unit == "°" or unit.startswith("deg")) or re.search(r"[^\W\d]\d+$", text_of(cell)):
        return cell
    return [*cell, Box("°", last.right, last.right, last.bottom, last.top, last.baseline, last.size)]
