"""Read the value that is printed under a name."""

import re

import numpy as np

from grader.reading.errors import SAVE_INSTEAD, ReadError, cut_short
from grader.reading.formulas.literal import parse_value
from grader.reading.numerals import UNSIGNED
from grader.reading.printed.dashed_lists import read_dashed_list, starts_dashed_list
from grader.reading.printed.formula_columns import (
    FORMULA_CUE,
    abbreviations_below,
    continues_column,
    is_formula_row,
    read_formula_column,
    read_formula_rows,
)
from grader.reading.printed.grids import read_grid
from grader.reading.printed.labels import CONSTRUCTOR
from grader.reading.printed.lines import NOISE, Lines, starts_new_statement
from grader.reading.printed.number_rows import read_rows, starts_decimal_rows, starts_rows
from grader.reading.printed.pretty import read_pretty
from grader.reading.printed.remarks import without_equation, without_remark
from grader.reading.printed.statements import gather
from grader.reading.printed.tables import read_table
from grader.reading.printed.written_values import parse_printed
from grader.reading.values import Formula, Found, Numbers, Unreadable

# "6×6", "1×4 int32 row vector", "Diagonal Matrix", "logical": what may stand between a name and its rows.
SUMMARY = re.compile(
    r"\s*+(?:(?P<size>\d{1,9}(?:[×x]\d{1,9}){1,8})(?: [a-z][a-z\d ]{0,40}+| Matrix\{\w++\}:)?"
    r"|\d++-element Vector\{\w++\}:|function_handle with value:"
    r"|(?:Diagonal|Permutation) Matrix|logical|single|u?int\d++)\s*+$"
)
LITERAL = re.compile(rf"""\s*+['"]?(?:\[|\{{\s*+[{{\d.-]|{CONSTRUCTOR}|\((?=[\s(]*+[+-]?{UNSIGNED}[,;]))""")
_HANDLE = re.compile(r"\s*+@ ?\(")
_IN_BARS = re.compile(r"\s*+\|[^|]++\|\s*+")
_TITLE = re.compile(r"\s*+\[[^\W\d]\w*+\].*")
_NUMBER_ROW = re.compile(r"\s*+\[[-+\d.e\s,]*+\]\s*+")


def read_body(lines: Lines, *, expected: bool) -> Numbers | Formula | None:
    """The value at the cursor, or None. Unless a value is `expected`, a line of prose or code is none."""
    size = _skip_summaries(lines) if expected else ()
    if 0 in size:
        return Numbers(np.empty((0, 0)))
    value = _read_any(lines, expected)
    if value is not None and len(size) == 2:
        check_size(value, size)
    return value


def named_columns(lines: Lines) -> list[Found]:
    """The columns of the MATLAB table at the cursor, if it is shown in full. The cursor stays."""
    if not lines.peek().rstrip().endswith(" table"):
        return []
    start = lines.position
    try:
        size = _skip_summaries(lines)
        grid = read_table(lines) if len(size) == 2 else None
        if grid is None or len(grid) != size[0] + 1 or lines.doubt_since(start):
            return []
        return [found for found in read_grid(grid) if found.is_assembled]
    except ReadError:
        return []
    finally:
        lines.position = start


def _skip_summaries(lines: Lines) -> tuple[int, ...]:
    """The size that the summaries state, if they state one."""
    size: tuple[int, ...] = ()
    while True:
        summary = SUMMARY.match(lines.peek())
        if summary is None:
            return size
        if summary["size"]:
            size = tuple(map(int, re.split("[×x]", summary["size"])))
        lines.take()
        lines.skip_blanks()


def check_size(value: Numbers | Formula, size: tuple[int, ...]) -> None:
    """Raise ReadError if the value has fewer entries than its printout says."""
    if np.prod(value.shape) != np.prod(size):
        shown = "×".join(map(str, value.shape)) or "1×1"
        raise cut_short(f"{shown} of its {'×'.join(map(str, size))} entries are shown")


def _read_any(lines: Lines, expected: bool) -> Numbers | Formula | None:
    line = lines.peek()
    if starts_decimal_rows(lines):
        return _read_rows(lines, expected)
    if not line.strip() or starts_new_statement(line):
        return None
    if starts_dashed_list(lines):
        return read_dashed_list(lines)
    if expected or _may_start_pretty(line, lines.peek(1)):
        pretty = read_pretty(lines)
        if pretty is not None:
            return pretty
    if starts_rows(line):
        return _read_rows(lines, expected)
    if LITERAL.match(line) or _HANDLE.match(line):
        return _bracketed(lines, expected)
    if not expected and not FORMULA_CUE.search(line) and "pi" not in line:
        return None
    if not line.strip("+- "):
        raise ReadError(f"`format +` shows only signs. Type `format long` and print it again. {SAVE_INSTEAD}")
    table = _only_table(lines) if expected else None
    return table or read_formula_rows(lines) or read_formula_column(lines, expected=expected)


def _only_table(lines: Lines) -> Numbers | Formula | None:
    """The one value of a table under a summary, or in a variable's text."""
    grid = read_table(lines)
    values = read_grid(grid, title="table") if grid else []
    if not values:
        return None
    value = values[-1].value
    if isinstance(value, Unreadable):
        raise ReadError(value.message)
    return value


def _read_rows(lines: Lines, expected: bool) -> Numbers | Formula | None:
    """Rows of numbers, which may turn out to be only the first rows of a formula."""
    start = lines.position
    try:
        value = read_rows(lines)
    except ReadError:
        end, lines.position = lines.position, start
        formulas = read_formula_rows(lines)
        if formulas is None:
            lines.position = end
            raise
        return formulas
    below, end = lines.peek(), lines.position
    if not below.strip():
        return value
    width = value.shape[-1]
    if width == 1 and continues_column(below, lines.peek(-1)):
        lines.position = start
        return read_formula_column(lines, expected=True)
    if width > 1 and is_formula_row(below, width):
        lines.position = start
        formulas = read_formula_rows(lines)
        if formulas is not None:
            return formulas
        lines.position = end
    return value


def _may_start_pretty(line: str, below: str) -> bool:
    is_numerator = below.startswith(("-", "─")) and ("*" in line or line.strip().isdigit())
    return is_numerator or line[0] in " ⎡⎛[/" or not line.isascii() or bool(FORMULA_CUE.search(line))


def _bracketed(lines: Lines, expected: bool) -> Numbers | Formula:
    """One literal, or a matrix with a pair of brackets round each row, as MATLAB shows a symbolic one."""
    rows = [gather(lines.take().strip(), lines)]
    # Pasting through a word processor can put a blank line after every row.
    gap = int(not lines.peek().strip() and are_like_rows(rows[0], lines.peek(1)))
    while _is_row(rows[0]) and _is_row(lines.peek(gap)) and not (gap and lines.peek().strip()):
        if not expected and (lines.has_one_value_a_line or _is_other_list(rows[0], lines.peek(gap))):
            break
        if _TITLE.fullmatch(lines.peek(gap)) and len(rows[0].split()) > 1 and _NUMBER_ROW.fullmatch(rows[0]):
            break
        lines.position += gap
        rows.append(gather(lines.take().strip(), lines))
    abbreviations = abbreviations_below(rows, lines)
    if len(rows) == 1:
        text = without_equation(rows[0])
        return parse_printed(without_remark(text) or text, abbreviations)
    # A narrow window breaks a symbolic row anywhere, even inside a name.
    unwrapped = [row.replace("\n", "" if "," in row else " ").rstrip(",") for row in rows]
    unwrapped = [row if row.count("[") == 1 and row.endswith("]") else without_remark(row) or row for row in unwrapped]
    if abbreviations:
        return parse_value(f"[{','.join(unwrapped)}]", abbreviations)
    return parse_printed(f"[{', '.join(unwrapped)}]")


def _is_other_list(first: str, line: str) -> bool:
    """Whether two bare lists of numbers differ in length, and so come from two prints."""
    if not (_NUMBER_ROW.fullmatch(first) and _NUMBER_ROW.fullmatch(line)):
        return False
    return len(re.findall(r"[\d.e+-]++", first)) != len(re.findall(r"[\d.e+-]++", line))


def _is_row(line: str) -> bool:
    text = line.strip()
    if text[:1] != "[" or text[:2] == "[[" or ";" in text:
        return False
    return not (starts_new_statement(text) or NOISE.match(text))


def are_like_rows(first: str, second: str) -> bool:
    """Whether two lines could be rows of one symbolic matrix."""
    if _IN_BARS.fullmatch(first) and _IN_BARS.fullmatch(second):
        return True
    if not (first.rstrip().endswith("]") and _is_row(first) and _is_row(second)):
        return False
    return first.count(",") == second.count(",") > 0 or bool(FORMULA_CUE.search(first) and second.startswith("  "))
